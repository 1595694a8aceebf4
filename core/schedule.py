"""A schedule: covers run one after another."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, slots=True)
class Slot:
    """One cover and how long it runs.

    Parameters
    ----------
    duration
        In the instance's unit of time.
    active
        The level of each awake sensor, by id: from 1, and 0 for relaying.
    routes
        With a radio, each awake sensor's next hop, which is "base" for any base station. The root
        of a tree with no base has none.
    """

    duration: float
    active: Mapping[str, int]
    routes: Mapping[str, str] | None = None

    def to_dict(self) -> dict[str, Any]:
        """Give the slot as plain values.

        Returns
        -------
        dict
            The slot as it stands in a result file.
        """
        content: dict[str, Any] = {"duration": self.duration, "active": dict(self.active)}
        if self.routes is not None:
            content["routes"] = dict(self.routes)
        return content


Schedule = tuple[Slot, ...]

"""A schedule: covers run one after another."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, slots=True)
class Slot:
    """One cover and how long it runs."""

    duration: float
    active: Mapping[str, int]
    """The level of each awake sensor, by id."""
    routes: Mapping[str, str] | None = None
    """With a radio, each awake sensor's next hop. The root of a tree with no base has none."""

    def to_dict(self) -> dict[str, Any]:
        content: dict[str, Any] = {"duration": self.duration, "active": dict(self.active)}
        if self.routes is not None:
            content["routes"] = dict(self.routes)
        return content


Schedule = tuple[Slot, ...]

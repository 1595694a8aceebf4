"""What `explain` returns."""

from dataclasses import asdict, dataclass, field
from typing import Any

from wsnlife.core.result import TimeModel


@dataclass(frozen=True, kw_only=True)
class Point:
    """The best schedule that follows the explained one until `time`."""

    time: float
    lifetime: float
    """Of a verified schedule, counted from the very start."""
    upper_bound: float
    proven: bool
    """Whether the two meet."""


@dataclass(frozen=True, kw_only=True)
class Loss:
    """A slot after which less is possible than before."""

    slot: int
    """From 1."""
    start: float
    end: float
    lost: float
    """It is proven to cost this much lifetime. Between proven points it costs no more."""
    sensors: tuple[str, ...]
    """Those whose energy it spent and the rest of the schedule lacks, the dearest first."""


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """Where a schedule falls behind the best one."""

    instance: str
    time_model: TimeModel
    time_unit: str | None
    points: tuple[Point, ...] = field(repr=False)
    """One at the start, and one at the end of each slot."""
    losses: tuple[Loss, ...]
    """The slots that lost most, the greatest loss first."""
    interrupted: bool

    @property
    def lifetime(self) -> float:
        """Of the explained schedule."""
        return self.points[-1].time

    def to_dict(self) -> dict[str, Any]:
        """Give the explanation as plain values.

        Returns
        -------
        dict
            What `wsnlife explain --json` prints.
        """
        return {
            **asdict(self),
            "lifetime": self.lifetime,
            "points": [asdict(point) for point in self.points],
            "losses": [{**asdict(loss), "sensors": [*loss.sensors]} for loss in self.losses],
        }

"""What a solve returns."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from wsnlife.core.schedule import Schedule
from wsnlife.core.version import VERSION

RESULT_FORMAT = "wsnlife-result"
RESULT_VERSION = 1

OPTIMAL_GAP = 1e-6
"""The largest gap of an optimal schedule in continuous time."""

TimeModel = Literal["continuous", "rounds"]
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
StopReason = Literal["proved", "finished", "gap_limit", "time_limit", "interrupted"]
Cause = Literal["sensing", "relaying"]


def relative_gap(lifetime: float, bound: float) -> float:
    return max(0.0, (bound - lifetime) / bound) if bound > 0 else 0.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Iteration:
    """One step of the engine."""

    stage: str
    lifetime: float
    upper_bound: float
    columns: Mapping[str, int]
    """How many covers each oracle or search added."""
    seconds: float
    """Since the solve began."""
    stage_seconds: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Bottleneck:
    """What limits the lifetime, read from the prices of the bound."""

    targets: tuple[str, ...]
    sensors: tuple[str, ...]
    """Dearest battery first."""
    cause: Cause | None = None
    """With a radio: "relaying" if the network would live longer without it, where that is known."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """A verified schedule, and a proven bound on every schedule of the same time model."""

    instance: str
    method: str
    time_model: TimeModel
    status: Status
    stop_reason: StopReason
    lifetime: float
    upper_bound: float
    min_target_bound: float
    seed: int
    seconds: float
    schedule: Schedule = field(repr=False)
    round_length: float = 1.0
    parameters: Mapping[str, Any] = field(default_factory=dict)
    package_version: str = VERSION
    prices: Mapping[str, float] | None = field(default=None, repr=False)
    """In continuous time, the certificate of the bound: a price per unit of energy, if not 0."""
    bottleneck: Bottleneck | None = field(default=None, repr=False)
    explanation: str | None = None
    """Why an instance is infeasible."""
    statistics: Mapping[str, float] = field(default_factory=dict)
    """The method's own counts, such as messages and collisions."""
    iterations: tuple[Iteration, ...] = field(default=(), repr=False)

    @property
    def gap(self) -> float:
        """The share of the upper bound that the lifetime falls short of."""
        return relative_gap(self.lifetime, self.upper_bound)

    def to_dict(self) -> dict[str, Any]:
        """The content of the result file."""
        limit = self.bottleneck
        return {
            "format": RESULT_FORMAT,
            "version": RESULT_VERSION,
            "instance": self.instance,
            "method": self.method,
            "time_model": self.time_model,
            "round_length": self.round_length,
            "status": self.status,
            "stop_reason": self.stop_reason,
            "lifetime": self.lifetime,
            "upper_bound": self.upper_bound,
            "min_target_bound": self.min_target_bound,
            "gap": self.gap,
            "seed": self.seed,
            "seconds": self.seconds,
            "parameters": dict(self.parameters),
            "package_version": self.package_version,
            "explanation": self.explanation,
            "bottleneck": limit
            and {"targets": [*limit.targets], "sensors": [*limit.sensors], "cause": limit.cause},
            "statistics": dict(self.statistics),
            "schedule": [slot.to_dict() for slot in self.schedule],
            "prices": None if self.prices is None else dict(self.prices),
            "iterations": [asdict(iteration) for iteration in self.iterations],
        }

"""The table that `compare` returns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, NamedTuple

from wsnlife.core.energy import residual_energy
from wsnlife.core.instance import Instance
from wsnlife.core.result import OPTIMAL_GAP, Result, Status, TimeModel, relative_gap
from wsnlife.core.version import VERSION

COMPARISON_FORMAT = "wsnlife-comparison"
COMPARISON_VERSION = 1

Mark = Literal["time_limit", "overran", "failed", "refused"]


class Run(NamedTuple):
    """How one method fared, before it is scored."""

    method: str
    result: Result | None
    mark: Mark | None
    note: str | None
    seconds: float | None


@dataclass(frozen=True, kw_only=True)
class ComparisonRow:
    """One method's score. A figure that does not exist is None."""

    method: str
    mark: Mark | None
    note: str | None
    """Why the row is marked."""
    seconds: float | None
    status: Status | None = None
    lifetime: float | None = None
    gap: float | None = None
    """The share of the optimum that the lifetime falls short of, if the optimum is proven."""
    gap_at_least: float | None = None
    gap_at_most: float | None = None
    min_target_gap: float | None = None
    covers: int | None = None
    """How many different covers the schedule has."""
    residual_energy: float | None = None
    """Summed over all sensors."""
    result: Result | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        content = {it.name: getattr(self, it.name) for it in fields(self) if it.name != "result"}
        content["parameters"] = self.result and dict(self.result.parameters)
        content["statistics"] = self.result and dict(self.result.statistics)
        return content


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The optimum lies from `best_lifetime` to `upper_bound`, and is `optimum` if proven."""

    instance: str
    time_model: TimeModel
    round_length: float
    seed: int
    optimum: float | None
    best_lifetime: float
    upper_bound: float | None
    """None, like the min-target bound, if no method gave a result."""
    min_target_bound: float | None
    total_energy: float
    interrupted: bool
    rows: tuple[ComparisonRow, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `wsnlife compare --json` prints."""
        return {
            "format": COMPARISON_FORMAT,
            "version": COMPARISON_VERSION,
            "package_version": VERSION,
            **{it.name: getattr(self, it.name) for it in fields(self)},
            "rows": [row.to_dict() for row in self.rows],
        }


def score(
    instance: Instance,
    runs: Sequence[Run],
    rounds: bool,
    round_length: float,
    seed: int,
    interrupted: bool,
) -> Comparison:
    """Score each run against the best schedule and the best bound of them all."""
    results = [run.result for run in runs if run.result is not None]
    best = max((result.lifetime for result in results), default=0.0)
    bound = min((result.upper_bound for result in results), default=math.inf)
    min_target = min((result.min_target_bound for result in results), default=math.inf)
    tolerance = round_length / 2 if rounds else OPTIMAL_GAP * bound
    is_proven = bool(results) and abs(bound - best) <= tolerance
    total_energy = math.fsum(sensor.battery for sensor in instance.sensors)
    rows = []
    for method, result, mark, note, seconds in runs:
        figures: dict[str, Any] = {}
        if result is not None:
            gap = _gap(result.lifetime, best)
            figures = {
                "status": result.status,
                "lifetime": result.lifetime,
                "gap": gap if is_proven else None,
                "gap_at_least": gap,
                "gap_at_most": gap if is_proven else max(gap, _gap(result.lifetime, bound)),
                "min_target_gap": _gap(result.lifetime, min_target),
                "covers": len({frozenset(slot.active.items()) for slot in result.schedule}),
                "residual_energy": math.fsum(residual_energy(instance, result.schedule)),
                "result": result,
            }
        rows.append(ComparisonRow(method=method, mark=mark, note=note, seconds=seconds, **figures))
    return Comparison(
        instance=instance.name,
        time_model="rounds" if rounds else "continuous",
        round_length=round_length,
        seed=seed,
        optimum=best if is_proven else None,
        best_lifetime=best,
        upper_bound=bound if results else None,
        min_target_bound=min_target if results else None,
        total_energy=total_energy,
        interrupted=interrupted,
        rows=tuple(rows),
    )


def _gap(lifetime: float, reference: float) -> float:
    """The relative gap, with a difference that is only rounding taken as none."""
    gap = relative_gap(lifetime, reference)
    return gap if gap > 1e-9 else 0.0

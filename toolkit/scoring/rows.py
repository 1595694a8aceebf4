"""The scored runs of a study."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, TypeVar

from wsnlife.catalogue.commands import short_names
from wsnlife.core.result import TimeModel

Mark = Literal["time_limit", "overran", "failed", "refused"]
FAILURES: dict[str, Mark] = {
    "failed": "failed",
    "hung": "overran",
    "crashed": "failed",
    "unsupported": "refused",
}
"""The statuses of a run that gave no result, each with its mark in a comparison."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Row:
    """One run of a study. A figure that is not known is None."""

    instance: str
    method: str
    """The method's label, which shows the parameters that the study set."""
    seed: int
    time_model: TimeModel
    status: str
    """A result's status, or "failed", "hung", "crashed" or "unsupported"."""
    lifetime: float | None
    optimum: float | None
    """None unless it is proven."""
    upper_bound: float | None
    """The lowest bound that any run proved on this instance."""
    min_target_bound: float | None
    gap: float | None
    """To the optimum where that is proven, and otherwise to the upper bound."""
    seconds: float | None
    best_lifetime: float | None
    """The longest that any run reached on this instance."""
    gap_at_least: float | None
    """To the best lifetime. The true gap is between this and `gap`."""
    min_target_gap: float | None
    is_optimal: bool | None
    """Whether the lifetime is the proven optimum, even if the method itself cannot tell."""
    stop_reason: str | None
    covers: int | None
    residual_share: float | None
    """The share of all the energy that is left at the end."""
    error: str | None
    parameters: Mapping[str, Any]
    point: Mapping[str, Any]
    """The instance's place in the study's grid."""
    statistics: Mapping[str, float]
    key: str = field(repr=False)

    @property
    def has_failed(self) -> bool:
        return self.status in FAILURES


@dataclass(frozen=True, kw_only=True, repr=False)
class ScoredRuns:
    """What statistics and plots need of a study."""

    name: str
    definition: Mapping[str, Any]
    """The keys of the study file, with defaults filled in."""
    rows: tuple[Row, ...]


Runs = TypeVar("Runs", bound=ScoredRuns)


def with_short_names(runs: Runs) -> Runs:
    """For tables and figures, where a whole command would not fit."""
    names = short_names({row.method for row in runs.rows})
    return replace(runs, rows=tuple(replace(row, method=names[row.method]) for row in runs.rows))


def flat_rows(runs: ScoredRuns) -> Iterator[list[Any]]:
    """The names of the columns, then each run. Every swept setting and count has a column."""
    columns = [it.name for it in fields(Row) if it.name not in ("point", "statistics")]
    axes = list(runs.definition["grid"])
    counts = sorted({name for row in runs.rows for name in row.statistics})
    yield [*columns, *axes, *(f"count_{name}" for name in counts)]
    for row in runs.rows:
        figures = [getattr(row, column) for column in columns]
        yield [*figures, *(row.point[axis] for axis in axes), *map(row.statistics.get, counts)]

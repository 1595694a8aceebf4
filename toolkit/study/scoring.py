"""Scores each run against the best that is known of its instance."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

from wsnlife.core.result import OPTIMAL_GAP, TimeModel, relative_gap
from wsnlife.study.definition import Study
from wsnlife.study.jobs import FAILURES, Record
from wsnlife.study.store import Entry, Plan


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


class _Known(NamedTuple):
    """What the runs on one instance show together."""

    best: float | None = None
    bound: float | None = None
    min_target: float | None = None
    optimum: float | None = None


def score(plan: Plan, records: Mapping[str, Record]) -> tuple[tuple[Row, ...], tuple[Row, ...]]:
    """The rows of the finished runs, and those of the exact solves that they are scored against."""
    rows: list[Row] = []
    references: list[Row] = []
    for _, group in groupby(plan.entries, key=lambda entry: entry.instance):
        entries = [entry for entry in group if entry.run_key in records]
        checked = list(_cross_checked([records[entry.run_key] for entry in entries]))
        known = _known(checked, plan.study)
        asked_for = {entry.run_key for entry in entries if not entry.is_reference}
        for entry, record in zip(entries, checked, strict=True):
            row = _row(entry, record, known, plan.study)
            if entry.is_reference:
                references.append(row)
            # An exact solve that nobody asked for is a row only when its failure must be seen.
            if not entry.is_reference or (row.has_failed and entry.run_key not in asked_for):
                rows.append(row)
    return tuple(rows), tuple(references)


def _cross_checked(records: list[Record]) -> Iterator[Record]:
    """Fail a run whose bound is below another's verified lifetime, rather than score against it."""
    best = max((record.lifetime or 0.0 for record in records), default=0.0)
    for record in records:
        if record.upper_bound is not None and record.upper_bound < best * (1 - OPTIMAL_GAP):
            error = f"its bound {record.upper_bound:g} is below a valid lifetime of {best:g}"
            yield Record(status="failed", error=error)
        else:
            yield record


def _known(records: list[Record], study: Study) -> _Known:
    lifetimes = [record.lifetime for record in records if record.lifetime is not None]
    if not lifetimes:
        return _Known()
    best = max(lifetimes)
    bound = max(best, min(one.upper_bound for one in records if one.upper_bound is not None))
    min_target = max(one.min_target_bound or 0.0 for one in records)
    return _Known(best, bound, min_target, best if _reaches(best, bound, study) else None)


def _reaches(lifetime: float, goal: float, study: Study) -> bool:
    if study.rounds:
        return goal - lifetime < study.round_length / 2
    return relative_gap(lifetime, goal) <= OPTIMAL_GAP


def _row(entry: Entry, record: Record, known: _Known, study: Study) -> Row:
    lifetime = record.lifetime

    def gap_to(goal: float | None) -> float | None:
        if lifetime is None or goal is None:
            return None
        # Sums of many durations differ in their last digits.
        return round(relative_gap(lifetime, goal), 12)

    is_optimal = None
    if lifetime is not None and known.best is not None:
        is_best = _reaches(lifetime, known.best, study)
        is_optimal = None if is_best and known.optimum is None else is_best
    return Row(
        instance=entry.instance,
        method=entry.label,
        seed=entry.seed,
        time_model="rounds" if study.rounds else "continuous",
        status=record.status,
        lifetime=lifetime,
        optimum=known.optimum,
        upper_bound=known.bound,
        min_target_bound=known.min_target,
        gap=gap_to(known.bound if known.optimum is None else known.optimum),
        seconds=record.seconds,
        best_lifetime=known.best,
        gap_at_least=gap_to(known.best),
        min_target_gap=gap_to(known.min_target),
        is_optimal=is_optimal,
        stop_reason=record.stop_reason,
        covers=record.covers,
        residual_share=record.residual_share,
        error=record.error,
        parameters=entry.parameters,
        point=entry.point,
        statistics=record.statistics,
        key=entry.run_key,
    )

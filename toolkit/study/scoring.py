"""Scores each run against the best that is known of its instance."""

from collections.abc import Mapping, Set
from itertools import groupby

from wsnlife.scoring.rows import Row
from wsnlife.scoring.yardstick import Yardstick, reaches, yardstick
from wsnlife.study.jobs import Record
from wsnlife.study.store import Entry, Plan


def score(
    plan: Plan, records: Mapping[str, Record], in_rounds: Set[str]
) -> tuple[tuple[Row, ...], tuple[Row, ...]]:
    """The rows of the finished runs, and those of the exact solves that they are scored against."""
    rows: list[Row] = []
    references: list[Row] = []
    for _, group in groupby(plan.entries, key=lambda entry: entry.instance):
        entries = [entry for entry in group if entry.run_key in records]
        rounds = any(entry.run_key in in_rounds for entry in entries)
        whole_round = float(plan.study.round_length) if rounds else None
        known = yardstick((records[entry.run_key] for entry in entries), whole_round)
        asked_for = {entry.run_key for entry in entries if not entry.is_reference}
        for entry in entries:
            row = _row(entry, records[entry.run_key], known, whole_round)
            if entry.is_reference:
                references.append(row)
            # An exact solve that nobody asked for is a row only when its failure must be seen.
            if not entry.is_reference or (row.has_failed and entry.run_key not in asked_for):
                rows.append(row)
    return tuple(rows), tuple(references)


def _row(entry: Entry, record: Record, known: Yardstick, whole_round: float | None) -> Row:
    if objection := known.objection(record.upper_bound):
        record = Record(status="failed", error=objection)
    lifetime, is_optimal = record.lifetime, None
    if lifetime is not None and known.best is not None:
        is_best = reaches(lifetime, known.best, whole_round)
        is_optimal = None if is_best and known.optimum is None else is_best
    gaps = known.gaps(lifetime)
    return Row(
        instance=entry.instance,
        method=entry.label,
        seed=entry.seed,
        time_model="continuous" if whole_round is None else "rounds",
        status=record.status,
        lifetime=lifetime,
        optimum=known.optimum,
        upper_bound=known.bound,
        min_target_bound=known.min_target,
        gap=gaps.at_most,
        seconds=record.seconds,
        best_lifetime=known.best,
        gap_at_least=gaps.at_least,
        min_target_gap=gaps.to_min_target,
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

"""What `ip` and `ip-pulp` do around their programs: from a solver's figures to a safe outcome."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from wsnlife.core.arrays import Indices, indices
from wsnlife.core.deadline import Deadline, Portion
from wsnlife.core.result import relative_gap
from wsnlife.covers.consecutive import ORDERED
from wsnlife.covers.cover_list import NO_SCHEDULE, FlatSchedule
from wsnlife.covers.min_target import Bound
from wsnlife.covers.problem import RESTRICTIONS, Problem
from wsnlife.covers.reduction import with_unit_batteries
from wsnlife.covers.task import Outcome, Task, passes_verifier
from wsnlife.covers.trimming import payable
from wsnlife.models import highs, shortcuts
from wsnlife.models.greedy_schedule import greedy_schedule
from wsnlife.models.horizon import Horizon, horizon_for
from wsnlife.models.knapsack import spendable
from wsnlife.models.selection import Selection
from wsnlife.models.sparse.aggregated import solve_aggregated
from wsnlife.models.tolerances import MOST_COUNTED, TOO_FINE, mip_can_count, rounds_within

_CLOSED = 1e-8


class Attempt(NamedTuple):
    """One solve of the program, as the solver reports it."""

    schedule: FlatSchedule = NO_SCHEDULE
    objective_bound: float = math.inf
    timed_out: bool = False
    """Whether an outside solver stopped at its own limit, which is short of the deadline."""


def solve_compact(
    task: Task, plain: bool, attempt: Callable[[Horizon, FlatSchedule, Deadline], Attempt]
) -> Outcome:
    """Call `attempt` with a horizon, a schedule to start from and a deadline, and judge it."""
    instance, deadline, bound, start = task.instance, task.deadline, task.min_target, NO_SCHEDULE
    horizon, original = horizon_for(instance, task.problem, task.whole_round, plain)
    problem = horizon.problem
    if not plain and instance.conditions <= shortcuts.GREEDY_START:
        start = _longer(
            greedy_schedule(problem, task.whole_round, deadline), _given(task, original)
        )
    if not plain and instance.conditions <= shortcuts.AGGREGATED_BOUND:
        bound = _aggregated_bound(task, problem)
        horizon = replace(horizon, ceiling=max(bound.value, start.lifetime))
    found = Attempt(objective_bound=0.0)  # The answer of a program with no slots.
    if horizon.ceiling > 0:
        found = attempt(horizon, start, Portion(deadline, 0.5) if _is_priced(task) else deadline)
    own = _runnable(task, problem, found.schedule)
    schedule, proven = _longer(own, start), _program_bound(horizon, found.objective_bound)
    statistics = {"program_lifetime": own.lifetime}
    if math.isfinite(proven):
        statistics["program_bound"] = proven
    # With free durations, branch and bound leaves no certificate and is too weak to rely on.
    upper_bound = min(bound.value, proven) if task.rounds else bound.value
    is_open = relative_gap(schedule.lifetime, upper_bound) > max(task.gap, _CLOSED)
    cut_short = deadline.expired or found.timed_out
    return Outcome(
        covers=schedule.covers.in_original(original),
        durations=schedule.durations,
        upper_bound=upper_bound,
        prices=bound.prices,
        cut_short=cut_short,
        wants_prices=is_open and _is_priced(task),
        explanation=TOO_FINE if task.rounds and not (cut_short and _can_count(horizon)) else None,
        statistics=statistics,
    )


def _longer(first: FlatSchedule, second: FlatSchedule) -> FlatSchedule:
    return max(first, second, key=lambda each: each.lifetime)


def _given(task: Task, original: Indices) -> FlatSchedule:
    """The task's start, if the program can hold it. Free durations need a basic schedule."""
    start = task.start
    if start is None or not task.rounds or not np.isin(start.covers.members, original).all():
        return NO_SCHEDULE
    return FlatSchedule(start.covers.in_part(original), start.durations)


def _program_bound(horizon: Horizon, objective_bound: float) -> float:
    """The solver's bound as a time; infinite where its tolerances could make it false."""
    if not horizon.rounds:
        # No option may empty its battery in a time that is near the solver's tolerance.
        is_bound = math.isfinite(objective_bound) and horizon.energy()[0].max() <= MOST_COUNTED
        return objective_bound / horizon.weight * horizon.unit if is_bound else math.inf
    counted = rounds_within(objective_bound, from_mip=True)
    return counted * horizon.unit if _can_count(horizon) else math.inf


def _can_count(horizon: Horizon) -> bool:
    return mip_can_count(horizon.problem, horizon.round_length, horizon.slot_count)


def search_settings(task: Task) -> dict[str, Any]:
    return highs.BRIEF if _is_priced(task) else {}


def _is_priced(task: Task) -> bool:
    return not task.rounds and task.instance.conditions <= shortcuts.PRICING


def _aggregated_bound(task: Task, problem: Problem) -> Bound:
    """The lower of the min-target bound and the aggregated bound."""
    known = task.min_target
    battery = spendable(problem, task.round_length) if task.rounds else problem.battery
    scaled = with_unit_batteries(problem._replace(battery=battery))
    relaxed = solve_aggregated(scaled, known.value, task.deadline)
    if relaxed is None:
        return known
    value = float(relaxed.prices.sum())
    if task.rounds:
        value = rounds_within(value / task.round_length) * task.round_length
    prices = np.divide(relaxed.prices, battery, out=np.zeros(len(battery)), where=battery > 0)
    return Bound(value, prices) if value < known.value else known


def _runnable(task: Task, problem: Problem, given: FlatSchedule) -> FlatSchedule:
    """The slots that hold a cover, for as long as the batteries can pay for them."""
    instance, tidies = task.instance, task.instance.conditions <= shortcuts.TIDYING
    is_restricted = bool(instance.conditions & RESTRICTIONS)
    keeps_order = bool(instance.conditions & ORDERED)
    selection = Selection(problem)
    covers, durations = [], []
    for cover, duration in zip(*given, strict=True):
        is_one_level_each = len(set(problem.sensor[cover])) == len(cover)
        selection.reset(cover.tolist() if is_one_level_each else ())
        if selection.is_cover and (not is_restricted or passes_verifier(instance, problem, cover)):
            for sensor in list(selection.chosen) if tidies else ():
                selection.lighten(sensor)
            covers.append(indices(sorted(selection.chosen.values())))
            durations.append(duration)
        elif keeps_order and duration > task.round_length / 2:
            break  # To close the gap would bring together rounds that the program kept apart.
    return payable(problem, covers, durations, task.whole_round, keeps_order=keeps_order)

"""What `ip` and `ip-pulp` do around their programs: from a solver's figures to a safe outcome."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from wsnlife.core.arrays import indices
from wsnlife.core.deadline import Deadline
from wsnlife.core.result import relative_gap
from wsnlife.covers.greedy_schedule import NO_SCHEDULE, FlatSchedule, greedy_schedule, payable
from wsnlife.covers.min_target import Bound
from wsnlife.covers.problem import Problem
from wsnlife.covers.reduction import with_unit_batteries
from wsnlife.covers.rounds import whole_rounds
from wsnlife.covers.selection import Selection
from wsnlife.covers.task import Outcome, Task
from wsnlife.models import highs, shortcuts
from wsnlife.models.horizon import Horizon, usable_options
from wsnlife.models.sparse.aggregated import solve_aggregated

_CLOSED = 1e-8


class Attempt(NamedTuple):
    """One solve of the program, as the solver reports it."""

    schedule: FlatSchedule = NO_SCHEDULE
    objective_bound: float = math.inf


def solve_compact(
    task: Task, plain: bool, attempt: Callable[[Horizon, FlatSchedule, Deadline], Attempt]
) -> Outcome:
    """Call `attempt` with a horizon, a schedule to start from and a deadline, and judge it."""
    instance, bound, schedule, statistics = task.instance, task.min_target, NO_SCHEDULE, {}
    keeps_dominated = plain or not shortcuts.DOMINANCE.holds_for(instance)
    problem, original = usable_options(task.problem, task.whole_round, keeps_dominated)
    horizon = Horizon(problem, task.rounds, bound.value, task.round_length)
    horizon.check_size()
    if not plain and shortcuts.GREEDY_START.holds_for(instance):
        schedule = greedy_schedule(problem, task.whole_round, task.deadline)
    if not plain and shortcuts.AGGREGATED_BOUND.holds_for(instance):
        bound = aggregated_bound(task, problem)
        horizon = replace(horizon, ceiling=bound.value)
    goal = max(task.gap, _CLOSED)
    if relative_gap(schedule.lifetime, bound.value) > goal:
        found = attempt(
            horizon, schedule, _FirstHalf(task.deadline) if _is_priced(task) else task.deadline
        )
        own = _runnable(task, problem, found.schedule)
        schedule = max(own, schedule, key=lambda each: each.lifetime)
        statistics["program_lifetime"] = own.lifetime
        # The empty schedule is a solution, so a report of "infeasible" proves nothing either.
        if math.isfinite(found.objective_bound):
            units = found.objective_bound / horizon.weight
            proven = (math.floor(units + 1e-6) if task.rounds else units) * horizon.unit
            statistics["program_bound"] = proven
            if task.rounds:
                bound = bound._replace(value=min(bound.value, proven))
    return Outcome(
        covers=[original[cover] for cover in schedule.covers],
        durations=schedule.durations,
        upper_bound=bound.value,
        prices=None if task.rounds else bound.prices,
        cut_short=task.deadline.expired,
        statistics=statistics,
        # Branch and bound leaves no certificate, and with free durations it is too weak to rely on.
        wants_prices=_is_priced(task) and relative_gap(schedule.lifetime, bound.value) > goal,
    )


def search_settings(task: Task) -> dict[str, Any]:
    return highs.BRIEF if _is_priced(task) else {}


def _is_priced(task: Task) -> bool:
    return not task.rounds and shortcuts.PRICING.holds_for(task.instance)


def aggregated_bound(task: Task, problem: Problem) -> Bound:
    """The lower of the min-target bound and the aggregated bound."""
    known = task.min_target
    relaxed = solve_aggregated(with_unit_batteries(problem), known.value, task.deadline)
    if relaxed is None:
        return known
    value, battery = float(relaxed.prices.sum()), problem.battery
    if task.rounds:
        value = float(whole_rounds(value, task.round_length)) * task.round_length
    prices = np.divide(relaxed.prices, battery, out=np.zeros(len(battery)), where=battery > 0)
    return Bound(value, prices) if value < known.value else known


class _FirstHalf(Deadline):
    """Half of the time that is left."""

    def __init__(self, whole: Deadline) -> None:
        super().__init__(whole.remaining / 2)
        self._whole = whole

    @property
    def remaining(self) -> float:
        return min(super().remaining, self._whole.remaining)


def _runnable(task: Task, problem: Problem, given: FlatSchedule) -> FlatSchedule:
    """The slots that hold a cover, for as long as the batteries can pay for them."""
    tidies = shortcuts.TIDYING.holds_for(task.instance)
    selection = Selection(problem)
    covers, durations = [], []
    for cover, duration in zip(*given, strict=True):
        is_one_level_each = len(set(problem.sensor[cover])) == len(cover)
        selection.reset(cover.tolist() if is_one_level_each else ())
        if selection.is_cover:
            for sensor in list(selection.chosen) if tidies else ():
                selection.lighten(sensor)
            covers.append(indices(sorted(selection.chosen.values())))
            durations.append(duration)
    return payable(problem, covers, durations, task.whole_round, merges=tidies)

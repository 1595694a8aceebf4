"""What `ip` and `ip-pulp` do around their programs: from a solver's figures to a safe outcome."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Indices, indices
from wsnlife.core.deadline import Deadline
from wsnlife.core.result import relative_gap
from wsnlife.covers.greedy_schedule import NO_PLAN, Plan, payable
from wsnlife.covers.min_target import Bound
from wsnlife.covers.problem import Problem
from wsnlife.covers.reduction import with_unit_batteries
from wsnlife.covers.rounds import whole_rounds
from wsnlife.covers.selection import Selection
from wsnlife.covers.task import Outcome, Task
from wsnlife.models.layout import Layout
from wsnlife.models.sparse.aggregated import solve_aggregated

_CLOSED = 1e-8


class Attempt(NamedTuple):
    """One solve of the program, as the solver reports it."""

    plan: Plan = NO_PLAN
    objective_bound: float = math.inf


def solve_compact(
    task: Task,
    layout: Layout,
    original: Indices,
    known: Bound,
    start: Plan,
    attempt: Callable[[Deadline], Attempt],
) -> Outcome:
    """Improve on a `known` bound and a `start`. `original` numbers the layout's options."""
    plan, bound, statistics = start, known, {}
    goal = max(task.gap, _CLOSED)
    if relative_gap(plan.lifetime, bound.value) > goal:
        found = attempt(task.deadline if task.rounds else _FirstHalf(task.deadline))
        own = payable(layout.problem, *_true_covers(layout.problem, found.plan), task.whole_round)
        plan = max(own, plan, key=lambda each: each.lifetime)
        statistics["program_lifetime"] = own.lifetime
        # The empty schedule is a solution, so a report of "infeasible" proves nothing either.
        if math.isfinite(found.objective_bound):
            units = found.objective_bound / layout.weight
            proven = (math.floor(units + 1e-6) if task.rounds else units) * layout.unit
            statistics["program_bound"] = proven
            if task.rounds:
                bound = bound._replace(value=min(bound.value, proven))
    return Outcome(
        covers=[original[cover] for cover in plan.covers],
        durations=plan.durations,
        upper_bound=bound.value,
        prices=None if task.rounds else bound.prices,
        cut_short=task.deadline.expired,
        statistics=statistics,
        # Branch and bound leaves no certificate, and with free durations it is too weak to rely on.
        wants_prices=not task.rounds and relative_gap(plan.lifetime, bound.value) > goal,
    )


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


def _true_covers(problem: Problem, plan: Plan) -> Plan:
    """The slots that hold a cover, without their idle sensors."""
    selection = Selection(problem)
    covers, durations = [], []
    for cover, duration in zip(*plan, strict=True):
        is_one_level_each = len(set(problem.sensor[cover])) == len(cover)
        selection.reset(cover.tolist() if is_one_level_each else ())
        if selection.is_cover:
            for sensor in list(selection.chosen):
                selection.lighten(sensor)
            covers.append(indices(sorted(selection.chosen.values())))
            durations.append(duration)
    return Plan(covers, np.array(durations))

"""What `ip` and `ip-pulp` do around their programs: from a solver's figures to a safe outcome."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Floats, Indices
from wsnlife.core.deadline import Deadline
from wsnlife.core.errors import SolverError
from wsnlife.core.min_target import Bound
from wsnlife.core.options import Options
from wsnlife.core.result import OPTIMAL_GAP, relative_gap
from wsnlife.core.task import Outcome, Task
from wsnlife.models.cheapest_cover import cheapest_cover
from wsnlife.models.greedy import payable
from wsnlife.models.layout import Layout
from wsnlife.models.packing import pack
from wsnlife.models.rules import Selection

Plan = tuple[list[Indices], Floats]
"""Covers and their durations."""

NO_PLAN: Plan = [], np.zeros(0)

# What a solver's bound may be off by, in the program's unit of time.
_CONTINUOUS_DOUBT, _ROUNDS_DOUBT = 2e-8, 1e-6
_POLISH_SECONDS = 0.3


class Attempt(NamedTuple):
    """One solve of the program, as the solver reports it."""

    plan: Plan = NO_PLAN
    objective_bound: float = math.inf
    """Minus infinity if the program is infeasible."""
    finished: bool = False


def solve_compact(
    task: Task,
    layout: Layout,
    original: Indices,
    known: Bound,
    start: Plan,
    attempt: Callable[[Layout, Plan], Attempt],
) -> Outcome:
    """Improve on a `known` bound and a `start`. `original` numbers the layout's options."""
    plan, bound, finished = start, known.value, True
    while relative_gap(plan[1].sum(), bound) > max(task.gap, 1e-9):
        layout = replace(layout, ceiling=bound)
        found = attempt(layout, plan)
        plan = max(plan, _made_safe(task, layout, found.plan), key=lambda each: each[1].sum())
        bound, finished = min(bound, _proven(layout, found)), found.finished
        # Tolerances are relative to the ceiling, so solve again if that proved far too high.
        if task.rounds or not finished or bound > layout.ceiling / 10:
            break
    prices: Floats | None = known.prices
    if bound < known.value * (1 - 1e-7):
        prices = None
        if not task.rounds and bound > 0 and relative_gap(plan[1].sum(), bound) <= OPTIMAL_GAP:
            bound, prices = _certified(layout.options, plan[0], bound, task.deadline)
    return Outcome(
        covers=[original[cover] for cover in plan[0]],
        durations=plan[1],
        upper_bound=bound if prices is not known.prices or task.rounds else known.value,
        prices=prices,
        cut_short=not finished and task.deadline.expired,
    )


def _proven(layout: Layout, found: Attempt) -> float:
    units = found.objective_bound / layout.weight
    if layout.rounds:  # The empty schedule is a solution, so "infeasible" proves nothing.
        return float(np.floor(units + _ROUNDS_DOUBT)) * layout.unit if units > -1 else math.inf
    return max(0.0, units + _CONTINUOUS_DOUBT) * layout.unit


def _made_safe(task: Task, layout: Layout, plan: Plan) -> Plan:
    """Keep the true covers, without their idle sensors, for times that the batteries can pay."""
    selection = Selection(layout.options)
    covers, wanted = [], []
    for cover, duration in zip(*plan, strict=True):
        is_single = len(set(layout.options.sensor[cover])) == len(cover)
        selection.reset(cover.tolist() if is_single else ())
        if selection.is_cover:
            for sensor in list(selection.chosen):
                selection.lighten(sensor)
            covers.append(np.array(sorted(selection.chosen.values()), dtype=np.int32))
            wanted.append(duration)
    if task.rounds:
        return payable(layout.options, covers, wanted, task.round_length)
    packing = pack(layout.options, covers, None, Deadline(_POLISH_SECONDS))
    return packing.covers, packing.durations


def _certified(
    options: Options, covers: list[Indices], bound: float, deadline: Deadline
) -> tuple[float, Floats | None]:
    """Branch and bound leaves no prices, so find some for its bound by pricing from its covers."""
    pool = list(covers)
    while True:
        packing = pack(options, pool, None, deadline)
        if packing.durations.sum() > bound * (1 + OPTIMAL_GAP):
            raise SolverError(f"the solver's bound of {bound:g} is below a valid schedule")
        if packing.prices is None:
            return bound, None
        costs = packing.prices[options.sensor] * options.power
        cover, least = cheapest_cover(options, costs, deadline)
        if least >= 1 - 1e-8:
            return packing.upper_bound / min(least, 1.0), packing.prices
        if cover is None or costs[cover].sum() >= 1 - 1e-9:
            return bound, None
        pool.append(cover)

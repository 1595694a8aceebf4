"""Derives bounds on the number of rounds from ever stronger relaxations of the integer program."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from wsnlife.core.arrays import Floats, Indices, indices, row_of_entries
from wsnlife.core.deadline import Deadline
from wsnlife.core.instance import Instance
from wsnlife.core.schedule import Slot
from wsnlife.covers.dominance import needed_targets
from wsnlife.covers.min_target import watch_times
from wsnlife.covers.problem import RESTRICTIONS, Problem, keep_options, keep_targets, without_radio
from wsnlife.covers.task import named_cover
from wsnlife.models.certificate.all_covers import covers_without_idle_sensors
from wsnlife.models.certificate.cheapest_cover import prove_cost
from wsnlife.models.certificate.dominance import can_run, undominated
from wsnlife.models.certificate.round_totals import (
    add_arc_flow,
    add_configurations,
    batteries_worth,
    build_totals,
)
from wsnlife.models.conditions import add_restrictions
from wsnlife.models.constraints import read_cover
from wsnlife.models.highs import LEAN, Answer
from wsnlife.models.horizon import Horizon
from wsnlife.models.knapsack import spendable
from wsnlife.models.packing import pack
from wsnlife.models.program import build_program
from wsnlife.models.pyomo_highs import solve_with_highs
from wsnlife.models.tolerances import mip_can_count, rounds_within

# The cheapest cover's cost is taken on the solver's word only to this share.
_COST_MARGIN = 1e-10
# A search that runs longer had better start again with more targets.
_BRIEF = {**LEAN, "mip_max_nodes": 2_000}


Finding = float | list[Slot]
"""A proven bound on the rounds, or a schedule with more, which the verifier has yet to see."""


def schedule_of(
    instance: Instance, problem: Problem, blocks: list[Any], round_length: float
) -> list[Slot]:
    return [Slot(round_length, named_cover(instance, problem, read_cover(it))) for it in blocks]


def findings_on_rounds(
    instance: Instance,
    problem: Problem,
    round_length: float,
    prices: Floats | None,
    goal: int,
    deadline: Deadline,
) -> Iterator[Finding]:
    """Yield proven bounds, the cheap ones first, in an effort to rule out `goal` rounds."""
    # To leave targets out is a relaxation, however they were chosen.
    relaxed = whole = _part(problem, needed_targets(problem), round_length)
    if instance.conditions & RESTRICTIONS:
        whole = keep_options(problem, can_run(problem, round_length))
    if prices is not None:
        yield _by_prices(instance, whole, round_length, prices, goal, deadline)
    if (covers := covers_without_idle_sensors(relaxed)) is not None:
        packing = pack(relaxed, covers, round_length, deadline)
        if round(packing.schedule.lifetime / round_length) >= goal:
            slots = zip(*packing.schedule, strict=True)
            yield [Slot(float(time), named_cover(instance, relaxed, it)) for it, time in slots]
        yield rounds_within(packing.upper_bound / round_length)
    for part in _growing_parts(relaxed, round_length, prices):
        if deadline.expired:
            return
        yield from _by_totals(part, round_length, goal, deadline, _BRIEF)
    if whole is not relaxed:
        yield from _by_totals(whole, round_length, goal, deadline, _BRIEF, instance)
    if mip_can_count(whole, round_length, goal):
        horizon = Horizon(whole, True, goal * round_length, round_length)
        if horizon.is_too_large:
            yield from _by_totals(part, round_length, goal, deadline, LEAN)
        else:
            yield _by_rounds(instance, horizon, deadline)


def _part(problem: Problem, targets: Indices, round_length: float) -> Problem:
    """These targets in this order, or all under partial coverage, and the options worth having."""
    if problem.required == len(problem.demand):
        problem = keep_targets(problem, targets)
    power = np.where(can_run(problem, round_length), problem.power, np.inf)
    return keep_options(problem, undominated(problem, power))


def _by_prices(
    instance: Instance,
    problem: Problem,
    round_length: float,
    prices: Floats,
    goal: int,
    deadline: Deadline,
) -> float:
    has_options = np.diff(problem.option_start) > 0
    worth = float(spendable(problem, round_length) @ (prices * has_options))
    costs = prices[problem.sensor] * problem.power * round_length
    return _by_costs(instance, problem, costs, worth, goal, deadline)


def by_level_prices(
    instance: Instance,
    problem: Problem,
    round_length: float,
    prices: Floats,
    goal: int,
    deadline: Deadline,
) -> float:
    """With a price for a round of each option, a battery is worth its best configuration."""
    is_kept = can_run(problem, round_length)
    problem, prices = keep_options(problem, is_kept), prices[is_kept]
    worth = batteries_worth(problem, prices, round_length) / round_length
    return _by_costs(instance, problem, prices, worth, goal, deadline)


def _by_costs(
    instance: Instance, problem: Problem, costs: Floats, worth: float, goal: int, deadline: Deadline
) -> float:
    """No more rounds can run than the cheapest cover's cost goes into the batteries' worth."""
    if worth == 0:
        return math.inf
    worth *= 1 + _COST_MARGIN
    wanted, noise = worth / (goal - 1e-3), min(1e-8, 1e-4 / goal)
    least = prove_cost(instance, problem, costs, wanted, deadline, noise).lower_bound
    return rounds_within(worth / least) if least > 0 else math.inf


def _growing_parts(
    problem: Problem, round_length: float, prices: Floats | None
) -> Iterator[Problem]:
    """The targets that are dear at these prices, then more and more, and at last the radio."""
    count = len(problem.demand)
    cost = np.full(count, np.inf)
    costs = problem.power * (0.0 if prices is None else prices[problem.sensor])
    np.minimum.at(cost, row_of_entries(problem.watcher_start), costs[problem.watchers])
    ranked = indices(np.lexsort((watch_times(problem, round_length), -cost)))
    first = max(1, int(np.count_nonzero(cost > 1e-9 * cost.max())))
    extra = 0
    while problem.required == count and first + extra < count:
        yield _part(without_radio(problem), ranked[: first + extra], round_length)
        extra = 2 * extra + 1
    yield _part(without_radio(problem), ranked, round_length)
    if problem.has_radio:
        yield _part(problem, ranked, round_length)


def _by_totals(
    problem: Problem,
    round_length: float,
    goal: int,
    deadline: Deadline,
    settings: dict[str, Any],
    restricting: Instance | None = None,
) -> Iterator[float]:
    """The LP's duals prove a bound at any scale. Branching does only where a MIP can count."""
    ceiling = 2 * goal  # Past the goal, to have a bound to show should the goal stand.
    model = build_totals(problem, round_length, ceiling)
    if restricting is not None:
        add_restrictions([model], restricting, problem)
    add_configurations(model, problem, round_length)
    if problem.required == len(problem.demand):
        add_arc_flow(model, problem)
    bound = rounds_within(solve_with_highs(model, deadline, relaxed=True).bound)
    yield bound if bound < ceiling else math.inf
    if mip_can_count(problem, round_length, goal):
        model.extent.bounds = goal, goal
        yield _if_infeasible(solve_with_highs(model, deadline, settings=settings), goal)


def _by_rounds(instance: Instance, horizon: Horizon, deadline: Deadline) -> Finding:
    """The integer program itself, with every round in use."""
    model = build_program(horizon, deadline, plain=False, reached=horizon.ceiling)
    if model is None:
        return math.inf
    slots = list(model.slot.values())
    add_restrictions(slots, instance, horizon.problem)
    answer = solve_with_highs(model, deadline)
    if answer.has_solution:
        return schedule_of(instance, horizon.problem, slots, horizon.round_length)
    return _if_infeasible(answer, horizon.slot_count)


def _if_infeasible(answer: Answer, goal: int) -> float:
    return goal - 1 if answer.finished and not answer.has_solution else math.inf

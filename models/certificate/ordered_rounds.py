"""Derives bounds on the number of rounds where their order matters."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import pyomo.core as pyo

from wsnlife.core.deadline import Deadline
from wsnlife.core.instance import Instance
from wsnlife.covers.consecutive import RunLimit
from wsnlife.covers.problem import Problem
from wsnlife.models import constraints
from wsnlife.models.certificate.round_totals import build_totals
from wsnlife.models.certificate.rounds import Finding, schedule_of
from wsnlife.models.conditions import add_restrictions
from wsnlife.models.conditions.consecutive import limit_runs
from wsnlife.models.cover_block import awake_variables
from wsnlife.models.highs import LEAN
from wsnlife.models.horizon import Horizon
from wsnlife.models.pyomo_highs import solve_with_highs
from wsnlife.models.tolerances import mip_can_count, rounds_within

# Programs with up to so many single rounds at each end are quick, and get so many nodes at first.
_FEW_ENDS = 2
_FEW_NODES = 200


class Ordered(NamedTuple):
    """A problem in rounds whose order matters."""

    instance: Instance
    problem: Problem
    limits: list[RunLimit]
    round_length: float


def findings_in_order(
    ordered: Ordered, without_limits: Iterator[Finding], goal: int, deadline: Deadline
) -> Iterator[Finding]:
    """Yield proven bounds, the cheap ones first, in an effort to rule out `goal` rounds."""
    if not len(ordered.problem.power):
        yield 0
        return
    # Past the goal, to have a bound to show should the goal stand.
    yield bound_by_totals(ordered, 2 * goal, deadline)
    can_count = mip_can_count(ordered.problem, ordered.round_length, goal)
    ends = _ends_to_try(ordered, goal) if can_count else []
    for count in ends[:_FEW_ENDS]:
        yield try_rounds(ordered, goal, count, deadline, _FEW_NODES)
    for finding in without_limits:
        yield finding
        if isinstance(finding, list):  # Without the limits, the goal stands.
            break
    for count in ends:
        yield try_rounds(ordered, goal, count, deadline)


def bound_by_totals(ordered: Ordered, ceiling: int, deadline: Deadline) -> float:
    """The LP over each option's total of rounds, whose duals prove a bound at any scale.

    The bound is infinite unless it is below `ceiling`.
    """
    model = build_totals(ordered.problem, ordered.round_length, ceiling)
    counts = awake_variables(model)
    model.rests = pyo.ConstraintList()
    for _, options, rounds in ordered.limits:
        if rounds <= ceiling:
            busy = pyo.quicksum(counts[at] for at in sorted(options))
            model.rests.add((rounds + 1) * busy - rounds * model.extent <= rounds)
    bound = rounds_within(solve_with_highs(model, deadline, relaxed=True).bound)
    return bound if bound < ceiling else math.inf


def _ends_to_try(ordered: Ordered, goal: int) -> list[int]:
    """Doubling counts of single rounds at each end, up to all, while the program can be built."""
    ends = [1]
    while 2 * ends[-1] + 1 < goal:
        ends.append(2 * ends[-1])
    blocks = (Horizon(ordered.problem, True, min(goal, 2 * count + 1)) for count in ends)
    return [count for count, it in zip(ends, blocks, strict=True) if not it.is_too_large]


def try_rounds(
    ordered: Ordered, goal: int, ends: int, deadline: Deadline, nodes: int | None = None
) -> Finding:
    """The program for `goal` rounds, with all but the first and last `ends` of them summed."""
    instance, problem, limits, round_length = ordered
    middle = goal - 2 * ends
    lengths = [1] * goal if middle <= 1 else [*[1] * ends, middle, *[1] * ends]
    model = pyo.ConcreteModel(name="in_order")
    model.slot = pyo.Block(range(len(lengths)))
    blocks = list(model.slot.values())
    for block, length in zip(blocks, lengths, strict=True):
        if deadline.expired:
            return math.inf
        constraints.add_cover(block, problem, integer=True, extent=(length, length))
        add_restrictions([block], instance, problem)
    draw, allowance = Horizon(problem, True, goal * round_length, round_length).energy()
    constraints.respect_batteries(model, problem, blocks, draw.tolist(), allowance.tolist())
    model.in_a_row = pyo.ConstraintList()
    limit_runs(model.in_a_row, limits, blocks, lengths)
    model.objective = pyo.Objective(expr=blocks[0].extent)
    settings = {**LEAN, "mip_max_nodes": nodes} if nodes else LEAN
    answer = solve_with_highs(model, deadline, settings=settings)
    if answer.has_solution:
        return schedule_of(instance, problem, blocks, round_length) if middle <= 1 else math.inf
    return goal - 1 if answer.finished and mip_can_count(problem, round_length, goal) else math.inf

"""Relaxations of the integer program that know the limits on consecutive rounds."""

import math
from typing import NamedTuple

import pyomo.core as pyo

from wsnlife.core.arrays import Indices
from wsnlife.core.deadline import Deadline
from wsnlife.covers.consecutive import Ordered
from wsnlife.models import constraints
from wsnlife.models.certificate.round_totals import build_totals
from wsnlife.models.conditions.consecutive import limit_runs
from wsnlife.models.cover_block import awake_variables
from wsnlife.models.highs import LEAN
from wsnlife.models.horizon import Horizon
from wsnlife.models.pyomo_highs import solve_with_highs
from wsnlife.models.tolerances import mip_can_count, rounds_within


class Trial(NamedTuple):
    """What a program showed of a given number of rounds."""

    is_refuted: bool = False
    covers: list[Indices] | None = None
    """The schedule, if the program relaxed nothing."""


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


def ends_to_try(ordered: Ordered, goal: int) -> list[int]:
    """Doubling counts of single rounds at each end, up to all, while the program can be built."""
    ends = [1]
    while 2 * ends[-1] + 1 < goal:
        ends.append(2 * ends[-1])
    blocks = (Horizon(ordered.problem, True, min(goal, 2 * count + 1)) for count in ends)
    return [count for count, it in zip(ends, blocks, strict=True) if not it.is_too_large]


def try_rounds(
    ordered: Ordered, goal: int, ends: int, deadline: Deadline, nodes: int | None = None
) -> Trial:
    """The program for `goal` rounds, with all but the first and last `ends` of them summed."""
    problem, middle = ordered.problem, goal - 2 * ends
    lengths = [1] * goal if middle <= 1 else [*[1] * ends, middle, *[1] * ends]
    model = pyo.ConcreteModel(name="in_order")
    model.slot = pyo.Block(range(len(lengths)))
    blocks = list(model.slot.values())
    for block, length in zip(blocks, lengths, strict=True):
        if deadline.expired:
            return Trial()
        constraints.add_cover(block, problem, integer=True, extent=(length, length))
    length_of = ordered.round_length
    draw, allowance = Horizon(problem, True, goal * length_of, length_of).energy()
    constraints.respect_batteries(model, problem, blocks, draw.tolist(), allowance.tolist())
    model.in_a_row = pyo.ConstraintList()
    limit_runs(model.in_a_row, ordered.limits, blocks, lengths)
    model.objective = pyo.Objective(expr=blocks[0].extent)
    settings = {**LEAN, "mip_max_nodes": nodes} if nodes else LEAN
    answer = solve_with_highs(model, deadline, settings=settings)
    if not answer.has_solution:
        return Trial(is_refuted=answer.finished and mip_can_count(problem, length_of, goal))
    return Trial(covers=list(map(constraints.read_cover, blocks)) if middle <= 1 else None)

"""Two integer programs for whole rounds. Batteries are 1, and a power is a draw per round."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from wsnlife.core.arrays import Floats, indices, row_of_entries
from wsnlife.core.deadline import Deadline
from wsnlife.covers.consecutive import RunLimit
from wsnlife.covers.cover_list import NO_SCHEDULE, Columns, Covers, FlatSchedule
from wsnlife.covers.problem import Problem
from wsnlife.covers.rounds import FULL
from wsnlife.models import highs
from wsnlife.models.sparse.cover_rows import add_coverage
from wsnlife.models.sparse.program import Program, run_mip, work_of
from wsnlife.models.tolerances import MOST_COUNTED


class RoundsFound(NamedTuple):
    schedule: FlatSchedule
    upper_bound: float
    """On the rounds. It is infinite unless the solver's tolerances cannot have cost one."""
    finished: bool
    work: float


def pack_rounds(columns: Columns, bound: int, most_work: float, deadline: Deadline) -> RoundsFound:
    """The most rounds of these covers, which are known to give at most `bound`."""
    program, covers = Program(), columns.covers
    longest = np.minimum(np.floor(FULL / columns.heaviest_draws), bound)
    runs = program.variables(len(covers), cost=-1.0, upper=longest, integer=True)
    variables = runs[row_of_entries(covers.starts)]
    can_count = _add_batteries(program, columns.sensors, columns.draws, variables, bound)
    solver, status = _solve(program, most_work, deadline)
    counts = np.round(solver.getSolution().col_value) * highs.has_solution(solver)
    proven = 1e-2 - highs.dual_bound(solver, status) if can_count else np.inf
    return RoundsFound(
        FlatSchedule(covers, counts), proven, status == highs.OPTIMAL, work_of(solver)
    )


def fill_rounds(
    problem: Problem,
    add_cover: Callable[[Program], np.ndarray],
    lengths: Sequence[int],
    limits: Sequence[RunLimit],
    most_work: float,
    deadline: Deadline,
) -> RoundsFound:
    """The AR-SC program for exactly `sum(lengths)` rounds, in blocks of these lengths.

    A block of several rounds has only each option's total. That is a relaxation, with no schedule.
    """
    program, count = Program(), sum(lengths)
    blocks = np.array(
        [add_cover(program) if n == 1 else _add_totals(program, problem, n) for n in lengths]
    )
    sensors, draws = np.tile(problem.sensor, len(lengths)), np.tile(problem.power, len(lengths))
    can_count = _add_batteries(program, sensors, draws, blocks.ravel(), count)
    _add_rests(program, blocks, np.array(lengths), limits)
    # Most of these programs are relaxations, of use only when they are refuted.
    solver, status = _solve(program, most_work, deadline, **highs.LEAN)
    schedule = NO_SCHEDULE
    if highs.has_solution(solver) and count == len(lengths):
        is_awake = np.array(solver.getSolution().col_value)[blocks] > 0.5
        covers = Covers.of([indices(np.flatnonzero(row)) for row in is_awake])
        schedule = FlatSchedule(covers, np.ones(count))
    proven = count - 1 if status == highs.INFEASIBLE and can_count else np.inf
    finished = status in (highs.OPTIMAL, highs.INFEASIBLE)
    return RoundsFound(schedule, proven, finished, work_of(solver))


def _add_totals(program: Program, problem: Problem, count: int) -> np.ndarray:
    totals = program.variables(len(problem.power), upper=count, integer=True)
    extent = program.variables(1, lower=count, upper=count)
    add_coverage(program, problem, totals, extent, integer=True)
    return totals


def _add_rests(
    program: Program, blocks: np.ndarray, lengths: np.ndarray, limits: Sequence[RunLimit]
) -> None:
    """Of `m` rounds in a row, a limit of `n` leaves `m // (n + 1)` free.

    Each block starts one such stretch: the shortest of whole multiples of `n + 1`, or all the rest.
    """
    for rounds in {limit.rounds for limit in limits}:
        alike = [sorted(limit.options) for limit in limits if limit.rounds == rounds]
        options = np.concatenate(alike)
        limit_of = np.repeat(np.arange(len(alike)), [len(own) for own in alike])
        for first in range(len(lengths)):
            spans = np.cumsum(lengths[first:])
            size = 1 + min(np.flatnonzero(spans % (rounds + 1) == 0), default=len(spans) - 1)
            if rests := spans[size - 1] // (rounds + 1):
                rows = program.constraints(len(alike), upper=spans[size - 1] - rests)
                program.put(
                    np.tile(rows[limit_of], size), blocks[first:][:size, options].ravel(), 1
                )


def _add_batteries(
    program: Program, sensors: np.ndarray, draws: Floats, variables: np.ndarray, most_rounds: int
) -> bool:
    """Each row counts in its sensor's cheapest round, so that no tolerance buys a further one.

    Returns whether all the counts are small enough for the solver's bound to be a proof.
    """
    used, owner = np.unique(sensors, return_inverse=True)
    cheapest, dearest = np.full(len(used), np.inf), np.zeros(len(used))
    np.minimum.at(cheapest, owner, np.where(draws > 0, draws, 1.0))
    np.maximum.at(dearest, owner, draws)
    counted = np.minimum(1.0, most_rounds * dearest) / cheapest
    unit = np.maximum(cheapest, 1e-10)
    rows = program.constraints(len(used), upper=FULL / unit)
    program.put(rows[owner], variables, draws / unit[owner])
    return bool(counted.max(initial=most_rounds) <= MOST_COUNTED)


def _solve(
    program: Program, most_work: float, deadline: Deadline, **settings: Any
) -> tuple[Any, Any]:
    solver = program.load(highs.new_mip_solver(mip_feasibility_tolerance=1e-7, **settings))
    return solver, run_mip(solver, deadline, most_work)

"""Two integer programs for whole rounds. Batteries are 1, and a power is a draw per round."""

from typing import Any, NamedTuple

import numpy as np

from wsnlife.core.arrays import Floats, indices, row_of_entries
from wsnlife.core.deadline import Deadline
from wsnlife.covers.builders.sequence import FULL
from wsnlife.covers.cover_list import Covers
from wsnlife.covers.problem import Problem
from wsnlife.models import highs
from wsnlife.models.sparse.cover_rows import add_cover
from wsnlife.models.sparse.program import Program, run_mip, work_of
from wsnlife.models.tolerances import mip_can_count


class Rounds(NamedTuple):
    covers: Covers
    counts: Floats
    upper_bound: float
    """On the rounds. It is infinite unless the solver's tolerances cannot have cost one."""
    finished: bool
    work: float


def pack_rounds(
    problem: Problem, covers: Covers, bound: int, most_work: float, deadline: Deadline
) -> Rounds:
    """The most rounds of these covers, which are known to give at most `bound`."""
    program = Program()
    longest = np.floor(
        FULL / np.maximum.reduceat(problem.power[covers.members], covers.starts[:-1])
    )
    runs = program.variables(len(covers), cost=-1.0, upper=np.minimum(longest, bound), integer=True)
    _add_batteries(program, problem, covers.members, runs[row_of_entries(covers.starts)])
    solver, status = _solve(program, most_work, deadline)
    counts = np.round(solver.getSolution().col_value) * highs.has_solution(solver)
    proven = (
        1e-2 - highs.dual_bound(solver, status) if mip_can_count(problem, 1.0, bound) else np.inf
    )
    return Rounds(covers, counts, proven, status == highs.OPTIMAL, work_of(solver))


def fill_rounds(problem: Problem, count: int, most_work: float, deadline: Deadline) -> Rounds:
    """The AR-SC program for exactly this many rounds."""
    program = Program()
    awake = np.array([add_cover(program, problem) for _ in range(count)])
    _add_batteries(program, problem, np.tile(np.arange(len(problem.power)), count), awake.ravel())
    solver, status = _solve(program, most_work, deadline)
    covers = Covers.of()
    if highs.has_solution(solver):
        is_awake = np.array(solver.getSolution().col_value)[awake] > 0.5
        covers = Covers.of([indices(np.flatnonzero(row)) for row in is_awake])
    is_refuted = status == highs.INFEASIBLE and mip_can_count(problem, 1.0, count)
    finished = status in (highs.OPTIMAL, highs.INFEASIBLE)
    proven = count - 1 if is_refuted else np.inf
    return Rounds(covers, np.ones(len(covers)), proven, finished, work_of(solver))


def _add_batteries(
    program: Program, problem: Problem, options: np.ndarray, variables: np.ndarray
) -> None:
    """Each row counts in its sensor's cheapest round, so that no tolerance buys a further one."""
    sensors, owner = np.unique(problem.sensor[options], return_inverse=True)
    draw, cheapest = problem.power[options], np.full(len(sensors), np.inf)
    np.minimum.at(cheapest, owner, draw)
    cheapest = np.maximum(cheapest, 1e-10)
    rows = program.constraints(len(sensors), upper=FULL / cheapest)
    program.put(rows[owner], variables, draw / cheapest[owner])


def _solve(program: Program, most_work: float, deadline: Deadline) -> tuple[Any, Any]:
    solver = program.load(highs.new_mip_solver(mip_feasibility_tolerance=1e-7))
    return solver, run_mip(solver, deadline, most_work)

"""The cheapest cover without the radio, as an integer program."""

from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Floats, Indices, indices, row_of_entries
from wsnlife.core.deadline import Deadline
from wsnlife.covers.min_target import cheapest_watchers
from wsnlife.covers.problem import Problem
from wsnlife.models import highs
from wsnlife.models.sparse.program import Program

# A cover's cost matters near 1. Scaled by this, HiGHS's absolute tolerances are about 1e-10 of it.
_SCALE = 1e4
# Lowering a cost keeps a lower bound valid, and this changes no cover that costs less than it.
_HIGHEST_COST = 2.0


class Cheapest(NamedTuple):
    covers: list[Indices]
    """The covers met on the way, the cheapest last. They need not be minimal."""
    lower_bound: float
    """On the cost of every cover, and infinite if there is none."""


def cheapest_by_mip(problem: Problem, cost: Floats, deadline: Deadline) -> Cheapest:
    free = _free_options(problem, cost)
    is_free = np.zeros(len(cost), dtype=np.bool_)
    is_free[free] = True
    option_of_pair = row_of_entries(problem.target_start)
    supplied = np.bincount(problem.targets[is_free[option_of_pair]], minlength=len(problem.demand))
    lacking = problem.demand - supplied
    still_required = problem.required - np.count_nonzero(lacking <= 0)
    if still_required <= 0:
        return Cheapest([free], 0.0)
    is_open = ~np.isin(problem.sensor, problem.sensor[free])
    pairs = np.flatnonzero(is_open[option_of_pair] & (lacking[problem.targets] > 0))
    choices, choice_of_pair = np.unique(option_of_pair[pairs], return_inverse=True)
    if len(choices) == 0:
        return Cheapest([], np.inf)

    program = Program()
    scaled = np.minimum(cost[choices], _HIGHEST_COST) * _SCALE
    chosen = program.variables(len(choices), cost=scaled, most=1.0, whole=True)
    short = np.flatnonzero(lacking > 0)
    is_partial = still_required < len(short)
    target_rows = program.constraints(len(short), least=0.0 if is_partial else lacking[short])
    program.put(target_rows[np.searchsorted(short, problem.targets[pairs])], choice_of_pair, 1.0)
    if is_partial:
        watched = program.variables(len(short), most=1.0, whole=True)
        program.put(target_rows, watched, -lacking[short])
        program.put(program.constraints(1, least=still_required), watched, 1.0)
    owners, owner = np.unique(problem.sensor[choices], return_inverse=True)
    program.put(program.constraints(len(owners), most=1.0)[owner], chosen, 1.0)

    solver = program.load(highs.new_mip_solver(mip_improving_solution_save=True))
    status = highs.run(solver, deadline, is_mip=True)
    if status == highs.INFEASIBLE:
        return Cheapest([], np.inf)
    solutions = [saved.col_value for saved in solver.getSavedMipSolutions()]
    if highs.has_solution(solver):
        solutions.append(solver.getSolution().col_value)
    covers = [
        indices(np.concatenate((free, choices[np.array(values)[chosen] > 0.5])))
        for values in solutions
    ]
    return Cheapest(covers, max(0.0, highs.dual_bound(solver, status) / _SCALE))


def _free_options(problem: Problem, cost: Floats) -> Indices:
    """One costless option per sensor, where it watches all that the sensor ever can."""
    reach = np.bincount(cheapest_watchers(problem)[1], minlength=len(problem.battery))
    free = np.flatnonzero((cost == 0) & (np.diff(problem.target_start) == reach[problem.sensor]))
    return indices(free[np.unique(problem.sensor[free], return_index=True)[1]])

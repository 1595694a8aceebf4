"""The pricing problem as an integer program: the cheapest cover under all conditions.

A small program goes to our own branch and bound, where HiGHS would spend most of its time on cuts
and on setting up each node. HiGHS gets the others, and those that need its cuts.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from wsnlife.core.arrays import Floats, Indices, indices, row_of_entries
from wsnlife.core.deadline import Deadline
from wsnlife.covers.cover_list import Cheapest, Covers
from wsnlife.covers.dominance import useful_options
from wsnlife.covers.problem import Problem, keep_options, without_radio
from wsnlife.models import highs
from wsnlife.models.sparse.branching.search import search_program
from wsnlife.models.sparse.cover_rows import add_cover
from wsnlife.models.sparse.lazy_separators import connected_cover, separators_against
from wsnlife.models.sparse.program import Program, run_mip, work_of

# A cover's cost matters near 1. Scaled by this, HiGHS's absolute tolerances are about 1e-10 of it.
_SCALE = 1e4
# Lowering a cost keeps a lower bound valid, and this changes no cover that costs less than it.
_HIGHEST_COST = 2.0
# Past this, strong branching takes seconds during which HiGHS cannot be stopped.
_MANY_ENTRIES = 5_000
_MOST_SEPARATORS = 400
_SOLUTIONS_CUT = 5
_CLEARLY_BELOW = 1 - 1e-6


class Effort(NamedTuple):
    """When a search may stop."""

    deadline: Deadline
    most_work: float = math.inf
    cutoff: float = math.inf
    """It is enough to find covers that cost less, or to prove that none does."""


def cheapest_by_mip(
    problem: Problem, cost: Floats, effort: Effort, separators: list[Indices] | None = None
) -> Cheapest:
    """For target coverage, in which a level that another matches for no more is of no use.

    With a radio, `separators` keeps the latest that were needed, for the next search.
    """
    is_useful = useful_options(problem._replace(power=cost, battery=np.ones(len(problem.battery))))
    if not is_useful.any():
        return Cheapest([], np.inf, True, 0.0)
    if problem.has_radio:
        known = [] if separators is None else separators
        if found := _by_separators(problem, np.where(is_useful, cost, np.inf), effort, known):
            return found
    origin, useful = np.flatnonzero(is_useful), keep_options(problem, is_useful)
    program, is_free = Program(), np.zeros(len(problem.battery), dtype=np.bool_)
    is_free[problem.sensor[origin[cost[origin] == 0]]] = True
    found = solve_cheapest(program, add_cover(program, useful, is_free), cost[origin], effort)
    return found._replace(covers=[indices(origin[cover]) for cover in found.covers])


def solve_cheapest(program: Program, awake: np.ndarray, cost: Floats, effort: Effort) -> Cheapest:
    """`program` has the rows of one cover, and `awake` the variables that have these costs."""
    return _by_search(program, awake, cost, effort) or _by_highs(program, awake, cost, effort)


def _by_separators(
    problem: Problem, cost: Floats, effort: Effort, separators: list[Indices]
) -> Cheapest | None:
    """Search without the radio, and cut off the cheapest sets until they are connected."""
    del separators[:-_MOST_SEPARATORS]
    covers, work = [], 0.0
    while True:
        program, known = Program(), Covers.of(separators)
        awake = add_cover(program, without_radio(problem))
        rows = program.constraints(len(known), lower=1.0)
        program.put(rows[row_of_entries(known.starts)], awake[known.members], 1.0)
        found = _by_search(program, awake, cost, effort._replace(most_work=effort.most_work - work))
        if found is None:
            return None
        parts = [connected_cover(problem, options) for options in found.covers]
        covers += [cover for cover in parts if cover is not None]
        work += found.work + len(parts) * (100 + len(problem.links) / 100)
        is_settled = found.finished and (not parts or parts[-1] is not None)
        apart = [it for it, cover in zip(found.covers, parts, strict=True) if cover is None]
        new = {
            separator.tobytes(): separator
            for options in apart[-_SOLUTIONS_CUT:]
            for separator in separators_against(problem, options)
        }
        separators += new.values()
        work += len(new) * (500 + len(problem.links) / 50)
        least = min((cost[cover].sum() for cover in covers), default=math.inf)
        is_enough = least < _CLEARLY_BELOW * effort.cutoff < math.inf
        if is_settled or is_enough or work >= effort.most_work or effort.deadline.expired:
            return Cheapest(covers, found.lower_bound, is_settled, work)
        if not new:
            return None


def _by_search(
    program: Program, awake: np.ndarray, cost: Floats, effort: Effort
) -> Cheapest | None:
    program.minimise(awake, np.minimum(cost, _HIGHEST_COST))
    program.exclude(awake[np.isinf(cost)])
    found = search_program(program.arrays(), effort.cutoff, effort.most_work, effort.deadline)
    if found is None:
        return None
    covers = [_cover_of(values, awake) for values in found.solutions]
    return Cheapest(covers, max(0.0, found.lower_bound), found.finished, found.work)


def _by_highs(program: Program, awake: np.ndarray, cost: Floats, effort: Effort) -> Cheapest:
    program.minimise(awake, np.minimum(cost, _HIGHEST_COST) * _SCALE)
    program.exclude(awake[np.isinf(cost)])
    settings: dict[str, Any] = {"mip_improving_solution_save": True, **highs.LEAN}
    # In its tree, HiGHS polls too seldom for `run_mip` to stop it in time.
    if effort.most_work < np.inf:
        node_work = 200 + 0.3 * program.size
        settings["mip_max_nodes"] = int(min(1 + effort.most_work / node_work, 1e9))
    if program.size > _MANY_ENTRIES:
        settings["mip_pscost_minreliable"] = 0
    solver = program.load(highs.new_mip_solver(**settings))
    status = run_mip(solver, effort.deadline, effort.most_work)
    if status == highs.INFEASIBLE:
        return Cheapest([], np.inf, True, work_of(solver))
    solutions = [saved.col_value for saved in solver.getSavedMipSolutions()]
    if highs.has_solution(solver):
        solutions.append(solver.getSolution().col_value)
    covers = [_cover_of(np.array(values), awake) for values in solutions]
    lower_bound = max(0.0, highs.dual_bound(solver, status) / _SCALE)
    return Cheapest(covers, lower_bound, status == highs.OPTIMAL, work_of(solver))


def _cover_of(values: Floats, awake: np.ndarray) -> Indices:
    return indices(np.flatnonzero(values[awake] > 0.5))

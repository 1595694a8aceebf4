"""The cheapest-cover program in Pyomo, which checks a result's prices."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo

from wsnlife.core.arrays import Flags, Floats, Indices, indices
from wsnlife.core.deadline import Deadline
from wsnlife.core.instance import Instance
from wsnlife.covers.problem import RESTRICTIONS, Problem, keep_options, keep_targets, without_radio
from wsnlife.models import constraints
from wsnlife.models.certificate.dominance import can_run, undominated
from wsnlife.models.certificate.enumeration import no_cover_is_cheaper
from wsnlife.models.conditions import add_restrictions
from wsnlife.models.cover_block import awake_variables
from wsnlife.models.highs import LEAN
from wsnlife.models.pyomo_highs import solve_with_highs

# Costs are scaled so that the figure that matters is this, far above the solver's tolerances.
_SCALE = 1e3
# Where no flow weakens the LP, plain branching takes a third of the time that cuts do.
_FEW_CUTS = {**LEAN, "mip_pool_soft_limit": 1, "mip_pscost_minreliable": 0}


class CheapestCover(NamedTuple):
    cover: Indices | None
    """The best found."""
    lower_bound: float
    """On the cost of every cover. Infinite if there is none."""


def prove_cost(
    instance: Instance,
    problem: Problem,
    option_costs: Floats,
    wanted: float,
    deadline: Deadline,
    noise: float = 1e-8,
) -> CheapestCover:
    """Show that every cover costs at least `wanted`, by the first relaxation that can.

    It gives a cover only where it fails. Without one, a lower bound under `wanted` means that
    time ran out. Costs that together are under the share `noise` of `wanted` count as 0.
    """
    capped = np.minimum(option_costs, 2 * wanted) / (2 * wanted) * _SCALE
    costs = np.where(np.isfinite(option_costs), capped, np.inf)
    # Rounding costs down keeps the bound valid, and lets nearly free sensors be presolved.
    costs[costs < noise * _SCALE / len(costs)] = 0.0
    enough = _SCALE / 2
    plain = without_radio(problem)
    attempts = [(plain, True), (problem, True), (plain, False), (problem, False)]
    cover, best = None, 0.0
    solves = [
        partial(_solve, relaxation, costs, deadline, is_linear, enough)
        for relaxation, is_linear in (attempts if problem.has_radio else attempts[1::2])
    ]
    if instance.conditions & RESTRICTIONS:
        restricted = partial(_solve_restricted, instance, problem, costs, deadline, enough)
        solves[1:] = partial(restricted, relaxed=True), partial(restricted, relaxed=False)
    for solve in solves:
        cover, bound = solve()
        best = max(best, bound)
        if best >= enough:
            return CheapestCover(None, max(wanted, best / enough * wanted))
    is_witness = cover is not None and option_costs[cover].sum() < wanted
    return CheapestCover(cover if is_witness else None, best / enough * wanted)


def build_cheapest_cover(problem: Problem, option_costs: Floats, is_free: Flags | None) -> Any:
    """With a radio, linked sensors that are free wake together, as one node."""
    model = pyo.ConcreteModel(name="cheapest_cover")
    constraints.add_cover(model, problem, integer=True, extent=(1, 1), is_free=is_free)
    terms = zip(option_costs.tolist(), awake_variables(model), strict=True)
    model.objective = pyo.Objective(expr=pyo.quicksum(cost * awake for cost, awake in terms))
    return model


def _solve(
    problem: Problem, costs: Floats, deadline: Deadline, relaxed: bool, enough: float
) -> CheapestCover:
    kept = undominated(problem, np.where(can_run(problem, None), costs, np.inf))
    problem, original = keep_options(problem, kept), np.flatnonzero(kept)
    taken = original[:0]
    if not problem.has_radio:
        problem, original, taken = _take_free_sensors(problem, costs[original], original)
        if problem.required <= 0:
            return CheapestCover(indices(taken), 0.0)
    if not relaxed and no_cover_is_cheaper(problem, costs[original], enough, deadline):
        return CheapestCover(None, enough)
    is_free = np.zeros(len(problem.battery), dtype=np.bool_)
    is_free[problem.sensor[costs[original] == 0]] = True
    model = build_cheapest_cover(problem, costs[original], is_free)
    settings = LEAN if problem.has_radio else _FEW_CUTS
    answer = solve_with_highs(model, deadline, relaxed=relaxed, enough=enough, settings=settings)
    cover = None
    if answer.has_solution and not relaxed:
        cover = indices(np.sort(np.append(taken, original[constraints.read_cover(model)])))
    return CheapestCover(cover, max(0.0, answer.bound))


def _solve_restricted(
    instance: Instance,
    problem: Problem,
    costs: Floats,
    deadline: Deadline,
    enough: float,
    relaxed: bool,
) -> CheapestCover:
    """Under rules or a barrier no level is dominated, and a free sensor may have to sleep."""
    kept = can_run(problem, None) & np.isfinite(costs)
    problem, original = keep_options(problem, kept), np.flatnonzero(kept)
    model = build_cheapest_cover(problem, costs[original], is_free=None)
    add_restrictions([model], instance, problem)
    answer = solve_with_highs(model, deadline, relaxed=relaxed, enough=enough, settings=LEAN)
    has_cover = answer.has_solution and not relaxed
    cover = indices(original[constraints.read_cover(model)]) if has_cover else None
    return CheapestCover(cover, max(0.0, answer.bound))


def _take_free_sensors(
    problem: Problem, costs: Floats, original: np.ndarray
) -> tuple[Problem, np.ndarray, np.ndarray]:
    """Wake each sensor whose one useful level is free, and drop the targets that this settles.

    Returns what is left, the original indices of its options, and those of the options taken.
    """
    is_taken = (costs == 0) & (np.diff(problem.option_start)[problem.sensor] == 1)
    lacking = problem.demand - np.diff(keep_options(problem, is_taken).watcher_start)
    unsettled = indices(np.flatnonzero(lacking > 0))
    required = problem.required - (len(lacking) - len(unsettled))
    rest = keep_targets(problem._replace(demand=lacking), unsettled)._replace(required=required)
    kept = ~is_taken & (np.diff(rest.target_start) > 0)
    return keep_options(rest, kept), original[kept], original[is_taken]

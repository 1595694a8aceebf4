"""Exact pricing with a radio, through the Pyomo program."""

import math

import numpy as np

from wsnlife.core.arrays import Floats, Indices
from wsnlife.core.deadline import Deadline
from wsnlife.covers.problem import Problem, keep_options
from wsnlife.covers.selection import Selection
from wsnlife.models.certificate.cheapest_cover import _SCALE, CheapestCover, _scaled, _solve


def cheapest_cover(problem: Problem, option_costs: Floats, deadline: Deadline) -> CheapestCover:
    """Costs are not negative. No cover holds an option of infinite cost or of an empty battery."""
    ceiling = float(option_costs[np.isfinite(option_costs)].max(initial=0.0)) or 1.0
    best, cost = None, math.inf
    while True:
        # Capping costs at twice a known cover's changes no optimum.
        cover, bound = _solve(problem, _scaled(option_costs, ceiling), deadline)
        if cover is None:
            return CheapestCover(best, bound * ceiling / _SCALE if best is None else 0.0)
        if option_costs[cover].sum() < cost:
            best = _minimal(problem, cover)
            cost = float(option_costs[best].sum())
        if cost == 0 or cost > 1e-2 * ceiling:
            return CheapestCover(best, min(cost, bound * ceiling / _SCALE))
        ceiling = 2 * cost


def _minimal(problem: Problem, cover: Indices) -> Indices:
    """Put to sleep the free sensors that the cover has no use for."""
    is_chosen = np.zeros(len(problem.power), dtype=np.bool_)
    is_chosen[cover] = True
    selection = Selection(keep_options(problem, is_chosen))
    selection.reset(range(len(cover)))
    size = math.inf
    while len(selection.chosen) < size:  # A relay is idle only once those behind it sleep.
        size = len(selection.chosen)
        for sensor in list(selection.chosen):
            selection.lighten(sensor)
    return cover[sorted(selection.chosen.values())]

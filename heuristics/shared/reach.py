"""The cheapest level at which a sensor is awake, or reaches a target."""

import numpy as np

from wsnlife.core.arrays import Indices, indices, row_of_entries, row_starts
from wsnlife.covers.problem import Problem


def cheapest_levels(problem: Problem) -> Indices:
    """By sensor, its option of least power; of equals, the one that watches most."""
    order = np.lexsort((-np.diff(problem.target_start), problem.power, problem.sensor))
    return indices(order[problem.option_start[:-1]])


def cheapest_reach(problem: Problem) -> tuple[Indices, Indices]:
    """By target, as compressed rows: each sensor that reaches it, as its cheapest such option."""
    target = row_of_entries(problem.watcher_start)
    sensor = problem.sensor[problem.watchers]
    is_first = np.ones(len(target), dtype=np.bool_)
    is_first[1:] = (target[1:] != target[:-1]) | (sensor[1:] != sensor[:-1])
    pair = np.cumsum(is_first) - 1
    power = problem.power[problem.watchers]
    cheapest = np.flatnonzero(power == np.minimum.reduceat(power, np.flatnonzero(is_first))[pair])
    kept = cheapest[np.diff(pair[cheapest], prepend=-1) > 0]
    lengths = np.bincount(target[kept], minlength=len(problem.demand))
    return row_starts(lengths), problem.watchers[kept]

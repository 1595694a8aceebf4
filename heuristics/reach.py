"""The cheapest level at which a sensor is awake, or reaches a target."""

import numpy as np

from wsnlife.core.arrays import Indices, indices, row_of_entries, row_starts
from wsnlife.core.options import Options


def cheapest_levels(options: Options) -> Indices:
    """By sensor, its option of least power; of equals, the one that watches most."""
    order = np.lexsort((-np.diff(options.target_start), options.power, options.sensor))
    return indices(order[options.option_start[:-1]])


def cheapest_reach(options: Options) -> tuple[Indices, Indices]:
    """By target, as compressed rows: each sensor that reaches it, as its cheapest such option."""
    target = row_of_entries(options.watcher_start)
    sensor = options.sensor[options.watchers]
    is_first = np.ones(len(target), dtype=np.bool_)
    is_first[1:] = (target[1:] != target[:-1]) | (sensor[1:] != sensor[:-1])
    pair = np.cumsum(is_first) - 1
    power = options.power[options.watchers]
    cheapest = np.flatnonzero(power == np.minimum.reduceat(power, np.flatnonzero(is_first))[pair])
    kept = cheapest[np.diff(pair[cheapest], prepend=-1) > 0]
    lengths = np.bincount(target[kept], minlength=len(options.demand))
    return row_starts(lengths), options.watchers[kept]

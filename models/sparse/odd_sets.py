"""Odd sets of three targets, which are {0, ½} Chvátal–Gomory cuts.

The aggregated program can watch three targets with three options that each watch two of them and
run half the time. No cover can: halve the sum of the three demands and round up, and every cover
meets that with each option counted for half of its targets among the three, rounded up.
"""

from itertools import combinations

import numpy as np

from wsnlife.core.arrays import Floats, indices
from wsnlife.covers.problem import Problem, watchers_of, with_targets

_MOST_TARGETS = 100
_MOST_SETS = 60


def with_odd_sets(problem: Problem, target_prices: Floats, portions: Floats) -> Problem:
    """Add as targets the odd sets that are broken by options run for these portions of the time.

    Only targets with a price in the bound are tried: `target_prices` lists those that are real.
    """
    priced = np.argsort(-target_prices, kind="stable")[
        : min(np.count_nonzero(target_prices), _MOST_TARGETS)
    ]
    watches = np.zeros((len(priced), len(problem.power)), dtype=np.int8)
    for row, target in zip(watches, priced.tolist(), strict=True):
        row[watchers_of(problem, target)] = 1
    running = watches[:, portions > 0].astype(np.float64)
    portions = portions[portions > 0]
    together, demand = running * portions @ running.T, problem.demand[priced]
    broken = []
    for first, second in combinations(range(len(priced)), 2):
        if together[first, second] > 0:
            thirds = np.flatnonzero(together[first] * together[second])
            thirds = thirds[thirds > second]
            counted = (running[first] + running[second] + running[thirds] + 1) // 2
            needed = (demand[first] + demand[second] + demand[thirds] + 1) // 2
            short = needed - counted @ portions
            for at in np.flatnonzero(short > 1e-4).tolist():
                gain = short[at] * target_prices[priced[thirds[at]]]
                broken.append((gain, [first, second, int(thirds[at])], int(needed[at])))
    worst = sorted(broken, reverse=True)[:_MOST_SETS]
    everything = np.arange(len(problem.power))
    lists = [
        indices(np.repeat(everything, (watches[three].sum(axis=0) + 1) // 2))
        for _, three, _ in worst
    ]
    return with_targets(problem, lists, [needed for _, _, needed in worst])

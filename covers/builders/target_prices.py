"""Estimates what each target costs to watch, to guide the greedy builders."""

import numpy as np

from wsnlife.core.arrays import Floats
from wsnlife.core.jit import kernel
from wsnlife.covers.problem import Problem

# Weights become 64-bit integers. This leaves room to sum a million of them.
LARGEST_WEIGHT = 2.0**41


def fitted_target_prices(problem: Problem, cost: Floats, guess: Floats, passes: int = 2) -> Floats:
    """What each target adds to a cheap cover under these positive costs, from a first guess."""
    prices = guess + (1e-9 * guess.max() or 1.0)
    scratch = np.empty(len(cost))
    for _ in range(passes):
        _fit(problem, cost, prices, scratch)
    if problem.required < len(prices):
        # A target that may go unwatched is worth no more than the dearest one that is needed.
        prices = np.minimum(prices, np.sort(prices)[problem.required - 1])
    return prices


def weights_of(target_prices: Floats) -> Floats:
    return target_prices * (LARGEST_WEIGHT / (target_prices.max() or 1.0))


@kernel
def _fit(problem: Problem, cost: Floats, prices: Floats, scratch: Floats) -> None:
    """Scale each target's price toward the most that its best-value watcher could charge it."""
    for option in range(len(cost)):
        charged = 1e-300
        for entry in range(problem.target_start[option], problem.target_start[option + 1]):
            charged += prices[np.uint32(problem.targets[entry])]
        scratch[option] = cost[option] / charged
    for target in range(len(prices)):
        least = np.inf
        for entry in range(problem.watcher_start[target], problem.watcher_start[target + 1]):
            least = min(least, scratch[np.uint32(problem.watchers[entry])])
        if least < np.inf:
            prices[target] *= least

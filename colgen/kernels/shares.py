"""Estimates what each target costs to watch, to guide the greedy builder."""

import numpy as np

from wsnlife.core.arrays import Floats
from wsnlife.covers.jit import kernel
from wsnlife.covers.problem import Problem


@kernel
def fit_shares(problem: Problem, cost: Floats, shares: Floats, scratch: Floats) -> None:
    """Scale each target's share toward the most that its best-value watcher could charge it."""
    for option in range(len(cost)):
        charged = 1e-300
        for entry in range(problem.target_start[option], problem.target_start[option + 1]):
            charged += shares[np.uint32(problem.targets[entry])]
        scratch[option] = cost[option] / charged
    for target in range(len(shares)):
        least = np.inf
        for entry in range(problem.watcher_start[target], problem.watcher_start[target + 1]):
            least = min(least, scratch[np.uint32(problem.watchers[entry])])
        if least < np.inf:
            shares[target] *= least

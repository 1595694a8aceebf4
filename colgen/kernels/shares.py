"""Estimates what each target costs to watch, to guide the greedy builder."""

import numpy as np

from wsnlife.core.arrays import Floats
from wsnlife.core.jit import kernel
from wsnlife.core.options import Options


@kernel
def fit_shares(options: Options, cost: Floats, shares: Floats, scratch: Floats) -> None:
    """Scale each target's share toward the most that its best-value watcher could charge it."""
    for option in range(len(cost)):
        charged = 1e-300
        for entry in range(options.target_start[option], options.target_start[option + 1]):
            charged += shares[np.uint32(options.targets[entry])]
        scratch[option] = cost[option] / charged
    for target in range(len(shares)):
        least = np.inf
        for entry in range(options.watcher_start[target], options.watcher_start[target + 1]):
            least = min(least, scratch[np.uint32(options.watchers[entry])])
        if least < np.inf:
            shares[target] *= least

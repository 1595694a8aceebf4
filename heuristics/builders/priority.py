"""The HEF builder: take the useful sensors in a given order. Manju and Pujari, section 5."""

import numpy as np

from wsnlife.core.arrays import Floats, Indices
from wsnlife.core.jit import subroutine
from wsnlife.core.options import Options
from wsnlife.heuristics.builders.draft import ASLEEP, Draft, spare_targets, wake


@subroutine
def complete_in_order(options: Options, cost: Floats, order: Indices, draft: Draft) -> bool:
    """Wake sleeping sensors in `order` until enough targets are watched; return whether they are.

    Each takes the cheapest of the levels that watch the most short targets, and stays asleep if
    it watches none. An option of infinite cost is never used.
    """
    for place in range(len(order)):
        if spare_targets(options, draft) >= 0:
            break
        sensor = order[place]
        if draft.chosen[sensor] != ASLEEP:
            continue
        best, most = ASLEEP, 0
        for option in range(options.option_start[sensor], options.option_start[sensor + 1]):
            if cost[option] == np.inf:
                continue
            helped = 0
            for entry in range(options.target_start[option], options.target_start[option + 1]):
                helped += draft.lacking[np.uint32(options.targets[entry])] > 0
            if helped > most or (helped == most > 0 and cost[option] < cost[best]):
                best, most = option, helped
        if best != ASLEEP:
            wake(options, draft, best)
    return spare_targets(options, draft) >= 0

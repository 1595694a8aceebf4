"""One step of Garg and Könemann's multiplicative weights."""

import numpy as np

from wsnlife.core.arrays import Floats
from wsnlife.core.jit import subroutine
from wsnlife.core.options import Options
from wsnlife.heuristics.builders.draft import AWAKE, Draft


@subroutine
def charge_cover(options: Options, cost: Floats, epsilon: float, draft: Draft) -> float:
    """Raise the costs of the draft's sensors for running it, and return for how long it runs.

    It runs for the time that would empty its tightest sensor's full battery. Each option costs
    its sensor's price times its power, and the price grows by `1 + epsilon × share of battery`.
    """
    time = np.inf
    for place in range(draft.sizes[AWAKE]):
        sensor = draft.awake[place]
        time = min(time, options.battery[sensor] / options.power[draft.chosen[sensor]])
    for place in range(draft.sizes[AWAKE]):
        sensor = draft.awake[place]
        share = time * options.power[draft.chosen[sensor]] / options.battery[sensor]
        for option in range(options.option_start[sensor], options.option_start[sensor + 1]):
            cost[option] *= 1 + epsilon * share
    return time

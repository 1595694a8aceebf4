"""The routing tree of a connected cover."""

import numpy as np

from wsnlife.core.arrays import Indices
from wsnlife.core.options import Options, neighbours_of


def next_hops(options: Options, awake: Indices) -> dict[int, int]:
    """Each awake sensor's next node on a path of fewest hops to the base, or to the first one."""
    base = len(options.battery)
    root = base if options.has_base else int(awake[0])
    waiting = np.zeros(base + 1, dtype=np.bool_)
    waiting[awake] = True
    waiting[root] = False
    hops = {}
    queue = [root]
    for node in queue:
        near = neighbours_of(options, node)
        reached = near[waiting[near]]
        waiting[reached] = False
        for sensor in reached.tolist():
            hops[sensor] = node
            queue.append(sensor)
    return hops

"""The routing tree of a connected cover."""

import numpy as np

from wsnlife.core.arrays import Indices
from wsnlife.covers.problem import Problem, neighbours_of


def next_hops(problem: Problem, awake: Indices) -> dict[int, int]:
    """Each awake sensor's next node on a path of fewest hops to the base, or to the first one."""
    base = len(problem.battery)
    root = base if problem.has_base else int(awake[0])
    waiting = np.zeros(base + 1, dtype=np.bool_)
    waiting[awake] = True
    waiting[root] = False
    hops = {}
    queue = [root]
    for node in queue:
        near = neighbours_of(problem, node)
        reached = near[waiting[near]]
        waiting[reached] = False
        for sensor in reached.tolist():
            hops[sensor] = node
            queue.append(sensor)
    return hops

"""Connects a cover afresh, with a node-weighted Steiner tree."""

import numpy as np

from wsnlife.core.arrays import Floats
from wsnlife.core.jit import inlined, narrow, subroutine
from wsnlife.covers.builders import heap
from wsnlife.covers.builders.partial_cover import ASLEEP, AWAKE, PartialCover, wake
from wsnlife.covers.builders.random_numbers import below
from wsnlife.covers.problem import Problem

_IN_TREE = -1


@inlined
def cheapest_option(problem: Problem, cost: Floats, sensor: int) -> int:
    """The sensor's cheapest usable option, or `ASLEEP`."""
    best, least = ASLEEP, np.inf
    for option in range(problem.option_start[sensor], problem.option_start[sensor + 1]):
        if cost[option] < least:
            best, least = option, cost[option]
    return best


@subroutine
def connect(problem: Problem, cost: Floats, partial: PartialCover) -> bool:
    """Wake relays until the awake sensors are connected, and return whether they are.

    The tree grows by the cheapest path to the nearest awake sensor (Takahashi and Matsuyama).
    """
    base = len(problem.battery)
    keys, nodes = partial.heap_keys, partial.heap_nodes
    distance, parent = partial.distance, partial.parent
    outside, root = partial.sizes[AWAKE], narrow(base)
    if not problem.has_base:
        outside, root = outside - 1, partial.awake[below(partial.random_state, outside)]
    for node in range(base + 1):
        distance[node] = np.inf
    distance[root], parent[root] = 0.0, _IN_TREE
    size = heap.push(keys, nodes, heap.empty(), 0.0, root)
    while outside > 0 and 0 < size < len(keys) - 2 * base:
        reach, node = keys[0], nodes[0]
        size = heap.pop(keys, nodes, size)
        if reach > distance[node]:
            continue
        if parent[node] != _IN_TREE and partial.chosen[node] != ASLEEP:
            outside -= 1
            while parent[node] != _IN_TREE:
                if partial.chosen[node] == ASLEEP:
                    wake(problem, partial, cheapest_option(problem, cost, node))
                size = heap.push(keys, nodes, size, 0.0, narrow(node))
                following = parent[node]
                distance[node], parent[node] = 0.0, _IN_TREE
                node = following
            continue
        for entry in range(problem.link_start[node], problem.link_start[node + 1]):
            near = problem.links[entry]
            if near == base or distance[near] <= reach:
                continue
            onward = reach
            if partial.chosen[near] == ASLEEP:
                relay = cheapest_option(problem, cost, near)
                onward += np.inf if relay == ASLEEP else cost[relay]
            if onward < distance[near]:
                distance[near], parent[near] = onward, node
                size = heap.push(keys, nodes, size, onward, near)
    return bool(outside <= 0)

"""Keeps a cover connected, with a node-weighted Steiner tree."""

import numpy as np

from wsnlife.core.arrays import Floats
from wsnlife.core.jit import inlined, narrow, subroutine
from wsnlife.core.options import Options
from wsnlife.heuristics.builders import heap
from wsnlife.heuristics.builders.chance import below
from wsnlife.heuristics.builders.draft import ASLEEP, AWAKE, Draft, wake

_IN_TREE = -1


@inlined
def cheapest_option(options: Options, cost: Floats, sensor: int) -> int:
    """The sensor's cheapest usable option, or `ASLEEP`."""
    best, least = ASLEEP, np.inf
    for option in range(options.option_start[sensor], options.option_start[sensor + 1]):
        if cost[option] < least:
            best, least = option, cost[option]
    return best


@subroutine
def connect(options: Options, cost: Floats, draft: Draft) -> bool:
    """Wake relays until the awake sensors are connected, and return whether they are.

    The tree grows by the cheapest path to the nearest awake sensor (Takahashi and Matsuyama).
    """
    base = len(options.battery)
    keys, nodes, distance, parent = draft.heap_keys, draft.heap_nodes, draft.distance, draft.parent
    outside, root = draft.sizes[AWAKE], narrow(base)
    if not options.has_base:
        outside, root = outside - 1, draft.awake[below(draft.random_state, outside)]
    for node in range(base + 1):
        distance[node] = np.inf
    distance[root], parent[root] = 0.0, _IN_TREE
    size = heap.push(keys, nodes, heap.empty(), 0.0, root)
    while outside > 0 and 0 < size < len(keys) - 2 * base:
        reach, node = keys[0], nodes[0]
        size = heap.pop(keys, nodes, size)
        if reach > distance[node]:
            continue
        if parent[node] != _IN_TREE and draft.chosen[node] != ASLEEP:
            outside -= 1
            while parent[node] != _IN_TREE:
                if draft.chosen[node] == ASLEEP:
                    wake(options, draft, cheapest_option(options, cost, node))
                size = heap.push(keys, nodes, size, 0.0, narrow(node))
                following = parent[node]
                distance[node], parent[node] = 0.0, _IN_TREE
                node = following
            continue
        for entry in range(options.link_start[node], options.link_start[node + 1]):
            near = options.links[entry]
            if near == base or distance[near] <= reach:
                continue
            onward = reach
            if draft.chosen[near] == ASLEEP:
                relay = cheapest_option(options, cost, near)
                onward += np.inf if relay == ASLEEP else cost[relay]
            if onward < distance[near]:
                distance[near], parent[near] = onward, node
                size = heap.push(keys, nodes, size, onward, near)
    return bool(outside <= 0)


@subroutine
def is_needed_as_relay(options: Options, draft: Draft, sensor: int) -> bool:
    """Whether the awake neighbours of a sensor would lose touch without it."""
    base, queue, seen = len(options.battery), draft.queue, draft.marked
    is_neighbour, to_find = draft.is_neighbour, 0
    for entry in range(options.link_start[sensor], options.link_start[sensor + 1]):
        near = options.links[entry]
        if near == base or draft.chosen[near] != ASLEEP:
            is_neighbour[near] = True
            queue[0] = near
            to_find += 1
    if to_find == 0:
        return False
    seen[sensor] = seen[queue[0]] = True
    head, tail, found = 0, 1, 1
    while head < tail and found < to_find:
        for entry in range(options.link_start[queue[head]], options.link_start[queue[head] + 1]):
            near = options.links[entry]
            if not seen[near] and (near == base or draft.chosen[near] != ASLEEP):
                seen[near] = True
                queue[tail] = near
                tail += 1
                found += is_neighbour[near]
        head += 1
    seen[sensor] = False
    for place in range(tail):
        seen[queue[place]] = False
    for entry in range(options.link_start[sensor], options.link_start[sensor + 1]):
        is_neighbour[options.links[entry]] = False
    return found < to_find

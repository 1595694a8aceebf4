"""A cover under construction, which can undo its latest changes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsnlife.core.arrays import Bits, Flags, Floats, Indices
from wsnlife.core.jit import inlined, narrow, subroutine, wide
from wsnlife.covers.builders.random_numbers import new_random_state
from wsnlife.covers.problem import Problem

ASLEEP = UNLABELLED = -1

# The places in `PartialCover.sizes`.
AWAKE, SHORT, CHANGED, STALE = 0, 1, 2, 3


class PartialCover(NamedTuple):
    """The state of a cover, then the scratch space of the builders."""

    sizes: Indices
    """How much of `awake`, `short`, `changed` and `stale` is in use."""
    chosen: Indices
    """Each sensor's option, or `ASLEEP`."""
    awake: Indices
    awake_place: Indices
    lacking: Indices
    """How many more watchers each target needs; negative where it has some to spare."""
    watching: Indices
    """Each target's awake watchers, from its `watcher_start` on: `demand - lacking` of them."""
    linked: Indices
    """Each awake node's awake neighbours, from its `link_start` on. The base is always awake."""
    linked_count: Indices
    short: Indices
    """The targets that lack watchers."""
    short_place: Indices
    changed: Indices
    """The sensors changed since the last `commit`, whose options were then `before`."""
    before: Indices
    stale: Indices
    """The targets that have joined or left `short` since `update_gains` last ran."""
    is_stale: Flags
    kept_worth: NDArray[np.int64]
    kept_gain: NDArray[np.int64]
    """By option: the sum of `kept_worth` over its targets."""
    random_state: Bits
    gain: NDArray[np.int64]
    """By option. This and the next two are all 0 between calls."""
    worth: NDArray[np.int64]
    """By target."""
    marked: Flags
    component: Indices
    """By node. It is `UNLABELLED` between calls."""
    unexplored: Indices
    reached: Indices
    heap_nodes: Indices
    heap_keys: Floats
    distance: Floats
    parent: Indices
    queue: Indices


_UNCHANGED = -2


def new_partial_cover(problem: Problem, seed: int = 0) -> PartialCover:
    """A partial cover with every sensor asleep."""
    nodes, targets = len(problem.battery) + 1, len(problem.demand)
    # A shortest-path search can hold a node once for each of its links.
    heap_size = 4 * nodes + 2 * len(problem.links)
    return PartialCover(
        sizes=np.array([0, targets, 0, targets], dtype=np.int32),
        chosen=np.full(nodes, ASLEEP, dtype=np.int32),
        awake=np.zeros(nodes, dtype=np.int32),
        awake_place=np.zeros(nodes, dtype=np.int32),
        lacking=problem.demand.copy(),
        watching=np.zeros(len(problem.watchers), dtype=np.int32),
        linked=np.zeros(len(problem.links), dtype=np.int32),
        linked_count=np.zeros(nodes, dtype=np.int32),
        short=np.arange(targets, dtype=np.int32),
        short_place=np.arange(targets, dtype=np.int32),
        changed=np.zeros(nodes, dtype=np.int32),
        before=np.full(nodes, _UNCHANGED, dtype=np.int32),
        random_state=new_random_state(seed),
        gain=np.zeros(len(problem.power), dtype=np.int64),
        worth=np.zeros(targets, dtype=np.int64),
        marked=np.zeros(nodes, dtype=np.bool_),
        stale=np.arange(targets, dtype=np.int32),
        is_stale=np.ones(targets, dtype=np.bool_),
        kept_worth=np.zeros(targets, dtype=np.int64),
        kept_gain=np.zeros(len(problem.power), dtype=np.int64),
        component=np.full(nodes, UNLABELLED, dtype=np.int32),
        unexplored=np.zeros(nodes, dtype=np.int32),
        reached=np.zeros(nodes, dtype=np.int32),
        heap_nodes=np.zeros(heap_size, dtype=np.int32),
        heap_keys=np.zeros(heap_size),
        distance=np.zeros(nodes),
        parent=np.zeros(nodes, dtype=np.int32),
        queue=np.zeros(nodes, dtype=np.int32),
    )


def cover_of(partial: PartialCover) -> Indices:
    """Its options, in order."""
    cover = partial.chosen.take(partial.awake[: partial.sizes.item(AWAKE)])
    cover.sort()
    return cover


@inlined
def spare_targets(problem: Problem, partial: PartialCover) -> int:
    """How many more targets may go unwatched; negative until enough are watched."""
    return int(len(problem.demand) - problem.required - partial.sizes[SHORT])


@inlined
def is_awake(partial: PartialCover, node: int) -> bool:
    return bool(partial.chosen[node] != ASLEEP or node == len(partial.chosen) - 1)


@subroutine
def set_option(problem: Problem, partial: PartialCover, sensor: int, option: int) -> None:
    """Put a sensor at one of its options, or to sleep."""
    sizes, lacking, watching = partial.sizes, partial.lacking, partial.watching
    short, short_place = partial.short, partial.short_place
    previous = partial.chosen[sensor]
    if partial.before[sensor] == _UNCHANGED:
        partial.before[sensor] = previous
        partial.changed[sizes[CHANGED]] = sensor
        sizes[CHANGED] += 1
    partial.chosen[sensor] = option
    short_count, stale_count = sizes[SHORT], wide(sizes[STALE])
    if previous != ASLEEP:
        for entry in range(problem.target_start[previous], problem.target_start[previous + 1]):
            target = np.uint32(problem.targets[entry])
            lacking[target] += 1
            first = problem.watcher_start[target]
            _remove(watching, first, first + problem.demand[target] - lacking[target], sensor)
            if lacking[target] == 1:
                short[short_count] = target
                short_place[target] = short_count
                short_count += 1
                stale_count = list_once(
                    partial.stale, stale_count, partial.is_stale, narrow(target)
                )
    if option != ASLEEP:
        for entry in range(problem.target_start[option], problem.target_start[option + 1]):
            target = np.uint32(problem.targets[entry])
            first = problem.watcher_start[target]
            watching[np.uint32(first + problem.demand[target] - lacking[target])] = sensor
            lacking[target] -= 1
            if lacking[target] == 0:
                short_count -= 1
                short[short_place[target]] = short[short_count]
                short_place[short[short_count]] = short_place[target]
                stale_count = list_once(
                    partial.stale, stale_count, partial.is_stale, narrow(target)
                )
    sizes[SHORT], sizes[STALE] = short_count, stale_count
    linked, linked_count, link_start = partial.linked, partial.linked_count, problem.link_start
    if previous == ASLEEP and option != ASLEEP:
        partial.awake[sizes[AWAKE]] = sensor
        partial.awake_place[sensor] = sizes[AWAKE]
        sizes[AWAKE] += 1
        linked_count[sensor] = 0
        for entry in range(link_start[sensor], link_start[sensor + 1]):
            near = np.uint32(problem.links[np.uint32(entry)])
            if partial.chosen[near] != ASLEEP or near == len(problem.battery):
                linked[link_start[sensor] + linked_count[sensor]] = near
                linked[link_start[near] + linked_count[near]] = sensor
                linked_count[sensor] += 1
                linked_count[near] += 1
    elif previous != ASLEEP and option == ASLEEP:
        sizes[AWAKE] -= 1
        last = partial.awake[sizes[AWAKE]]
        partial.awake[partial.awake_place[sensor]] = last
        partial.awake_place[last] = partial.awake_place[sensor]
        # Its own list stays, to show where the cover may have come apart.
        for entry in range(link_start[sensor], link_start[sensor] + linked_count[sensor]):
            near = np.uint32(linked[entry])
            linked_count[near] -= 1
            _remove(linked, link_start[near], link_start[near] + linked_count[near], sensor)


@inlined
def _remove(items: Indices, first: int, last: int, item: int) -> None:
    """Overwrite an item of `items[first : last + 1]` with the last of them."""
    place = np.uint32(first)
    while items[place] != item:
        place = np.uint32(place + 1)
    items[place] = items[np.uint32(last)]


@inlined
def put_to_sleep(problem: Problem, partial: PartialCover, sensor: int) -> None:
    set_option(problem, partial, narrow(sensor), narrow(ASLEEP))


@inlined
def wake(problem: Problem, partial: PartialCover, option: int) -> None:
    set_option(problem, partial, problem.sensor[option], narrow(option))


@subroutine
def commit(partial: PartialCover) -> None:
    """Make the present state the one that `roll_back` returns to."""
    for place in range(partial.sizes[CHANGED]):
        partial.before[partial.changed[place]] = _UNCHANGED
    partial.sizes[CHANGED] = 0


@subroutine
def roll_back(problem: Problem, partial: PartialCover) -> None:
    for place in range(partial.sizes[CHANGED]):
        sensor = partial.changed[place]
        if partial.chosen[sensor] != partial.before[sensor]:
            set_option(problem, partial, sensor, partial.before[sensor])
    commit(partial)


@subroutine
def clear(problem: Problem, partial: PartialCover) -> None:
    """Put every sensor to sleep."""
    for place in range(partial.sizes[AWAKE]):
        partial.chosen[partial.awake[place]] = ASLEEP
    for target in range(len(problem.demand)):
        partial.lacking[target] = problem.demand[target]
        partial.short[target] = partial.short_place[target] = partial.stale[target] = target
        partial.is_stale[target] = True
    partial.sizes[AWAKE] = partial.linked_count[len(problem.battery)] = 0
    partial.sizes[SHORT] = partial.sizes[STALE] = len(problem.demand)
    commit(partial)


@subroutine
def store_cover(partial: PartialCover, row: Indices) -> int:
    """Write the chosen options at the start of `row`, and return how many: 0 if too many."""
    if partial.sizes[AWAKE] > len(row):
        return 0
    for place in range(partial.sizes[AWAKE]):
        row[place] = partial.chosen[partial.awake[place]]
    return int(partial.sizes[AWAKE])


@inlined
def list_once(listed: Indices, count: int, marked: Flags, node: int) -> int:
    """Append and mark a node unless it is marked, and return the new count."""
    if marked[node]:
        return count
    marked[node], listed[count] = True, node
    return count + 1

"""A cover under construction, which can undo its latest changes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsnlife.core.arrays import Bits, Flags, Floats, Indices
from wsnlife.core.jit import inlined, narrow, subroutine
from wsnlife.core.options import Options
from wsnlife.heuristics.builders.chance import new_random_state

ASLEEP = -1

# The places in `Draft.sizes`.
AWAKE, SHORT, CHANGED = 0, 1, 2


class Draft(NamedTuple):
    """The state of a cover, then the scratch space of the builders."""

    sizes: Indices
    """How much of `awake`, `short` and `changed` is in use."""
    chosen: Indices
    """Each sensor's option, or `ASLEEP`."""
    awake: Indices
    awake_place: Indices
    lacking: Indices
    """How many more watchers each target needs; negative where it has some to spare."""
    short: Indices
    """The targets that lack watchers."""
    short_place: Indices
    changed: Indices
    """The sensors changed since the last `commit`, whose options were then `before`."""
    before: Indices
    random_state: Bits
    gain: NDArray[np.int64]
    """By option. This and the next three are all 0 between calls."""
    worth: NDArray[np.int64]
    """By target."""
    marked: Flags
    is_neighbour: Flags
    heap_nodes: Indices
    heap_keys: Floats
    distance: Floats
    parent: Indices
    queue: Indices


_UNCHANGED = -2


def new_draft(options: Options, seed: int = 0) -> Draft:
    """A draft with every sensor asleep."""
    nodes, targets = len(options.battery) + 1, len(options.demand)
    # A shortest-path search can hold a node once for each of its links.
    heap_size = 4 * nodes + 2 * len(options.links)
    return Draft(
        sizes=np.array([0, targets, 0], dtype=np.int32),
        chosen=np.full(nodes, ASLEEP, dtype=np.int32),
        awake=np.zeros(nodes, dtype=np.int32),
        awake_place=np.zeros(nodes, dtype=np.int32),
        lacking=options.demand.copy(),
        short=np.arange(targets, dtype=np.int32),
        short_place=np.arange(targets, dtype=np.int32),
        changed=np.zeros(nodes, dtype=np.int32),
        before=np.full(nodes, _UNCHANGED, dtype=np.int32),
        random_state=new_random_state(seed),
        gain=np.zeros(len(options.power), dtype=np.int64),
        worth=np.zeros(targets, dtype=np.int64),
        marked=np.zeros(nodes, dtype=np.bool_),
        is_neighbour=np.zeros(nodes, dtype=np.bool_),
        heap_nodes=np.zeros(heap_size, dtype=np.int32),
        heap_keys=np.zeros(heap_size),
        distance=np.zeros(nodes),
        parent=np.zeros(nodes, dtype=np.int32),
        queue=np.zeros(nodes, dtype=np.int32),
    )


def cover_of(draft: Draft) -> Indices:
    """The draft's options, in order."""
    return np.sort(draft.chosen[draft.awake[: draft.sizes[AWAKE]]])


@inlined
def spare_targets(options: Options, draft: Draft) -> int:
    """How many more targets may go unwatched; negative until the draft watches enough."""
    return int(len(options.demand) - options.required - draft.sizes[SHORT])


@subroutine
def set_option(options: Options, draft: Draft, sensor: int, option: int) -> None:
    """Put a sensor at one of its options, or to sleep."""
    sizes, lacking, short, short_place = draft.sizes, draft.lacking, draft.short, draft.short_place
    previous = draft.chosen[sensor]
    if draft.before[sensor] == _UNCHANGED:
        draft.before[sensor] = previous
        draft.changed[sizes[CHANGED]] = sensor
        sizes[CHANGED] += 1
    draft.chosen[sensor] = option
    short_count = sizes[SHORT]
    if option != ASLEEP:
        for entry in range(options.target_start[option], options.target_start[option + 1]):
            target = np.uint32(options.targets[entry])
            lacking[target] -= 1
            if lacking[target] == 0:
                short_count -= 1
                short[short_place[target]] = short[short_count]
                short_place[short[short_count]] = short_place[target]
    if previous != ASLEEP:
        for entry in range(options.target_start[previous], options.target_start[previous + 1]):
            target = np.uint32(options.targets[entry])
            lacking[target] += 1
            if lacking[target] == 1:
                short[short_count] = target
                short_place[target] = short_count
                short_count += 1
    sizes[SHORT] = short_count
    if previous == ASLEEP and option != ASLEEP:
        draft.awake[sizes[AWAKE]] = sensor
        draft.awake_place[sensor] = sizes[AWAKE]
        sizes[AWAKE] += 1
    elif previous != ASLEEP and option == ASLEEP:
        sizes[AWAKE] -= 1
        last = draft.awake[sizes[AWAKE]]
        draft.awake[draft.awake_place[sensor]] = last
        draft.awake_place[last] = draft.awake_place[sensor]


@inlined
def put_to_sleep(options: Options, draft: Draft, sensor: int) -> None:
    set_option(options, draft, narrow(sensor), narrow(ASLEEP))


@inlined
def wake(options: Options, draft: Draft, option: int) -> None:
    set_option(options, draft, options.sensor[option], narrow(option))


@subroutine
def commit(draft: Draft) -> None:
    """Make the present state the one that `roll_back` returns to."""
    for place in range(draft.sizes[CHANGED]):
        draft.before[draft.changed[place]] = _UNCHANGED
    draft.sizes[CHANGED] = 0


@subroutine
def roll_back(options: Options, draft: Draft) -> None:
    for place in range(draft.sizes[CHANGED]):
        sensor = draft.changed[place]
        if draft.chosen[sensor] != draft.before[sensor]:
            set_option(options, draft, sensor, draft.before[sensor])
    commit(draft)


@subroutine
def clear(options: Options, draft: Draft) -> None:
    """Put every sensor to sleep."""
    for place in range(draft.sizes[AWAKE]):
        draft.chosen[draft.awake[place]] = ASLEEP
    for target in range(len(options.demand)):
        draft.lacking[target] = options.demand[target]
        draft.short[target] = draft.short_place[target] = target
    draft.sizes[AWAKE] = 0
    draft.sizes[SHORT] = len(options.demand)
    commit(draft)


@subroutine
def cost_of(cost: Floats, draft: Draft) -> float:
    total = 0.0
    for place in range(draft.sizes[AWAKE]):
        total += cost[draft.chosen[draft.awake[place]]]
    return total


@subroutine
def store_cover(draft: Draft, row: Indices) -> int:
    """Write the draft's options at the start of `row`, and return how many: 0 if too many."""
    if draft.sizes[AWAKE] > len(row):
        return 0
    for place in range(draft.sizes[AWAKE]):
        row[place] = draft.chosen[draft.awake[place]]
    return int(draft.sizes[AWAKE])

"""Makes a cover minimal: no sensor can sleep or take a cheaper level."""

import numpy as np

from wsnlife.core.arrays import Floats, Indices
from wsnlife.core.jit import inlined, subroutine
from wsnlife.core.options import Options
from wsnlife.heuristics.builders import heap
from wsnlife.heuristics.builders.draft import AWAKE, Draft, put_to_sleep, spare_targets, wake
from wsnlife.heuristics.builders.steiner import is_needed_as_relay


@subroutine
def minimalise(options: Options, cost: Floats, draft: Draft) -> None:
    """Lower each sensor of a complete cover as far as it goes, the dearest first."""
    lower_dearest_first(options, cost, draft, draft.awake, draft.sizes[AWAKE])


@subroutine
def lower_dearest_first(
    options: Options, cost: Floats, draft: Draft, sensors: Indices, count: int
) -> None:
    """The same for the first `count` of these awake sensors alone."""
    keys, nodes, size = draft.heap_keys, draft.heap_nodes, heap.empty()
    for place in range(count):
        sensor = sensors[place]
        if _may_be_lowered(options, draft, sensor):
            size = heap.push(keys, nodes, size, -cost[draft.chosen[sensor]], sensor)
    while size > 0:
        sensor = nodes[0]
        size = heap.pop(keys, nodes, size)
        lower_sensor(options, cost, draft, sensor)


@inlined
def _may_be_lowered(options: Options, draft: Draft, sensor: int) -> bool:
    """A quick test that passes over most sensors: one whose every target needs it is stuck."""
    if options.has_radio or options.required < len(options.demand):
        return True
    option = draft.chosen[sensor]
    for entry in range(options.target_start[option], options.target_start[option + 1]):
        if draft.lacking[np.uint32(options.targets[entry])] < 0:
            return True
    return bool(options.target_start[option] == options.target_start[option + 1])


@subroutine
def lower_sensor(options: Options, cost: Floats, draft: Draft, sensor: int) -> None:
    """Put an awake sensor to sleep, or at its cheapest level, if the cover stays complete."""
    current, start, is_needed = draft.chosen[sensor], options.target_start, draft.worth
    needed = 0
    for entry in range(start[current], start[current + 1]):
        target = np.uint32(options.targets[entry])
        is_needed[target] = draft.lacking[target] == 0
        needed += is_needed[target]
    to_keep = needed - spare_targets(options, draft)
    can_sleep = to_keep <= 0 and not (
        options.has_radio and is_needed_as_relay(options, draft, sensor)
    )
    best = current
    for option in range(options.option_start[sensor], options.option_start[sensor + 1]):
        if can_sleep or cost[option] >= cost[best] or start[option + 1] - start[option] < to_keep:
            continue
        kept = 0
        for entry in range(start[option], start[option + 1]):
            kept += is_needed[np.uint32(options.targets[entry])]
        if kept >= to_keep:
            best = option
    for entry in range(start[current], start[current + 1]):
        is_needed[np.uint32(options.targets[entry])] = 0
    if can_sleep:
        put_to_sleep(options, draft, sensor)
    elif best != current:
        wake(options, draft, best)

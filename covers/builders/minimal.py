"""Makes a cover minimal: no sensor can sleep or take a cheaper level."""

import numpy as np

from wsnlife.core.arrays import Floats, Indices
from wsnlife.covers.builders import heap
from wsnlife.covers.builders.partial_cover import (
    AWAKE,
    PartialCover,
    put_to_sleep,
    spare_targets,
    wake,
)
from wsnlife.covers.builders.steiner import is_needed_as_relay
from wsnlife.covers.jit import inlined, subroutine
from wsnlife.covers.problem import Problem


@subroutine
def minimalise(problem: Problem, cost: Floats, partial: PartialCover) -> None:
    """Lower each sensor of a complete cover as far as it goes, the dearest first."""
    lower_dearest_first(problem, cost, partial, partial.awake, partial.sizes[AWAKE])


@subroutine
def lower_dearest_first(
    problem: Problem, cost: Floats, partial: PartialCover, sensors: Indices, count: int
) -> None:
    """The same for the first `count` of these awake sensors alone."""
    keys, nodes, size = partial.heap_keys, partial.heap_nodes, heap.empty()
    for place in range(count):
        sensor = sensors[place]
        if _may_be_lowered(problem, partial, sensor):
            size = heap.push(keys, nodes, size, -cost[partial.chosen[sensor]], sensor)
    while size > 0:
        sensor = nodes[0]
        size = heap.pop(keys, nodes, size)
        lower_sensor(problem, cost, partial, sensor)


@inlined
def _may_be_lowered(problem: Problem, partial: PartialCover, sensor: int) -> bool:
    """A quick test that passes over most sensors: one whose every target needs it is stuck."""
    if problem.has_radio or problem.required < len(problem.demand):
        return True
    option = partial.chosen[sensor]
    for entry in range(problem.target_start[option], problem.target_start[option + 1]):
        if partial.lacking[np.uint32(problem.targets[entry])] < 0:
            return True
    return bool(problem.target_start[option] == problem.target_start[option + 1])


@subroutine
def lower_sensor(problem: Problem, cost: Floats, partial: PartialCover, sensor: int) -> None:
    """Put an awake sensor to sleep, or at its cheapest level, if the cover stays complete."""
    current, start, is_needed = partial.chosen[sensor], problem.target_start, partial.worth
    needed = 0
    for entry in range(start[current], start[current + 1]):
        target = np.uint32(problem.targets[entry])
        is_needed[target] = partial.lacking[target] == 0
        needed += is_needed[target]
    to_keep = needed - spare_targets(problem, partial)
    can_sleep = to_keep <= 0 and not (
        problem.has_radio and is_needed_as_relay(problem, partial, sensor)
    )
    best = current
    for option in range(problem.option_start[sensor], problem.option_start[sensor + 1]):
        if can_sleep or cost[option] >= cost[best] or start[option + 1] - start[option] < to_keep:
            continue
        kept = 0
        for entry in range(start[option], start[option + 1]):
            kept += is_needed[np.uint32(problem.targets[entry])]
        if kept >= to_keep:
            best = option
    for entry in range(start[current], start[current + 1]):
        is_needed[np.uint32(problem.targets[entry])] = 0
    if can_sleep:
        put_to_sleep(problem, partial, sensor)
    elif best != current:
        wake(problem, partial, best)

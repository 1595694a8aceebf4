"""Makes a cover cheaper by ruin and recreate."""

import numpy as np

from wsnlife.core.arrays import Floats
from wsnlife.covers.builders.contribution import complete_by_contribution
from wsnlife.covers.builders.minimal import lower_dearest_first
from wsnlife.covers.builders.partial_cover import (
    ASLEEP,
    AWAKE,
    CHANGED,
    PartialCover,
    commit,
    put_to_sleep,
    roll_back,
    wake,
)
from wsnlife.covers.builders.random_numbers import below, uniform
from wsnlife.covers.builders.steiner import connect
from wsnlife.covers.jit import inlined, narrow, subroutine
from wsnlife.covers.problem import Problem

# In a cover larger than this, it is quicker to look for redundancy near the change alone.
_LARGE_COVER = 80
_MOST_NEIGHBOURS_RUINED = 3


@subroutine
def complete(
    problem: Problem, cost: Floats, weight: Floats, noise: float, partial: PartialCover
) -> bool:
    """Make the draft a minimal cover under all conditions, and return whether that worked."""
    if not complete_by_contribution(problem, cost, weight, noise, partial):
        return False
    if problem.has_radio and not connect(problem, cost, partial):
        return False
    sensors, count = partial.awake, partial.sizes[AWAKE]
    is_local = not problem.has_radio and problem.required == len(problem.demand)
    if is_local and count > _LARGE_COVER + 8 * partial.sizes[CHANGED]:
        sensors, count = partial.queue, narrow(_list_overlapping(problem, partial))
    lower_dearest_first(problem, cost, partial, sensors, count)
    return True


@subroutine
def try_move(
    problem: Problem, cost: Floats, weight: Floats, partial: PartialCover, sensor: int
) -> None:
    """Rebuild a cover around one awake sensor, and keep the change unless it costs more."""
    commit(partial)
    state, ruined = partial.random_state, partial.chosen[sensor]
    put_to_sleep(problem, partial, sensor)
    if problem.has_radio:
        _wake_cheap_neighbour(problem, cost, partial, sensor)
    for _ in range(below(state, _MOST_NEIGHBOURS_RUINED + 1)):
        neighbour = _awake_neighbour(problem, partial, ruined)
        if neighbour != ASLEEP:
            put_to_sleep(problem, partial, neighbour)
    ruined_cost = cost[ruined]
    cost[ruined] *= 2  # Or the same option would come straight back.
    is_cover = complete(problem, cost, weight, 0.5 * uniform(state), partial)
    cost[ruined] = ruined_cost
    if not is_cover or _extra_cost(cost, partial) > 0:
        roll_back(problem, partial)


@inlined
def improve(
    problem: Problem, cost: Floats, weight: Floats, partial: PartialCover, effort: float
) -> None:
    """Try `effort` moves for each sensor of the cover."""
    for _ in range(int(effort * partial.sizes[AWAKE] + uniform(partial.random_state))):
        sensor = partial.awake[below(partial.random_state, partial.sizes[AWAKE])]
        try_move(problem, cost, weight, partial, sensor)


@inlined
def _wake_cheap_neighbour(
    problem: Problem, cost: Floats, partial: PartialCover, sensor: int
) -> None:
    """The builder ignores links, so it seldom finds a stand-in that both watches and relays."""
    first, last = problem.link_start[sensor], problem.link_start[sensor + 1]
    best, least = ASLEEP, np.inf
    for _ in range(below(partial.random_state, 4) if last > first else 0):
        near = problem.links[first + below(partial.random_state, last - first)]
        if near < len(problem.battery) and partial.chosen[near] == ASLEEP:
            count = problem.option_start[near + 1] - problem.option_start[near]
            option = problem.option_start[near] + below(partial.random_state, count)
            if count > 0 and cost[option] < least:
                best, least = option, cost[option]
    if best != ASLEEP:
        wake(problem, partial, best)


@inlined
def _extra_cost(cost: Floats, partial: PartialCover) -> float:
    extra = 0.0
    for place in range(partial.sizes[CHANGED]):
        sensor = partial.changed[place]
        now, before = partial.chosen[sensor], partial.before[sensor]
        if now != before:
            extra += (0.0 if now == ASLEEP else cost[now]) - (
                0.0 if before == ASLEEP else cost[before]
            )
    return extra


@inlined
def _awake_neighbour(problem: Problem, partial: PartialCover, option: int) -> int:
    """An awake sensor that one option could replace together with this one, if chance finds it."""
    state = partial.random_state
    first, count = problem.target_start[option], problem.target_start[option + 1]
    count -= first
    if count == 0 or partial.sizes[AWAKE] < 4:
        return (
            int(partial.awake[below(state, partial.sizes[AWAKE])])
            if partial.sizes[AWAKE]
            else ASLEEP
        )
    target = problem.targets[first + below(state, count)]
    first, last = problem.watcher_start[target], problem.watcher_start[target + 1]
    bridge = problem.watchers[first + below(state, last - first)]
    first, last = problem.target_start[bridge], problem.target_start[bridge + 1]
    offset = below(state, last - first)
    for step in range(last - first):
        target = problem.targets[first + (offset + step) % (last - first)]
        if partial.lacking[target] < problem.demand[target]:
            for entry in range(problem.watcher_start[target], problem.watcher_start[target + 1]):
                watcher = problem.watchers[entry]
                if partial.chosen[problem.sensor[watcher]] == watcher:
                    return int(problem.sensor[watcher])
    return ASLEEP


@inlined
def _list_overlapping(problem: Problem, partial: PartialCover) -> int:
    """Queue the awake sensors that share a spare target with a changed one; return how many."""
    count = 0
    for place in range(partial.sizes[CHANGED]):
        option = partial.chosen[partial.changed[place]]
        if option == ASLEEP:
            continue
        for at in range(problem.target_start[option], problem.target_start[option + 1]):
            target = problem.targets[at]
            if partial.lacking[target] >= 0:
                continue
            for entry in range(problem.watcher_start[target], problem.watcher_start[target + 1]):
                sensor = problem.sensor[problem.watchers[entry]]
                if partial.chosen[sensor] == problem.watchers[entry] and not partial.marked[sensor]:
                    partial.marked[sensor] = True
                    partial.queue[count] = sensor
                    count += 1
    for place in range(count):
        partial.marked[partial.queue[place]] = False
    return count

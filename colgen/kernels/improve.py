"""Makes a cover cheaper by ruin and recreate."""

import numpy as np

from wsnlife.core.arrays import Floats
from wsnlife.core.jit import inlined, narrow, subroutine
from wsnlife.core.options import Options
from wsnlife.heuristics.builders.chance import below, uniform
from wsnlife.heuristics.builders.contribution import complete_by_contribution
from wsnlife.heuristics.builders.draft import (
    ASLEEP,
    AWAKE,
    CHANGED,
    Draft,
    commit,
    put_to_sleep,
    roll_back,
    wake,
)
from wsnlife.heuristics.builders.minimal import lower_dearest_first
from wsnlife.heuristics.builders.steiner import connect

# In a cover larger than this, it is quicker to look for redundancy near the change alone.
_LARGE_COVER = 80
_MOST_NEIGHBOURS_RUINED = 3


@subroutine
def complete(options: Options, cost: Floats, weight: Floats, noise: float, draft: Draft) -> bool:
    """Make the draft a minimal cover under all conditions, and return whether that worked."""
    if not complete_by_contribution(options, cost, weight, noise, draft):
        return False
    if options.has_radio and not connect(options, cost, draft):
        return False
    sensors, count = draft.awake, draft.sizes[AWAKE]
    is_local = not options.has_radio and options.required == len(options.demand)
    if is_local and count > _LARGE_COVER + 8 * draft.sizes[CHANGED]:
        sensors, count = draft.queue, narrow(_list_overlapping(options, draft))
    lower_dearest_first(options, cost, draft, sensors, count)
    return True


@subroutine
def try_move(options: Options, cost: Floats, weight: Floats, draft: Draft, sensor: int) -> None:
    """Rebuild a cover around one awake sensor, and keep the change unless it costs more."""
    commit(draft)
    state, ruined = draft.random_state, draft.chosen[sensor]
    put_to_sleep(options, draft, sensor)
    if options.has_radio:
        _wake_cheap_neighbour(options, cost, draft, sensor)
    for _ in range(below(state, _MOST_NEIGHBOURS_RUINED + 1)):
        neighbour = _awake_neighbour(options, draft, ruined)
        if neighbour != ASLEEP:
            put_to_sleep(options, draft, neighbour)
    ruined_cost = cost[ruined]
    cost[ruined] *= 2  # Or the same option would come straight back.
    is_cover = complete(options, cost, weight, 0.5 * uniform(state), draft)
    cost[ruined] = ruined_cost
    if not is_cover or _extra_cost(cost, draft) > 0:
        roll_back(options, draft)


@inlined
def improve(options: Options, cost: Floats, weight: Floats, draft: Draft, effort: float) -> None:
    """Try `effort` moves for each sensor of the cover."""
    for _ in range(int(effort * draft.sizes[AWAKE] + uniform(draft.random_state))):
        sensor = draft.awake[below(draft.random_state, draft.sizes[AWAKE])]
        try_move(options, cost, weight, draft, sensor)


@inlined
def _wake_cheap_neighbour(options: Options, cost: Floats, draft: Draft, sensor: int) -> None:
    """The builder ignores links, so it seldom finds a stand-in that both watches and relays."""
    first, last = options.link_start[sensor], options.link_start[sensor + 1]
    best, least = ASLEEP, np.inf
    for _ in range(below(draft.random_state, 4) if last > first else 0):
        near = options.links[first + below(draft.random_state, last - first)]
        if near < len(options.battery) and draft.chosen[near] == ASLEEP:
            count = options.option_start[near + 1] - options.option_start[near]
            option = options.option_start[near] + below(draft.random_state, count)
            if count > 0 and cost[option] < least:
                best, least = option, cost[option]
    if best != ASLEEP:
        wake(options, draft, best)


@inlined
def _extra_cost(cost: Floats, draft: Draft) -> float:
    extra = 0.0
    for place in range(draft.sizes[CHANGED]):
        sensor = draft.changed[place]
        now, before = draft.chosen[sensor], draft.before[sensor]
        if now != before:
            extra += (0.0 if now == ASLEEP else cost[now]) - (
                0.0 if before == ASLEEP else cost[before]
            )
    return extra


@inlined
def _awake_neighbour(options: Options, draft: Draft, option: int) -> int:
    """An awake sensor that one option could replace together with this one, if chance finds it."""
    state = draft.random_state
    first, count = options.target_start[option], options.target_start[option + 1]
    count -= first
    if count == 0 or draft.sizes[AWAKE] < 4:
        return int(draft.awake[below(state, draft.sizes[AWAKE])]) if draft.sizes[AWAKE] else ASLEEP
    target = options.targets[first + below(state, count)]
    first, last = options.watcher_start[target], options.watcher_start[target + 1]
    bridge = options.watchers[first + below(state, last - first)]
    first, last = options.target_start[bridge], options.target_start[bridge + 1]
    offset = below(state, last - first)
    for step in range(last - first):
        target = options.targets[first + (offset + step) % (last - first)]
        if draft.lacking[target] < options.demand[target]:
            for entry in range(options.watcher_start[target], options.watcher_start[target + 1]):
                watcher = options.watchers[entry]
                if draft.chosen[options.sensor[watcher]] == watcher:
                    return int(options.sensor[watcher])
    return ASLEEP


@inlined
def _list_overlapping(options: Options, draft: Draft) -> int:
    """Queue the awake sensors that share a spare target with a changed one; return how many."""
    count = 0
    for place in range(draft.sizes[CHANGED]):
        option = draft.chosen[draft.changed[place]]
        if option == ASLEEP:
            continue
        for at in range(options.target_start[option], options.target_start[option + 1]):
            target = options.targets[at]
            if draft.lacking[target] >= 0:
                continue
            for entry in range(options.watcher_start[target], options.watcher_start[target + 1]):
                sensor = options.sensor[options.watchers[entry]]
                if draft.chosen[sensor] == options.watchers[entry] and not draft.marked[sensor]:
                    draft.marked[sensor] = True
                    draft.queue[count] = sensor
                    count += 1
    for place in range(count):
        draft.marked[draft.queue[place]] = False
    return count

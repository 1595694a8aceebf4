"""Makes a cover cheaper by ruin and recreate, with moves accepted as in simulated annealing."""

from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Floats
from wsnlife.core.jit import expanded, inlined, narrow, subroutine, wide
from wsnlife.covers.builders.connectivity import reconnect
from wsnlife.covers.builders.contribution import complete_by_contribution
from wsnlife.covers.builders.gains import gain_of, update_gains
from wsnlife.covers.builders.minimal import lower_dearest_first
from wsnlife.covers.builders.partial_cover import (
    ASLEEP,
    AWAKE,
    CHANGED,
    SHORT,
    PartialCover,
    commit,
    list_once,
    put_to_sleep,
    roll_back,
    spare_targets,
    wake,
)
from wsnlife.covers.builders.random_numbers import below, uniform
from wsnlife.covers.builders.target_prices import LARGEST_WEIGHT
from wsnlife.covers.problem import Problem

_MOST_SENSORS_COMPARED = 12
_MOST_NEIGHBOURS_RUINED = 2
_MOST_NOISE = 0.3
# Where a target has more watchers, a move tries only this many, so that its work stays bounded.
_WATCHERS_TRIED = 200
# With this many watchers to a target, keeping all gains costs more than summing those tried.
_CROWDED = 500
# Under partial coverage it tries those of several targets.
_TARGETS_TRIED = 2
# Under partial coverage any sensor may use a spare target, so this many far ones are tried too.
_FAR_SENSORS_TRIED = 8


class Guidance(NamedTuple):
    """What local search minimises, and how hard it tries."""

    cost: Floats
    """By option."""
    weight: Floats
    """By target, for the greedy builder."""
    effort: float
    """Moves for each sensor of a cover."""
    temperature: float
    """How much dearer a move may leave the cover on average, as a share of the ruined option."""


class _Raise(NamedTuple):
    option: int
    rate: float
    """Its extra cost for each unit of gain."""
    extra: float


def building_work(problem: Problem) -> float:
    """About the microseconds that a greedy cover takes."""
    return 3 + 0.008 * len(problem.targets) + 0.02 * len(problem.links)


def move_work(problem: Problem) -> float:
    """About the microseconds that a move takes."""
    watchers = min(len(problem.targets) / len(problem.demand), _WATCHERS_TRIED)
    scanned = watchers * len(problem.targets) / max(len(problem.power), 1)
    return 4 + (0.025 if watchers == _WATCHERS_TRIED else 0.007) * scanned + 6 * problem.has_radio


@expanded
def complete(problem: Problem, guidance: Guidance, noise: float, partial: PartialCover) -> bool:
    """Make a minimal cover under all conditions, and return whether that worked."""
    watches = complete_by_contribution(problem, guidance.cost, guidance.weight, noise, partial)
    return watches and _connect_and_prune(problem, guidance.cost, np.inf, partial)


@expanded
def mend(problem: Problem, guidance: Guidance, partial: PartialCover) -> bool:
    """The same, one short target after another in random order, which is less work."""
    watches = _recreate(problem, guidance, 0.0, np.inf, partial)
    return watches and _connect_and_prune(problem, guidance.cost, np.inf, partial)


@expanded
def improve(problem: Problem, guidance: Guidance, partial: PartialCover) -> None:
    for _ in range(int(guidance.effort * partial.sizes[AWAKE] + uniform(partial.random_state))):
        try_move(problem, guidance, partial, _wasteful_sensor(problem, guidance, partial))


@subroutine
def _wasteful_sensor(problem: Problem, guidance: Guidance, partial: PartialCover) -> int:
    """Of a few awake sensors, the one whose cost buys the least weight that the cover needs."""
    chosen, least = narrow(ASLEEP), np.inf
    for _ in range(1 + below(partial.random_state, _MOST_SENSORS_COMPARED)):
        sensor = partial.awake[below(partial.random_state, partial.sizes[AWAKE])]
        option, needed = partial.chosen[sensor], 0.0
        for entry in range(problem.target_start[option], problem.target_start[option + 1]):
            target = np.uint32(problem.targets[entry])
            needed += guidance.weight[target] * (partial.lacking[target] == 0)
        worth = needed / (guidance.cost[option] + 1e-300)
        if chosen == ASLEEP or worth < least:
            chosen, least = sensor, worth
    return chosen


@subroutine
def try_move(problem: Problem, guidance: Guidance, partial: PartialCover, sensor: int) -> None:
    """Rebuild a cover around one awake sensor, and keep the change unless it costs too much."""
    commit(partial)
    cost, state, ruined = guidance.cost, partial.random_state, partial.chosen[sensor]
    for count in range(1 + below(state, _MOST_NEIGHBOURS_RUINED + 1)):
        node = _awake_neighbour(problem, partial, ruined) if count else sensor
        if partial.chosen[node] != ASLEEP:
            put_to_sleep(problem, partial, node)
    ruined_cost, noise = cost[ruined], _MOST_NOISE * uniform(state)
    allowed = -guidance.temperature * ruined_cost * np.log1p(-uniform(state))
    # Pruning seldom wins back more than the ruined option's cost.
    budget = allowed + ruined_cost - _extra_cost(cost, partial)
    cost[ruined] *= 2  # Or the same option would come straight back.
    is_cover = _recreate(problem, guidance, noise, budget + ruined_cost, partial)
    cost[ruined] = ruined_cost
    budget = allowed + ruined_cost - _extra_cost(cost, partial)
    is_cover = is_cover and budget > 0 and _connect_and_prune(problem, cost, budget, partial)
    if not is_cover or _extra_cost(cost, partial) > allowed:
        roll_back(problem, partial)


@subroutine
def _recreate(
    problem: Problem, guidance: Guidance, noise: float, budget: float, partial: PartialCover
) -> bool:
    """Give a short target its watcher of most gain per extra cost, until enough are watched."""
    state = partial.random_state
    tries = _TARGETS_TRIED if problem.required < len(problem.demand) else 1
    while spare_targets(problem, partial) < 0:
        best, short_count = _Raise(wide(ASLEEP), np.inf, 0.0), partial.sizes[SHORT]
        # Under partial coverage some targets may be out of reach, so a new cover goes on looking.
        for attempt in range(tries + short_count * (tries > 1 and budget == np.inf)):
            if attempt >= tries and best.option != ASLEEP:
                break
            # The targets that this move has left short are at the end of the list.
            recent = -spare_targets(problem, partial) if attempt == 0 else short_count
            back = below(state, recent) if attempt < tries else attempt - tries
            target = partial.short[short_count - 1 - back]
            best = _better_raise(problem, guidance, noise, budget, partial, target, best)
        if best.option == ASLEEP:
            return False
        budget -= best.extra
        wake(problem, partial, best.option)
    return True


@expanded
def _better_raise(
    problem: Problem,
    guidance: Guidance,
    noise: float,
    budget: float,
    partial: PartialCover,
    target: int,
    best: _Raise,
) -> _Raise:
    """The target's best watcher within the budget, if it beats `best`."""
    cost, weight, state = guidance.cost, guidance.weight, partial.random_state
    is_crowded = len(problem.watchers) > _CROWDED * len(problem.demand)
    if not is_crowded:
        update_gains(problem, weight, partial)
    first, last = problem.watcher_start[target], problem.watcher_start[target + 1]
    stride = 1 + (last - first) // _WATCHERS_TRIED
    # Under partial coverage, targets beyond those that are still needed are worth nothing.
    most_gain = -spare_targets(problem, partial) * (1 + wide(LARGEST_WEIGHT))
    for entry in range(first + below(state, stride), last, stride):
        option = np.uint32(problem.watchers[np.uint32(entry)])
        current = partial.chosen[np.uint32(problem.sensor[option])]
        extra, gain = cost[option], gain_of(problem, weight, partial, option, is_crowded)
        if current != ASLEEP:
            if problem.power[option] <= problem.power[current]:
                continue
            extra -= cost[current]
            gain -= gain_of(problem, weight, partial, np.uint32(current), is_crowded)
        gain = min(gain, most_gain)
        if gain > 0 and extra < best.rate * gain and extra < budget:
            rate = extra / gain * (1 + noise * uniform(state))
            if rate < best.rate:
                best = _Raise(wide(option), rate, extra)
    return best


@subroutine
def _connect_and_prune(
    problem: Problem, cost: Floats, budget: float, partial: PartialCover
) -> bool:
    """Only what has changed since the last `commit` is looked at."""
    if problem.has_radio and not reconnect(problem, cost, budget, partial):
        return False
    lower_dearest_first(problem, cost, partial, partial.queue, _list_affected(problem, partial))
    return True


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
    """A node linked to this option's, or one that a single option could replace along with it."""
    state, sensor = partial.random_state, problem.sensor[option]
    first = problem.target_start[option]
    count, links = problem.target_start[option + 1] - first, partial.linked_count[sensor]
    if links > 0 and (count == 0 or uniform(state) < 0.5):
        return int(partial.linked[problem.link_start[sensor] + below(state, links)])
    if count == 0 or partial.sizes[AWAKE] < 4:
        return int(partial.awake[below(state, partial.sizes[AWAKE])])
    target = problem.targets[first + below(state, count)]
    first, last = problem.watcher_start[target], problem.watcher_start[target + 1]
    bridge = problem.watchers[first + below(state, last - first)]
    first, last = problem.target_start[bridge], problem.target_start[bridge + 1]
    offset = below(state, last - first)
    for step in range(last - first):
        target = problem.targets[first + (offset + step) % (last - first)]
        watchers = problem.demand[target] - partial.lacking[target]
        if watchers > 0:
            return int(partial.watching[problem.watcher_start[target] + below(state, watchers)])
    return int(sensor)


@inlined
def _list_affected(problem: Problem, partial: PartialCover) -> int:
    """Queue the awake sensors that the changes may have made redundant, and return how many."""
    queue, marked, chosen, count = partial.queue, partial.marked, partial.chosen, wide(0)
    if partial.sizes[CHANGED] >= partial.sizes[AWAKE]:
        for place in range(partial.sizes[AWAKE]):
            queue[place] = partial.awake[place]
        return wide(partial.sizes[AWAKE])
    for place in range(partial.sizes[CHANGED]):
        sensor = partial.changed[place]
        option, first = chosen[sensor], problem.link_start[sensor]
        for entry in range(first, first + partial.linked_count[sensor]):
            if chosen[partial.linked[entry]] != ASLEEP:
                count = list_once(queue, count, marked, partial.linked[entry])
        if option == ASLEEP:
            continue
        count = list_once(queue, count, marked, sensor)
        for at in range(problem.target_start[option], problem.target_start[option + 1]):
            target = np.uint32(problem.targets[at])
            if partial.lacking[target] < 0:
                first = problem.watcher_start[target]
                for entry in range(first, first + problem.demand[target] - partial.lacking[target]):
                    count = list_once(queue, count, marked, partial.watching[entry])
    if len(problem.demand) - problem.required > partial.sizes[SHORT]:
        offset = below(partial.random_state, partial.sizes[AWAKE])
        for step in range(min(_FAR_SENSORS_TRIED, partial.sizes[AWAKE])):
            far = partial.awake[(offset + step) % partial.sizes[AWAKE]]
            count = list_once(queue, count, marked, far)
    for place in range(count):
        marked[queue[place]] = False
    return count

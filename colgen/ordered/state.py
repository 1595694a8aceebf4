"""Rounds in order as arrays, and what a change of one sensor in one round does to them."""

from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Bits, Flags, Floats, Indices
from wsnlife.covers.jit import kernel, subroutine, wide
from wsnlife.covers.problem import Problem

ASLEEP = -1

ROUNDS, COMPLETE, SHORT, STEPS, CHANGES, BEST_CHANGES, WORK = range(7)
"""The places in `State.counters`."""


class State(NamedTuple):
    """Powers count in shares of a battery for one round."""

    limit_start: Indices
    """By sensor, into the next two."""
    limit_rounds: Indices
    is_limited: Flags
    """By limit and by the place of an option among its sensor's."""
    cost: Floats
    """By option: breaks ties toward the energy that is worth least."""
    left: Floats
    option: Indices
    """By sensor and round."""
    changed_at: np.ndarray
    watchers: Indices
    """By round and target."""
    weight: Floats
    watched: Indices
    """By round."""
    short: Indices
    """The rounds that watch too few."""
    place_in_short: Indices
    kept: Indices
    """As `option`, when the rounds were last all covers."""
    is_stale: Flags
    """By round: whether `kept` differs."""
    changes: Indices
    """Rows of (round, old option, new option) of the move that is being tried."""
    best_changes: Indices
    counters: np.ndarray
    random: Bits


@kernel
def load_round(problem: Problem, state: State, cover: Indices) -> None:
    at = open_round(state)
    for option in cover:
        set_option(problem, state, wide(problem.sensor[option]), at, wide(option))


@subroutine
def open_round(state: State) -> int:
    at: int = state.counters[ROUNDS]
    state.counters[ROUNDS] += 1
    state.short[state.counters[SHORT]], state.place_in_short[at] = at, state.counters[SHORT]
    state.counters[SHORT] += 1
    return at


@subroutine
def broken_limit(problem: Problem, state: State, sensor: int, at: int) -> int:
    """One that the run through this round breaks, or -1."""
    for limit in range(state.limit_start[sensor], state.limit_start[sensor + 1]):
        if _counts(problem, state, sensor, at, limit):
            first, last = run_around(problem, state, sensor, at, limit)
            if last - first >= state.limit_rounds[limit]:
                return limit
    return -1


@subroutine
def run_around(problem: Problem, state: State, sensor: int, at: int, limit: int) -> tuple[int, int]:
    first = last = at
    while first > 0 and _counts(problem, state, sensor, first - 1, limit):
        first -= 1
    while last + 1 < state.counters[ROUNDS] and _counts(problem, state, sensor, last + 1, limit):
        last += 1
    return first, last


@subroutine
def _counts(problem: Problem, state: State, sensor: int, at: int, limit: int) -> bool:
    option = state.option[sensor, at]
    return bool(option != ASLEEP and state.is_limited[limit, option - problem.option_start[sensor]])


@subroutine
def gain_of(problem: Problem, state: State, at: int, old: int, new: int) -> float:
    """The weight of the lacking watchers that a change of option supplies, less those it takes."""
    start, targets, gain = problem.target_start, problem.targets, 0.0
    here, end = (start[old], start[old + 1]) if old != ASLEEP else (start[0], start[0])
    there, stop = (start[new], start[new + 1]) if new != ASLEEP else (start[0], start[0])
    state.counters[WORK] += 4 + end - here + stop - there
    while here < end or there < stop:
        lost = targets[here] if here < end else len(problem.demand)
        won = targets[there] if there < stop else len(problem.demand)
        if lost < won and state.watchers[at, lost] <= problem.demand[lost]:
            gain -= state.weight[at, lost]
        elif won < lost and state.watchers[at, won] < problem.demand[won]:
            gain += state.weight[at, won]
        here, there = here + (lost <= won), there + (won <= lost)
    return gain


@subroutine
def set_option(problem: Problem, state: State, sensor: int, at: int, new: int) -> None:
    old, counters = wide(state.option[sensor, at]), state.counters
    was_short = state.watched[at] < problem.required
    for option, sign in (old, -1), (new, 1):
        if option != ASLEEP:
            state.left[sensor] -= sign * problem.power[option]
            for entry in range(problem.target_start[option], problem.target_start[option + 1]):
                target = problem.targets[entry]
                state.watched[at] -= state.watchers[at, target] >= problem.demand[target]
                state.watchers[at, target] += sign
                state.watched[at] += state.watchers[at, target] >= problem.demand[target]
    state.option[sensor, at], state.is_stale[at] = new, True
    if state.watched[at] < problem.required and not was_short:
        state.short[counters[SHORT]], state.place_in_short[at] = at, counters[SHORT]
        counters[SHORT] += 1
    elif state.watched[at] >= problem.required and was_short:
        counters[SHORT] -= 1
        moved = state.short[counters[SHORT]]
        state.short[state.place_in_short[at]] = moved
        state.place_in_short[moved] = state.place_in_short[at]


@subroutine
def power_of(problem: Problem, option: int) -> float:
    return 0.0 if option == ASLEEP else float(problem.power[option])

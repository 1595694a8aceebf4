"""Builds a further round greedily, within the limits. It may leave targets unwatched."""

from wsnlife.colgen.ordered.state import (
    ASLEEP,
    State,
    broken_limit,
    gain_of,
    open_round,
    power_of,
    set_option,
)
from wsnlife.covers.jit import subroutine, wide
from wsnlife.covers.problem import Problem


@subroutine
def add_round(problem: Problem, state: State) -> None:
    """Greedily, by newly watched targets for the share of what is left, then without the idle."""
    at = open_round(state)
    while state.watched[at] < problem.required:
        best, best_rate = wide(ASLEEP), 0.0
        for option in range(len(problem.power)):
            sensor = wide(problem.sensor[option])
            now = wide(state.option[sensor, at])
            extra = problem.power[option] - power_of(problem, now)
            if extra > state.left[sensor] or option == now:
                continue
            state.option[sensor, at] = option
            is_allowed = broken_limit(problem, state, sensor, at) < 0
            state.option[sensor, at] = now
            gain = gain_of(problem, state, at, now, option) if is_allowed else 0.0
            if gain > 0:
                dearer = state.cost[option] - (0.0 if now == ASLEEP else state.cost[now])
                rate = gain * state.left[sensor] ** 2 / max(dearer, 1e-30)
                if rate > best_rate:
                    best, best_rate = option, rate
        if best == ASLEEP:
            return
        set_option(problem, state, wide(problem.sensor[best]), at, wide(best))
    for sensor in range(len(state.left)):
        _lighten(problem, state, sensor, at)


@subroutine
def _lighten(problem: Problem, state: State, sensor: int, at: int) -> None:
    """Take the cheapest level that loses nothing."""
    now = best = wide(state.option[sensor, at])
    for option in range(problem.option_start[sensor] - 1, problem.option_start[sensor + 1]):
        lower = option if option >= problem.option_start[sensor] else ASLEEP
        if power_of(problem, lower) < power_of(problem, best):
            state.option[sensor, at] = lower
            is_allowed = broken_limit(problem, state, sensor, at) < 0
            state.option[sensor, at] = now
            if is_allowed and gain_of(problem, state, at, now, lower) >= 0:
                best = lower
    if best != now:
        set_option(problem, state, sensor, at, best)

"""A local search over rounds in order. Batteries and limits always hold, and coverage is soft.

Each (round, target) has a weight, which grows while it stays unwatched. A step raises one sensor
to watch such a pair, and lowers it in other rounds until its limits and its battery allow that.
All the changes of a step are in different rounds, so their gains simply add up.
"""

from wsnlife.colgen.ordered.new_round import add_round
from wsnlife.colgen.ordered.state import (
    ASLEEP,
    BEST_CHANGES,
    CHANGES,
    COMPLETE,
    ROUNDS,
    SHORT,
    STEPS,
    WORK,
    State,
    broken_limit,
    gain_of,
    power_of,
    run_around,
    set_option,
)
from wsnlife.covers.builders.random_numbers import below
from wsnlife.covers.jit import kernel, subroutine, wide
from wsnlife.covers.problem import Problem

_OPTIONS_TRIED = 16
_ROUNDS_TRIED = 32
_PAIRS_WEIGHTED = 32
TABU_STEPS = 3
_NO_MOVE = -1e30


@kernel
def search(problem: Problem, state: State, most_rounds: int, most_work: int) -> None:
    """Whenever all the rounds are covers, keep them and add one more."""
    counters = state.counters
    most_work += counters[WORK]
    while counters[WORK] < most_work:
        if counters[SHORT] > 0:
            _step(problem, state)
            continue
        for at in range(counters[ROUNDS]):
            if state.is_stale[at]:
                state.is_stale[at] = False
                for sensor in range(len(state.left)):
                    state.kept[sensor, at] = state.option[sensor, at]
        counters[WORK] += counters[ROUNDS] // 8 + 1
        counters[COMPLETE] = counters[ROUNDS]
        if counters[ROUNDS] >= most_rounds:
            return
        add_round(problem, state)


@subroutine
def _step(problem: Problem, state: State) -> None:
    counters = state.counters
    counters[STEPS] += 1
    at = wide(state.short[below(state.random, counters[SHORT])])
    target = _unwatched(problem, state, at)
    first, count = problem.watcher_start[target], 0
    watchers = problem.watcher_start[target + 1] - first
    best_sensor, best_gain, oldest = wide(-1), _NO_MOVE, 0
    offset = below(state.random, max(watchers, 1))
    for place in range(watchers):
        option = wide(problem.watchers[first + (offset + place) % watchers])
        sensor = wide(problem.sensor[option])
        age = counters[STEPS] - state.changed_at[sensor, at]
        if age < TABU_STEPS or _watches(problem, state.option[sensor, at], target):
            continue
        gain = _try(problem, state, sensor, at, option)
        if gain > best_gain or (gain == best_gain and gain > _NO_MOVE and age > oldest):
            best_sensor, best_gain, oldest = sensor, gain, age
            counters[BEST_CHANGES] = counters[CHANGES]
            for row in range(counters[CHANGES]):
                state.best_changes[row, 0] = state.changes[row, 0]
                state.best_changes[row, 2] = state.changes[row, 2]
        count += 1
        if count == _OPTIONS_TRIED:
            break
    if best_sensor >= 0:
        for row in range(counters[BEST_CHANGES]):
            changed = wide(state.best_changes[row, 0])
            set_option(problem, state, best_sensor, changed, wide(state.best_changes[row, 2]))
            state.changed_at[best_sensor, changed] = counters[STEPS]
    for _ in range(min(counters[SHORT], _PAIRS_WEIGHTED) if best_gain <= 0 else 0):
        at = wide(state.short[below(state.random, counters[SHORT])])
        state.weight[at, _unwatched(problem, state, at)] += 1
    counters[WORK] += 20 + watchers


@subroutine
def _try(problem: Problem, state: State, sensor: int, at: int, option: int) -> float:
    """Work out a move into `changes`, and return its gain. The state is left as it was."""
    counters = state.counters
    counters[CHANGES], now = 0, wide(state.option[sensor, at])
    left = state.left[sensor] + power_of(problem, now) - problem.power[option]
    gain = gain_of(problem, state, at, now, option)
    _note(state, sensor, at, option)
    while True:
        limit = broken_limit(problem, state, sensor, at)
        if limit < 0 and left >= 0:
            break
        other, lower, change = _least_loss(problem, state, sensor, at, limit, -left)
        if other < 0 or counters[CHANGES] == len(state.changes):
            gain = _NO_MOVE
            break
        left += power_of(problem, wide(state.option[sensor, other])) - power_of(problem, lower)
        gain += change
        _note(state, sensor, other, lower)
    for row in range(counters[CHANGES]):
        state.option[sensor, state.changes[row, 0]] = state.changes[row, 1]
    return gain


@subroutine
def _least_loss(
    problem: Problem, state: State, sensor: int, at: int, limit: int, lacking: float
) -> tuple[int, int, float]:
    """The round and the option to lower a sensor to, to meet a limit or else to free energy."""
    rounds, first_option = state.counters[ROUNDS], problem.option_start[sensor]
    if limit >= 0:
        first, last = run_around(problem, state, sensor, at, limit)
        first = max(first, at - state.limit_rounds[limit])
        count = min(last, at + state.limit_rounds[limit]) - first + 1
    else:
        first, count = 0, rounds
    offset, tried = below(state.random, count), 0
    best_round, best_option, best_gain, best_score = -1, ASLEEP, 0.0, _NO_MOVE
    for place in range(count):
        other = first + (offset + place) % count
        now = wide(state.option[sensor, other])
        is_tabu = state.counters[STEPS] - state.changed_at[sensor, other] < TABU_STEPS
        if now == ASLEEP or is_tabu or _is_noted(state, other):
            continue
        for option in range(first_option - 1, problem.option_start[sensor + 1]):
            lower = option if option >= first_option else ASLEEP
            freed = problem.power[now] - power_of(problem, lower)
            if limit >= 0:
                if lower != ASLEEP and state.is_limited[limit, lower - first_option]:
                    continue
            elif freed <= 0:
                continue
            state.option[sensor, other] = lower
            is_allowed = lower == ASLEEP or broken_limit(problem, state, sensor, other) < 0
            state.option[sensor, other] = now
            if is_allowed:
                gain = gain_of(problem, state, other, now, lower)
                score = gain + 1e-3 * freed / problem.power[now]
                if limit < 0:
                    score = (score - 2e-3) * max(1.0, lacking / freed)
                if score > best_score:
                    best_round, best_option, best_gain, best_score = other, lower, gain, score
        tried += 1
        if tried == _ROUNDS_TRIED:
            break
    state.counters[WORK] += count // 4
    return best_round, best_option, best_gain


@subroutine
def _unwatched(problem: Problem, state: State, at: int) -> int:
    """One of a short round's unwatched targets, at random."""
    skipped = below(state.random, len(problem.demand) - state.watched[at])
    state.counters[WORK] += len(problem.demand) // 2
    for target in range(len(problem.demand)):
        skipped -= state.watchers[at, target] < problem.demand[target]
        if skipped < 0:
            return target
    return 0


@subroutine
def _watches(problem: Problem, option: int, target: int) -> bool:
    if option != ASLEEP:
        for entry in range(problem.target_start[option], problem.target_start[option + 1]):
            if problem.targets[entry] >= target:
                return bool(problem.targets[entry] == target)
    return False


@subroutine
def _note(state: State, sensor: int, at: int, option: int) -> None:
    row = state.changes[state.counters[CHANGES]]
    row[0], row[1], row[2] = at, state.option[sensor, at], option
    state.option[sensor, at] = option
    state.counters[CHANGES] += 1


@subroutine
def _is_noted(state: State, at: int) -> bool:
    is_noted = False
    for row in range(state.counters[CHANGES]):
        is_noted |= state.changes[row, 0] == at
    return is_noted

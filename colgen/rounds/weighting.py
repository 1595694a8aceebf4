"""The kernel of row-weighting local search: batteries are kept, and unwatched targets gain weight.

A row is a (round, target) pair. A step watches one short row, by the move that gains the most
weight after its sensor has been lowered in other rounds to pay for it.
"""

from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Bits, Flags, Floats, Indices, row_starts
from wsnlife.covers.builders.partial_cover import ASLEEP
from wsnlife.covers.builders.random_numbers import below, new_random_state
from wsnlife.covers.builders.sequence import FULL
from wsnlife.covers.cover_list import Covers
from wsnlife.covers.dominance import nested_sensors
from wsnlife.covers.jit import inlined, kernel, narrow, subroutine, wide
from wsnlife.covers.problem import Problem

# The places in `Rounds.counts`.
OPEN, COMPLETE, SHORT, STEP, VISITS = 0, 1, 2, 3, 4

_ROUNDS_TRIED = 48
_MOST_LOWERED = 4
_TABU_STEPS = 3
_ROWS_WEIGHTED = 32
_IMPOSSIBLE = 1 << 40


class Rounds(NamedTuple):
    counts: Indices
    """Rounds in use, rounds in `best`, short rows, steps, and entries visited in this call."""
    best: Indices
    """By sensor and round: the longest complete schedule, which at first is the start."""
    chosen: Indices
    changed_at: Indices
    awake: Indices
    """By sensor: the rounds in which it is awake, of which there are `awake_count`."""
    awake_count: Indices
    left: Floats
    nests: Flags
    """By sensor: whether each level watches all that the cheaper ones do."""
    lacking: Indices
    """By round and target."""
    weight: Indices
    gain: Indices
    """By round and option: the weight of its targets that are short."""
    held: Indices
    """The same for its targets that have no watcher to spare."""
    short: Indices
    short_place: Indices
    moves: Indices
    """A round and an option in each row: the best move so far, then the one being tried."""
    random_state: Bits


def new_rounds(problem: Problem, start: Covers, capacity: int, seed: int) -> Rounds:
    sensors, targets = len(problem.battery), len(problem.demand)
    best, chosen, changed_at = np.full((3, sensors, capacity), ASLEEP, dtype=np.int32)
    best[problem.sensor[start.members], np.repeat(np.arange(len(start)), start.sizes)] = (
        start.members
    )
    return Rounds(
        counts=np.array([0, len(start), 0, _TABU_STEPS, 0], dtype=np.int32),
        best=best,
        chosen=chosen,
        changed_at=changed_at,
        awake=np.zeros((sensors, capacity), dtype=np.int32),
        awake_count=np.zeros(sensors, dtype=np.int32),
        left=np.full(sensors, FULL - 2e-12),
        nests=nested_sensors(problem),
        lacking=np.tile(problem.demand, (capacity, 1)),
        weight=np.ones((capacity, targets), dtype=np.int32),
        gain=np.tile(np.diff(problem.target_start), (capacity, 1)),
        held=np.tile(np.diff(problem.target_start), (capacity, 1)),
        short=np.zeros(capacity * targets, dtype=np.int32),
        short_place=np.zeros(capacity * targets, dtype=np.int32),
        moves=np.zeros((2, 1 + _MOST_LOWERED, 2), dtype=np.int32),
        random_state=new_random_state(seed),
    )


def best_covers(rounds: Rounds) -> Covers:
    by_round = rounds.best[:, : rounds.counts[COMPLETE]].T
    is_awake = by_round != ASLEEP
    return Covers(row_starts(is_awake.sum(axis=1)), by_round[is_awake])


@kernel
def search_rounds(problem: Problem, rounds: Rounds, most_visits: int) -> None:
    """Visit this many entries. Whenever all rounds are complete, open another if there is room."""
    counts, targets = rounds.counts, len(problem.demand)
    counts[VISITS] = 0
    while counts[VISITS] < most_visits:
        counts[VISITS] += 200
        if counts[SHORT] > 0:
            row = rounds.short[below(rounds.random_state, counts[SHORT])]
            counts[STEP] += 1
            if _watch(problem, rounds, narrow(row // targets), narrow(row % targets)) <= 0:
                _add_weight(problem, rounds)
            continue
        if counts[OPEN] > counts[COMPLETE]:
            counts[COMPLETE] = counts[OPEN]
            for sensor in range(len(rounds.left)):
                for number in range(counts[OPEN]):
                    rounds.best[sensor, number] = rounds.chosen[sensor, number]
        number = counts[OPEN]
        if number == len(rounds.lacking):
            return
        for target in range(targets):
            rounds.short[target] = row = number * targets + target
            rounds.short_place[row] = target
        counts[OPEN], counts[SHORT] = number + 1, targets
        for sensor in range(len(rounds.left)):
            if rounds.best[sensor, number] != ASLEEP:
                _switch(problem, rounds, number, narrow(sensor), rounds.best[sensor, number])


@inlined
def _watch(problem: Problem, rounds: Rounds, number: int, target: int) -> int:
    """Make the best move that watches this row, even a bad one, and return what it gains."""
    best, oldest, size, last_sensor = -_IMPOSSIBLE, 0, 0, ASLEEP
    best_move, move, step = rounds.moves[0], rounds.moves[1], rounds.counts[STEP]
    for entry in range(problem.watcher_start[target], problem.watcher_start[target + 1]):
        option = problem.watchers[entry]
        sensor = problem.sensor[option]
        current, age = rounds.chosen[sensor, number], step - rounds.changed_at[sensor, number]
        if age <= _TABU_STEPS or option == current:
            continue
        score, needed = (
            wide(rounds.gain[number, option]),
            problem.power[option] - rounds.left[sensor],
        )
        if current != ASLEEP:
            if rounds.nests[sensor] and problem.power[option] < problem.power[current]:
                continue
            needed -= problem.power[current]
            score -= (rounds.gain if rounds.nests[sensor] else rounds.held)[number, current]
        # A dearer level than the first that reaches the target is tried now and then.
        if sensor == last_sensor and rounds.nests[sensor] and below(rounds.random_state, 4) > 0:
            continue
        last_sensor, count = sensor, 1
        move[0, 0], move[0, 1] = number, option
        while needed > 0 and score >= best and count <= _MOST_LOWERED:
            loss, freed = _cheapest_lowering(problem, rounds, sensor, needed, count)
            score, needed, count = score - loss, needed - freed, count + 1
        if needed <= 0 and (score > best or (score == best and age > oldest)):
            best, oldest, size = score, age, count
            for place in range(count):
                best_move[place, 0], best_move[place, 1] = move[place, 0], move[place, 1]
    for place in range(size):
        sensor = problem.sensor[best_move[0, 1]]
        _switch(problem, rounds, best_move[place, 0], sensor, best_move[place, 1])
        rounds.changed_at[sensor, best_move[place, 0]] = step
    return best


@inlined
def _cheapest_lowering(
    problem: Problem, rounds: Rounds, sensor: int, needed: float, count: int
) -> tuple[int, float]:
    """Add to the move the lowering of least loss per energy needed. Returns its loss and energy."""
    move, awake_count, step = rounds.moves[1], rounds.awake_count[sensor], rounds.counts[STEP]
    best_rate, best_loss, best_freed, earliest = np.inf, 2 * _IMPOSSIBLE, 0.0, step
    place = below(rounds.random_state, awake_count)
    first, last = problem.option_start[sensor], problem.option_start[sensor + 1]
    rounds.counts[VISITS] += 20 + min(awake_count, _ROUNDS_TRIED) * 3 * (2 + last - first)
    for _ in range(min(awake_count, _ROUNDS_TRIED)):
        place = place + 1 if place + 1 < awake_count else 0
        number = np.uint32(rounds.awake[sensor, place])
        changed_at = rounds.changed_at[sensor, number]
        is_barred = step - changed_at <= _TABU_STEPS
        for earlier in range(count):
            is_barred |= move[earlier, 0] == number
        if is_barred:
            continue
        current = np.uint32(rounds.chosen[sensor, number])
        # The current option stands for sleep.
        for option in range(first, last):
            loss, freed = wide(rounds.held[number, current]), problem.power[current]
            if option != current:
                if not rounds.nests[sensor] or problem.power[option] >= freed:
                    continue
                loss, freed = loss - rounds.held[number, option], freed - problem.power[option]
            rate = (loss + 1e-3 * freed / needed) / min(freed, needed)
            if rate < best_rate or (rate == best_rate and changed_at < earliest):
                best_rate, best_loss, best_freed, earliest = rate, loss, freed, changed_at
                move[count, 0], move[count, 1] = number, ASLEEP if option == current else option
    return best_loss, best_freed


@subroutine
def _switch(problem: Problem, rounds: Rounds, number: int, sensor: int, option: int) -> None:
    """Put a sensor at an option, or to sleep, in one round."""
    previous, lacking, counts = rounds.chosen[sensor, number], rounds.lacking[number], rounds.counts
    rounds.chosen[sensor, number] = option
    awake, start, targets = rounds.awake[sensor], problem.target_start, problem.targets
    if previous == ASLEEP:
        awake[rounds.awake_count[sensor]] = number
        rounds.awake_count[sensor] += 1
    elif option == ASLEEP:
        rounds.awake_count[sensor] -= 1
        for place in range(rounds.awake_count[sensor]):
            if awake[place] == number:
                awake[place] = awake[rounds.awake_count[sensor]]
    new = new_end = old = old_end = narrow(0)
    if option != ASLEEP:
        new, new_end = start[option], start[option + 1]
        rounds.left[sensor] -= problem.power[option]
    if previous != ASLEEP:
        old, old_end = start[previous], start[previous + 1]
        rounds.left[sensor] += problem.power[previous]
    # Both lists are in order, so merging them passes over the targets that they share.
    while new < new_end or old < old_end:
        gained = targets[new] if new < new_end else len(lacking)
        lost = targets[old] if old < old_end else len(lacking)
        new, old = new + (gained <= lost), old + (lost <= gained)
        if gained == lost:
            continue
        target, change = min(gained, lost), 1 if lost < gained else -1
        lacking[target] += change
        # The higher of its lack before and after says which threshold it has crossed.
        threshold, row = lacking[target] + (change < 0), number * len(lacking) + target
        if threshold == 1 and change > 0:
            rounds.short[counts[SHORT]], rounds.short_place[row] = row, counts[SHORT]
            counts[SHORT] += 1
        elif threshold == 1:
            counts[SHORT] -= 1
            moved = rounds.short[counts[SHORT]]
            rounds.short[rounds.short_place[row]], rounds.short_place[moved] = (
                moved,
                rounds.short_place[row],
            )
        if 0 <= threshold <= 1:
            scores = rounds.gain[number] if threshold else rounds.held[number]
            _add_to_watchers(
                problem, rounds, scores, target, change * rounds.weight[number, target]
            )


@inlined
def _add_weight(problem: Problem, rounds: Rounds) -> None:
    count, targets = rounds.counts[SHORT], len(problem.demand)
    offset = below(rounds.random_state, count)
    for step in range(min(count, _ROWS_WEIGHTED)):
        number, target = divmod(rounds.short[(offset + step) % count], targets)
        rounds.weight[number, target] += 1
        _add_to_watchers(problem, rounds, rounds.gain[number], target, wide(1))
        _add_to_watchers(problem, rounds, rounds.held[number], target, wide(1))


@inlined
def _add_to_watchers(
    problem: Problem, rounds: Rounds, scores: Indices, target: int, amount: int
) -> None:
    rounds.counts[VISITS] += 20 + problem.watcher_start[target + 1] - problem.watcher_start[target]
    for entry in range(problem.watcher_start[target], problem.watcher_start[target + 1]):
        scores[np.uint32(problem.watchers[np.uint32(entry)])] += amount

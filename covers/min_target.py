"""The min-target bound: a target is watched no longer than its watchers' batteries last."""

from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Floats, Indices, row_of_entries
from wsnlife.covers.problem import Problem
from wsnlife.covers.rounds import whole_rounds

Pairs = tuple[Indices, Indices, Floats]


class Bound(NamedTuple):
    """An upper bound, with prices under which `battery · prices / cheapest cover` is at most it.

    The prices prove only the continuous figure; whole rounds may bring `value` below that.
    """

    value: float
    prices: Floats


def cheapest_watchers(problem: Problem) -> Pairs:
    """Each (target, sensor) pair that can watch, by target, with the least power that does it."""
    target = row_of_entries(problem.watcher_start)
    sensor = problem.sensor[problem.watchers]
    is_first = np.ones(len(target), dtype=np.bool_)
    is_first[1:] = (target[1:] != target[:-1]) | (sensor[1:] != sensor[:-1])
    first, later = np.flatnonzero(is_first), np.flatnonzero(~is_first)
    power = problem.power[problem.watchers]
    # Powers nearly always rise with the level, and then a sensor's first option is its cheapest.
    is_rising = (power[later] >= power[later - 1]).all()
    least = power[first] if is_rising else np.minimum.reduceat(power, first)
    return target[first], sensor[first], least


def watch_times(
    problem: Problem, round_length: float | None = None, pairs: Pairs | None = None
) -> Floats:
    """How long each target could be watched if it were the only one; in rounds, how many."""
    target, sensor, power = pairs or cheapest_watchers(problem)
    lasts = problem.battery[sensor] / power
    if round_length is not None:
        lasts = whole_rounds(lasts, round_length)
    times = np.bincount(target, weights=lasts, minlength=len(problem.demand)) / problem.demand
    return times if round_length is None else np.floor(times)


def min_target_bound(problem: Problem, round_length: float | None = None) -> Bound:
    """The bound in continuous time, or in whole rounds of `round_length`.

    Where `spare` targets may go unwatched, at least `k - spare` of any `k` targets are watched at
    every moment, so the lifetime is at most their watch times' sum over `k - spare`. The weakest
    `k` give the least such figure, and with nothing to spare it is the weakest target's time.
    """
    target, sensor, power = pairs = cheapest_watchers(problem)
    times = watch_times(problem, round_length, pairs)
    weakest = np.argsort(times, kind="stable")
    spare = len(times) - problem.required
    limits = np.cumsum(times[weakest])[spare:] / np.arange(1, problem.required + 1)
    best = int(np.argmin(limits)) if spare else 0
    value = float(limits[best])
    if round_length is not None:
        value = float(np.floor(value)) * round_length
    is_counted = np.zeros(len(times), dtype=np.bool_)
    is_counted[weakest[: spare + best + 1]] = True
    counted = is_counted[target]
    prices = np.zeros(len(problem.battery))
    np.add.at(prices, sensor[counted], 1 / (power[counted] * problem.demand[target[counted]]))
    return Bound(value, prices / (best + 1))

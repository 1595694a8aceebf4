"""Lets each sensor pick a configuration: one way to spend its battery on whole rounds.

A battery that holds a few rounds at uneven powers always keeps a remainder. The energy row alone
does not see that, and branching on it is slow.
"""

from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Floats, indices, row_of_entries, take_rows
from wsnlife.covers.dominance import nested_sensors
from wsnlife.covers.problem import Problem, sensor_options
from wsnlife.covers.rounds import FULL
from wsnlife.models.sparse.aggregated import AggregatedIndex
from wsnlife.models.sparse.program import Program

_MOST_LISTED = 20_000
_MOST_CONFIGURATIONS = 200_000


class Configurations(NamedTuple):
    """One sensor's."""

    options: np.ndarray
    """By rising power."""
    rounds: np.ndarray | None
    """Rows of rounds by option, or None if there are too many to list."""
    nests: bool


def list_configurations(problem: Problem, sensors: np.ndarray) -> list[Configurations]:
    most, is_nested = _MOST_CONFIGURATIONS // max(len(sensors), 1), nested_sensors(problem)
    known: dict[tuple[bytes, bool], np.ndarray | None] = {}
    listed = []
    for sensor in sensors.tolist():
        own, nests = np.array(sensor_options(problem, sensor)), bool(is_nested[sensor])
        own = own[np.argsort(problem.power[own], kind="stable")]  # Ties as in `nested_sensors`.
        key = problem.power[own].tobytes(), nests
        if key not in known:
            rounds = maximal_configurations(problem.power[own], nests)
            known[key] = None if rounds is None or len(rounds) > most else rounds
        listed.append(Configurations(own, known[key], nests))
    return listed


def add_configurations(program: Program, index: AggregatedIndex, problem: Problem) -> None:
    """A sensor with too many configurations keeps just its energy row."""
    several = np.flatnonzero(np.diff(problem.option_start) > 1)
    for own, rounds, _ in list_configurations(problem, several):
        if rounds is not None:
            picked = program.variables(len(rounds), upper=1.0, integer=True)
            program.put(program.constraints(1, lower=1.0, upper=1.0), picked, 1.0)
            within = program.constraints(len(own), upper=0.0)
            program.put(within, index.times[own], 1.0)
            row, level = np.nonzero(rounds)
            program.put(within[level], picked[row], -rounds[row, level])


def limit_rounds_by_level(program: Program, index: AggregatedIndex, problem: Problem) -> None:
    """A sensor's rounds at a level or dearer ones are no more than fit at that level alone."""
    own_start, own = take_rows(problem.option_start, indices(index.times), problem.sensor)
    option = row_of_entries(own_start)
    is_as_dear = problem.power[own] >= problem.power[option]
    rows = program.constraints(len(problem.power), upper=np.floor(FULL / problem.power))
    program.put(rows[option[is_as_dear]], own[is_as_dear], 1.0)


def maximal_configurations(draws: Floats, nests: bool) -> np.ndarray | None:
    """Rows of rounds by level, for rising draws, to which no round can be added.

    Where levels nest, a row is also left out if one of its rounds could move up a level.
    """
    if draws[0] < 1e-6:  # The remainder is negligible, and the counts could overflow.
        return None
    configurations, left = np.zeros((1, 0), dtype=np.int64), np.array([FULL])
    for draw in draws[:0:-1]:
        if (left / draw + 1).sum() > _MOST_LISTED:
            return None
        choices = (left / draw).astype(np.int64) + 1
        counts = np.arange(choices.sum()) - np.repeat(np.cumsum(choices) - choices, choices)
        configurations = np.column_stack((counts, np.repeat(configurations, choices, axis=0)))
        left = np.maximum(np.repeat(left, choices) - counts * draw, 0.0)
    cheapest = (left / draws[0]).astype(np.int64)
    configurations, left = np.column_stack((cheapest, configurations)), left - cheapest * draws[0]
    if not nests:
        return configurations
    can_rise = (configurations[:, :-1] > 0) & (np.diff(draws) < left[:, np.newaxis] - 1e-13)
    return np.asarray(configurations[~can_rise.any(axis=1)])

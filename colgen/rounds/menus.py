"""Lets each sensor pick one of the ways to spend its battery on whole rounds.

A battery that holds a few rounds at uneven powers always keeps a remainder. The energy row alone
does not see that, and branching on it is slow.
"""

from typing import NamedTuple

import numpy as np

from wsnlife.colgen.kernels.sweep import FULL
from wsnlife.core.arrays import Floats, indices, row_of_entries, take_rows
from wsnlife.covers.problem import Problem, sensor_options, watched_by
from wsnlife.models.sparse.aggregated import Layout
from wsnlife.models.sparse.program import Program

_MOST_LISTED = 20_000
_MOST_WAYS = 200_000


class Menu(NamedTuple):
    problem: np.ndarray
    ways: np.ndarray
    """Rows of rounds by option."""
    picked: np.ndarray
    """The variable of each way."""


def add_menus(program: Program, layout: Layout, problem: Problem) -> list[Menu]:
    """A sensor with too many ways gets no menu, and keeps just its energy row."""
    most_ways = _MOST_WAYS // len(problem.battery)
    listed: dict[tuple[bytes, bool], np.ndarray | None] = {}
    menus = []
    for sensor in np.flatnonzero(np.diff(problem.option_start) > 1).tolist():
        own = np.array(sensor_options(problem, sensor))
        own = own[np.argsort(problem.power[own])]
        sets = [set(watched_by(problem, option).tolist()) for option in own]
        nests = all(map(set.issubset, sets, sets[1:]))
        key = problem.power[own].tobytes(), nests
        if key not in listed:
            listed[key] = ways_to_spend(problem.power[own], nests)
        ways = listed[key]
        if ways is None or len(ways) > most_ways:
            continue
        picked = program.variables(len(ways), most=1.0, whole=True)
        program.put(program.constraints(1, least=1.0, most=1.0), picked, 1.0)
        within = program.constraints(len(own), most=0.0)
        program.put(within, layout.times[own], 1.0)
        way, level = np.nonzero(ways)
        program.put(within[level], picked[way], -ways[way, level])
        menus.append(Menu(own, ways, picked))
    return menus


def limit_rounds_by_level(program: Program, layout: Layout, problem: Problem) -> None:
    """A sensor's rounds at a level or dearer ones are no more than fit at that level alone."""
    own_start, own = take_rows(problem.option_start, indices(layout.times), problem.sensor)
    option = row_of_entries(own_start)
    is_as_dear = problem.power[own] >= problem.power[option]
    rows = program.constraints(len(problem.power), most=np.floor(FULL / problem.power))
    program.put(rows[option[is_as_dear]], own[is_as_dear], 1.0)


def ways_to_spend(draws: Floats, nests: bool) -> np.ndarray | None:
    """Rows of rounds by level, for rising draws, to which no round can be added.

    Where levels nest, a way is also left out if one of its rounds could move up a level.
    """
    if draws[0] < 1e-6:  # The remainder is negligible, and the counts could overflow.
        return None
    ways, left = np.zeros((1, 0), dtype=np.int64), np.array([FULL])
    for draw in draws[:0:-1]:
        if (left / draw + 1).sum() > _MOST_LISTED:
            return None
        choices = (left / draw).astype(np.int64) + 1
        counts = np.arange(choices.sum()) - np.repeat(np.cumsum(choices) - choices, choices)
        ways = np.column_stack((counts, np.repeat(ways, choices, axis=0)))
        left = np.maximum(np.repeat(left, choices) - counts * draw, 0.0)
    cheapest = (left / draws[0]).astype(np.int64)
    ways, left = np.column_stack((cheapest, ways)), left - cheapest * draws[0]
    if not nests:
        return ways
    can_rise = (ways[:, :-1] > 0) & (np.diff(draws) < left[:, np.newaxis] - 1e-13)
    return np.asarray(ways[~can_rise.any(axis=1)])

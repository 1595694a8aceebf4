"""Lifts the coefficients of each battery's row, so that every relaxation knows of whole rounds.

A battery of 1.85 lasts for one round at a power of 1, or for two at 0.9. The same rounds fit if the
first kind draws the whole battery and the second half of it, and no LP can then spend a remainder.
"""

import numpy as np

from wsnlife.core.arrays import Floats
from wsnlife.covers.problem import Problem
from wsnlife.models.sparse.configurations import list_configurations

_SENSORS = range(251, 5_001)
"""A smaller network is left to the programs over configurations. A larger one takes too long."""
_MOST_OPTIONS, _MOST_ROUNDS = 3, 10
"""With more options, or more rounds at the dearest, some configuration leaves next to nothing."""
_CHEAPER = 0.999
"""The builders take a higher draw for a higher level, so no draw may reach the next."""


def lifted_sensors(problem: Problem) -> np.ndarray:
    """Those whose draws `with_lifted_draws` may raise. They are the same before and after."""
    if len(problem.battery) not in _SENSORS:
        return np.arange(0)
    counts, dearest = np.diff(problem.option_start), np.zeros(len(problem.battery))
    np.maximum.at(dearest, problem.sensor, problem.power)
    rounds_are_few = dearest * (_MOST_ROUNDS + 1) > 1 + 1e-9
    return np.flatnonzero((counts > 1) & (counts <= _MOST_OPTIONS) & rounds_are_few)


def with_lifted_draws(problem: Problem) -> Problem:
    """Batteries are 1, and a power is a draw per round. Just the same configurations fit."""
    power = problem.power.copy()
    for options, rounds, _ in list_configurations(problem, lifted_sensors(problem)):
        if rounds is not None:
            power[options] = _lifted(power[options], rounds)
    return problem._replace(power=power)


def _lifted(draws: Floats, configurations: np.ndarray) -> Floats:
    """From the dearest down, raise each draw until a configuration with it empties the battery.

    The draws keep their order, so a configuration still fits if one with higher levels does.
    """
    highest = 1.0
    for level in reversed(range(len(draws))):
        using = configurations[configurations[:, level] > 0]
        room = (1 - using @ draws) / using[:, level]
        draws[level] += max(room.min(initial=highest - draws[level]), 0.0)
        highest = _CHEAPER * draws[level]
    return draws

"""What whole rounds add to one sensor's battery, which is a knapsack of its levels' draws."""

from collections.abc import Iterator

import numpy as np

from wsnlife.core.arrays import Floats
from wsnlife.covers.problem import Problem, sensor_options
from wsnlife.covers.rounds import SLACK, whole_rounds

# Rounding gains nothing on a count that is ten times any lifetime.
_LARGEST_LIMIT = 1e10


def spendable(problem: Problem, round_length: float) -> Floats:
    """Each battery as far as whole rounds can draw it: a sensor of one level keeps a remainder."""
    energy = problem.battery * SLACK
    single = np.flatnonzero(np.diff(problem.option_start) == 1)
    draw = problem.power[problem.option_start[single]] * round_length
    energy[single] = whole_rounds(problem.battery[single] / draw) * draw
    return energy


def rounding_cuts(problem: Problem, round_length: float) -> Iterator[tuple[range, Floats, float]]:
    """Chvátal–Gomory cuts: a battery's row divided by one level's draw, and rounded down.

    Each is a sensor's options, the weight of a round of each, and the limit on their sum.
    """
    for sensor in np.unique(problem.sensor).tolist():
        own = sensor_options(problem, sensor)
        draws = problem.power[own] * round_length
        for divisor in (np.unique(draws) * (1 - 1e-14)).tolist():
            limit = float(np.floor(problem.battery[sensor] * SLACK / divisor))
            if 0 < limit <= _LARGEST_LIMIT:
                yield own, np.floor(draws / divisor), limit

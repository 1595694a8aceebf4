"""Where a MIP solver's bound on a number of rounds counts as a proof."""

import numpy as np

from wsnlife.covers.problem import Problem

MOST_COUNTED = 1e4
"""A solver's tolerances are about 1e-6, so up to this count they add up to 1% of a round."""


def mip_can_count(problem: Problem, round_length: float, most_rounds: float) -> bool:
    """Whether no row must tell one round from the next among more than `MOST_COUNTED` of them.

    A battery's row counts in rounds at the sensor's cheapest level, up to all that it can draw.
    """
    owners = np.flatnonzero(np.diff(problem.option_start))
    draw, first = problem.power * round_length, problem.option_start[owners]
    drawn = np.minimum(problem.battery[owners], most_rounds * np.maximum.reduceat(draw, first))
    counted = drawn / np.minimum.reduceat(draw, first)
    return bool(counted.max(initial=most_rounds) <= MOST_COUNTED)

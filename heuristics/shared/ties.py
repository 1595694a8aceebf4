"""Keeps rounding errors from deciding ties."""

import numpy as np

from wsnlife.core.arrays import Floats
from wsnlife.covers.problem import Problem

# Every number up to 16 divides this, so the usual ratios of powers come out whole and add exactly.
_LEAST_POWER = 720_720 * 10_000.0


def in_standard_units(problem: Problem, round_length: float) -> Problem:
    """The same numbers, bit for bit, whatever unit of energy the problem is written in.

    Rounding to 13 digits removes what the unit left in the last bits, and moves a figure a
    thousand times less than the verifier allows.
    """
    figures = np.append(problem.battery / round_length, problem.power)
    values, places = np.unique(figures / problem.power.min() * _LEAST_POWER, return_inverse=True)
    rounded = np.array([float(f"{value:.12e}") for value in values.tolist()])[places]
    battery, power = np.split(rounded, [len(problem.battery)])
    return problem._replace(battery=battery * round_length, power=power)


def coarse(values: Floats) -> Floats:
    """Without the last bits, so that rounding does not decide what the paper calls a tie."""
    fraction, exponent = np.frexp(values)
    return np.asarray(np.ldexp(np.rint(fraction * 2.0**36), exponent))

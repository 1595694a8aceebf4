"""What is left in the batteries as one cover runs after another."""

import math
from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Flags, Floats, Indices
from wsnlife.core.jit import kernel
from wsnlife.covers.dominance import affordable_options
from wsnlife.covers.problem import Problem
from wsnlife.covers.rounds import SLACK

# In continuous time, a battery with less than this share left is empty but for rounding.
_DUST = 1e-12


class _Batteries(NamedTuple):
    """One tuple is far quicker to hand to a kernel, step after step, than its arrays are."""

    option_start: Indices
    owner: Indices
    power: Floats
    battery: Floats
    left: Floats
    rounding_error: Floats
    usable: Flags
    round_length: float


class ResidualEnergy:
    """With a `round_length`, covers run for whole rounds."""

    def __init__(self, problem: Problem, round_length: float | None) -> None:
        self.left = problem.battery.copy()
        """By sensor."""
        self.usable = affordable_options(problem, round_length)
        """By option: whether its sensor can still pay for it."""
        self._batteries = _Batteries(
            option_start=problem.option_start,
            owner=problem.sensor,
            power=problem.power,
            battery=problem.battery,
            left=self.left,
            rounding_error=np.zeros(len(self.left)),
            usable=self.usable,
            round_length=float(round_length or 0),
        )

    def cost(self, by_option: Floats) -> Floats:
        """The same costs, but infinite where the sensor cannot pay."""
        return np.where(self.usable, by_option, np.inf)

    def spend(self, cover: Indices, wanted: float = math.inf) -> float:
        """Run a cover for the wanted time, or as much of it as can be paid for, and return that."""
        return _spend(cover, float(wanted), self._batteries)


@kernel
def _spend(cover: Indices, duration: float, batteries: _Batteries) -> float:
    option_start, owner, power = batteries.option_start, batteries.owner, batteries.power
    battery, residual, usable = batteries.battery, batteries.left, batteries.usable
    rounding_error, round_length = batteries.rounding_error, batteries.round_length
    slack, lasts = SLACK - 1 if round_length else 0.0, np.inf
    for option in cover:
        if not usable[option]:
            return 0.0
        sensor = owner[option]
        lasts = min(lasts, (residual[sensor] + slack * battery[sensor]) / power[option])
    if round_length:
        lasts = max(1.0, np.floor(lasts / round_length)) * round_length
        duration = np.rint(duration / round_length) * round_length
    duration = min(duration, lasts)
    for option in cover:
        sensor = owner[option]
        # Kahan summation: millions of small steps would otherwise drift past the tolerance.
        drawn = duration * power[option] + rounding_error[sensor]
        left = residual[sensor] - drawn
        rounding_error[sensor] = (left - residual[sensor]) + drawn
        residual[sensor] = left
        for level in range(option_start[sensor], option_start[sensor + 1]):
            if round_length:
                usable[level] &= left + slack * battery[sensor] >= power[level] * round_length
            else:
                usable[level] &= left > _DUST * battery[sensor]
    return duration

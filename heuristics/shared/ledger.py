"""The batteries and the schedule of a heuristic that runs one cover after another."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from wsnlife.core.arrays import Flags, Floats, Indices
from wsnlife.covers.dominance import affordable_options
from wsnlife.covers.jit import kernel
from wsnlife.covers.rounds import SLACK, whole_rounds
from wsnlife.covers.task import Outcome, Task
from wsnlife.heuristics.shared.tally import Tally

# In continuous time, a battery with less than this share left is empty but for rounding.
_DUST = 1e-12


class Ledger:
    """Runs each cover for `step`, or for as long as its batteries last if that is less.

    With a `unit`, durations are whole multiples of it.
    """

    def __init__(self, task: Task, step: float, unit: float | None) -> None:
        problem = task.problem
        self.residual = problem.battery.copy()
        """The energy left, by sensor."""
        self.usable = affordable_options(problem, unit)
        """By option: whether its sensor can still pay for it."""
        self.tally = Tally(task)
        self._options = problem
        self._rounding_error = np.zeros(len(problem.battery))
        self._is_whole = unit is not None
        # Counting in steps keeps a sum of millions of equal durations exact.
        self._measure = unit or (step if math.isfinite(step) else 1.0)
        self._most = max(1.0, float(whole_rounds(step, unit))) if unit else step / self._measure

    @classmethod
    def in_rounds(cls, task: Task) -> "Ledger":
        """One round a cover, in either time model."""
        return cls(task, task.round_length, task.round_length)

    def cost(self, by_option: Floats) -> Floats:
        """The same costs, but infinite where the sensor cannot pay."""
        return np.where(self.usable, by_option, np.inf)

    def run(self, cover: Indices) -> bool:
        """Add the cover to the schedule, unless one of its sensors cannot pay for it."""
        problem = self._options
        count = _spend(
            cover,
            problem.option_start,
            problem.sensor,
            problem.power,
            problem.battery,
            self.residual,
            self._rounding_error,
            self.usable,
            self._measure,
            self._most,
            self._is_whole,
        )
        if count > 0:
            self.tally.add(cover, count)
        return count > 0

    def run_all(self, next_cover: Callable[[], Indices | None]) -> None:
        """Run covers until there is none left, or no time."""
        while not self.tally.out_of_time():
            cover = next_cover()
            if cover is None or not self.run(cover):
                return

    def outcome(self, statistics: Mapping[str, float] | None = None) -> Outcome:
        return Outcome(
            covers=self.tally.covers(),
            durations=self.tally.amounts() * self._measure,
            cut_short=self.tally.cut_short,
            statistics={"steps": self.tally.steps, **(statistics or {})},
        )


@kernel
def _spend(
    cover: Indices,
    option_start: Indices,
    owner: Indices,
    power: Floats,
    battery: Floats,
    residual: Floats,
    rounding_error: Floats,
    usable: Flags,
    measure: float,
    most: float,
    is_whole: bool,
) -> float:
    """Draw the cover's energy, and return how many times `measure` it ran."""
    slack = SLACK - 1 if is_whole else 0.0
    count = most
    for option in cover:
        sensor = owner[option]
        if not usable[option]:
            return 0.0
        count = min(count, (residual[sensor] + slack * battery[sensor]) / power[option] / measure)
    if is_whole:
        count = max(1.0, np.floor(count))
    for option in cover:
        sensor = owner[option]
        # Kahan summation: millions of small steps would otherwise drift past the tolerance.
        drawn = count * measure * power[option] + rounding_error[sensor]
        left = residual[sensor] - drawn
        rounding_error[sensor] = (left - residual[sensor]) + drawn
        residual[sensor] = left
        for level in range(option_start[sensor], option_start[sensor + 1]):
            if is_whole:
                usable[level] &= left + slack * battery[sensor] >= power[level] * measure
            else:
                usable[level] &= left > _DUST * battery[sensor]
    return count

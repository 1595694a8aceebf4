"""The dimensions and units of the integer program, whichever library builds it."""

from dataclasses import dataclass, replace

import numpy as np

from wsnlife.core.arrays import Floats, Indices, indices
from wsnlife.core.errors import UnsupportedError
from wsnlife.core.instance import Instance
from wsnlife.covers.dominance import affordable_options, useful_options
from wsnlife.covers.hops import is_a_flow
from wsnlife.covers.min_target import min_target_bound
from wsnlife.covers.problem import Problem, keep_options, without_radio
from wsnlife.covers.reduction import has_one_cover, reduced
from wsnlife.covers.rounds import SLACK
from wsnlife.models.shortcuts import DOMINANCE

MAX_SIZE = 6_000_000
"""In coefficients, with a variable or a row counted as several. It takes about 1 GB to solve."""

CONTINUOUS_WEIGHT = 1e3
"""The objective of a lifetime of one unit, which keeps absolute tolerances far below the gap."""

# A draw is capped here for the solver's sake. That only relaxes the program.
_HEAVIEST_DRAW = 1e8


@dataclass(frozen=True)
class Horizon:
    """Slots that are rounds, or in continuous time slots of free duration."""

    problem: Problem
    rounds: bool
    ceiling: float
    """An upper bound on the lifetime."""
    round_length: float = 1.0
    most_slots: int | None = None
    """In continuous time, where fewer than one for each sensor are known to do."""

    @property
    def unit(self) -> float:
        """The time that a slot lasts at most, and that the program counts as 1."""
        return self.round_length if self.rounds else self.ceiling

    @property
    def weight(self) -> float:
        return 1.0 if self.rounds else CONTINUOUS_WEIGHT

    @property
    def slot_count(self) -> int:
        """A basic solution of the packing LP has at most one cover per sensor."""
        if self.rounds:
            return round(self.ceiling / self.round_length)
        return self.most_slots or int(np.count_nonzero(np.diff(self.problem.option_start)))

    def energy(self) -> tuple[Floats, Floats]:
        """Each option's draw per unit and each sensor's allowance, in figures near 1."""
        problem = self.problem
        draw = problem.power * self.unit
        if not self.rounds:
            share = np.minimum(draw / problem.battery[problem.sensor], _HEAVIEST_DRAW)
            return share, np.ones(len(problem.battery))
        least = np.full(len(problem.battery), np.inf)
        np.minimum.at(least, problem.sensor, draw)
        return draw / least[problem.sensor], problem.battery * SLACK / least

    @property
    def is_too_large(self) -> bool:
        problem = self.problem
        items = len(problem.power) + len(problem.battery) + len(problem.demand)
        per_slot = 400 + len(problem.targets) + 12 * (items + len(problem.links))
        return per_slot * self.slot_count * (1 if self.rounds else 2) > MAX_SIZE

    def check_size(self) -> None:
        if self.is_too_large:
            raise UnsupportedError(
                f"the integer program would have {self.slot_count:,} slots of "
                f"{len(self.problem.power):,} (sensor, level) pairs, which is too large to build: "
                "use the method colgen"
            )


def horizon_for(
    instance: Instance, problem: Problem, round_length: float | None, plain: bool
) -> tuple[Horizon, Indices]:
    """Slots for the min-target bound, and the index in `problem` of each option that they hold."""
    usable, original = usable_options(instance, problem, round_length, plain)
    ceiling = min_target_bound(problem, round_length).value
    horizon = Horizon(usable, round_length is not None, ceiling, round_length or 1.0)
    if instance.traffic and round_length is None and is_a_flow(instance):
        # A slot then holds only the sources, and one flow over the whole lifetime connects them.
        usable = without_radio(usable)
        most_slots = 1 if has_one_cover(reduced(usable).problem) else None
        horizon = replace(horizon, problem=usable, most_slots=most_slots)
    horizon.check_size()
    return horizon, original


def usable_options(
    instance: Instance, problem: Problem, round_length: float | None, plain: bool = False
) -> tuple[Problem, Indices]:
    """The options worth a variable, and their indices. `plain` keeps the dominated ones too."""
    keeps_dominated = plain or not instance.conditions <= DOMINANCE
    kept = (affordable_options if keeps_dominated else useful_options)(problem, round_length)
    return keep_options(problem, kept), indices(np.flatnonzero(kept))

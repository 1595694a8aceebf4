"""A quick schedule to start from, and durations that no battery is overdrawn by."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Floats, Indices, indices
from wsnlife.core.deadline import Deadline
from wsnlife.covers.problem import Problem
from wsnlife.covers.residual_energy import ResidualEnergy
from wsnlife.covers.selection import Selection


class FlatSchedule(NamedTuple):
    """A schedule in terms of options."""

    covers: list[Indices]
    durations: Floats

    @property
    def lifetime(self) -> float:
        return float(self.durations.sum())


NO_SCHEDULE = FlatSchedule([], np.zeros(0))


def payable(
    problem: Problem,
    covers: Sequence[Indices],
    wanted: Iterable[float],
    round_length: float | None,
    merges: bool = True,
) -> FlatSchedule:
    """The schedule cut back where a solver's tolerance overdrew. It `merges` equal covers."""
    energy = ResidualEnergy(problem, round_length)
    merged: dict[tuple[int, ...], float] = {}
    for place, (cover, duration) in enumerate(zip(covers, wanted, strict=True)):
        if duration > 0 and (paid := energy.spend(indices(cover), duration)) > 0:
            key = (0 if merges else place, *sorted(cover.tolist()))
            merged[key] = merged.get(key, 0.0) + paid
    return FlatSchedule([indices(key[1:]) for key in merged], np.array(list(merged.values())))


def first_rounds(
    problem: Problem,
    covers: Sequence[Indices],
    wanted: Iterable[float],
    round_length: float,
    lifetime: float = math.inf,
) -> FlatSchedule:
    """The schedule in its order, up to `lifetime` or to the first round that cannot be paid for."""
    energy, left = ResidualEnergy(problem, round_length), np.rint(lifetime / round_length)
    durations: list[float] = []
    for cover, duration in zip(covers, wanted, strict=True):
        count = min(round(duration / round_length), left)
        paid = round(energy.spend(indices(cover), count * round_length) / round_length)
        durations.append(paid * round_length)
        left -= paid
        if paid < count or left == 0:
            break
    runs = np.flatnonzero(durations).tolist()
    return FlatSchedule([covers[at] for at in runs], np.array(durations)[runs])


def greedy_schedule(
    problem: Problem, round_length: float | None, deadline: Deadline
) -> FlatSchedule:
    """Wake every sensor, rest the weakest ones that can be spared, run that cover, and repeat."""
    selection, energy = Selection(problem), ResidualEnergy(problem, round_length)
    covers, durations = [], []
    while not deadline.expired:
        allowed = np.flatnonzero(energy.usable).tolist()
        if not wake_all(selection, allowed):
            break
        within_means = set(allowed)
        for sensor in sorted(selection.chosen, key=lambda at: energy.left[at]):
            selection.lighten(sensor, within_means)
        cover = indices(sorted(selection.chosen.values()))
        duration = energy.spend(cover, round_length or math.inf)
        if duration == 0:
            break
        covers.append(cover)
        durations.append(duration)
    return payable(problem, covers, durations, round_length)


def wake_all(selection: Selection, allowed: list[int]) -> bool:
    """Select the widest level of every sensor in some connected part that makes a cover."""
    by_width = sorted(allowed, key=lambda option: len(selection.targets[option]))
    widest = {selection.sensor[option]: option for option in by_width}
    while widest:
        part = set(widest)
        if selection.problem.has_radio:
            start = selection.base if selection.problem.has_base else min(widest)
            part &= selection.reached(start, widest)
        selection.reset([widest.pop(sensor) for sensor in sorted(part)])
        if selection.watches_enough or selection.problem.has_base:
            return selection.watches_enough
    return False

"""Builds schedules in order, a slot at a time: from given covers, and then greedily."""

import math

import numpy as np

from wsnlife.core.arrays import Flags, Floats, Indices, indices
from wsnlife.core.deadline import Deadline
from wsnlife.covers.consecutive import Ordered
from wsnlife.covers.greedy_schedule import FlatSchedule, wake_all
from wsnlife.covers.residual_energy import ResidualEnergy
from wsnlife.covers.selection import Selection

MOST_SLOTS = 100_000
# Slots are single rounds unless that would make more than this many.
_USUAL_SLOTS = 5_000


class Sequence:
    """A schedule that grows at its end. `ceiling` is a bound on its rounds."""

    def __init__(self, ordered: Ordered, ceiling: int, deadline: Deadline) -> None:
        from scipy.sparse import csr_array

        self._problem, limits, self._round_length = ordered
        self._deadline, self._stride = deadline, math.ceil(ceiling / _USUAL_SLOTS)
        self._energy = ResidualEnergy(self._problem, self._round_length)
        self._limit = np.array([min(limit.rounds, ceiling + 1) for limit in limits], dtype=np.int64)
        self._owner = indices([limit.sensor for limit in limits])
        self._run = np.zeros(len(limits), dtype=np.int64)
        pairs = [(at, row) for row, limit in enumerate(limits) for at in limit.options]
        options, rows = indices(pairs).reshape(-1, 2).T
        shape = len(self._problem.power), len(limits)
        self._limits_of = csr_array((np.ones(len(pairs)), (options, rows)), shape=shape)
        self._covers: list[Indices] = []
        self._rounds: list[int] = []

    @property
    def schedule(self) -> FlatSchedule:
        return FlatSchedule(self._covers, np.array(self._rounds) * self._round_length)

    def interleave(self, given: FlatSchedule, phases: Floats | float = 0.5) -> None:
        """Run these covers, each time the one that is furthest behind among those allowed.

        A cover's phase, from 0 up to 1, is the part of a round that it counts as having run.
        """
        wanted = np.rint(given.durations / self._round_length)
        left = wanted.copy()
        counts = np.array([self._counted(cover) for cover in given.covers])
        while self._goes_on and left.any():
            is_allowed = ~counts[:, self._run >= self._limit].any(axis=1)
            behind = np.where(is_allowed & (left > 0), (left - phases) / wanted, 0.0)
            if not behind.any():
                return
            at = int(behind.argmax())
            left[at] -= self._append(given.covers[at], counts[at], left[at]) or left[at]

    def extend(self) -> None:
        """Wake all that may, and rest the sensors nearest a limit first, and then the emptiest."""
        selection, battery = Selection(self._problem), self._problem.battery
        while self._goes_on:
            must_rest = self._limits_of @ (self._run >= self._limit) > 0
            allowed = np.flatnonzero(self._energy.usable & ~must_rest).tolist()
            if not wake_all(selection, allowed):
                return
            strain, may_use = np.zeros(len(battery)), set(allowed)
            np.maximum.at(strain, self._owner, self._run + 1 >= self._limit)
            strain -= self._energy.left / np.where(battery > 0, battery, 1)
            for sensor in sorted(selection.chosen, key=lambda at: -strain[at]):
                selection.lighten(sensor, may_use)
            cover = indices(sorted(selection.chosen.values()))
            if not self._append(cover, self._counted(cover), math.inf):
                return

    @property
    def _goes_on(self) -> bool:
        """The first slot is built even without time, so that there is something to return."""
        return not self._covers or (len(self._covers) < MOST_SLOTS and not self._deadline.expired)

    def _counted(self, cover: Indices) -> Flags:
        """By limit: whether the cover counts toward it."""
        is_used = np.zeros(len(self._problem.power))
        is_used[cover] = 1
        return np.asarray(is_used @ self._limits_of > 0)

    def _append(self, cover: Indices, counted: Flags, most: float) -> int:
        wanted = min(most, (self._limit - self._run)[counted].min(initial=self._stride))
        rounds = round(self._energy.spend(cover, wanted * self._round_length) / self._round_length)
        if rounds:
            self._run = (self._run + rounds) * counted
            self._covers.append(cover)
            self._rounds.append(rounds)
        return rounds

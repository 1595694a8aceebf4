"""Collects a heuristic's covers, and stops it early enough to have them verified in time."""

import numpy as np

from wsnlife.core.arrays import Floats, Indices
from wsnlife.core.errors import UnsupportedError
from wsnlife.covers.task import Task

MAX_ENTRIES = 20_000_000
"""The most (slot, sensor) pairs in a schedule: a few gigabytes once it is a result."""

# What it costs to turn a schedule into a verified result, on the slow side.
_SECONDS_PER_SLOT = 2e-5
_SECONDS_PER_ENTRY = 1.5e-6
_SECONDS_PER_ROUTED_ENTRY = 3e-5


def finishing_seconds(task: Task, cover_size: int) -> float:
    """The time to set aside for one more slot."""
    per_entry = _SECONDS_PER_ROUTED_ENTRY if task.problem.has_radio else _SECONDS_PER_ENTRY
    return _SECONDS_PER_SLOT + cover_size * per_entry


class Tally:
    """An amount for each distinct cover, in the order of first use."""

    def __init__(self, task: Task) -> None:
        self.steps = 0
        self.cut_short = False
        self._task = task
        self._amounts: dict[bytes, float] = {}
        self._entries = 0
        self._set_aside = 0.0

    def add(self, cover: Indices, amount: float) -> None:
        """The cover's options must be in order."""
        key = cover.tobytes()
        self.steps += 1
        if key in self._amounts:
            self._amounts[key] += amount
            return
        self._amounts[key] = amount
        self._entries += len(cover)
        self._set_aside += finishing_seconds(self._task, len(cover))
        if self._entries > MAX_ENTRIES:
            raise UnsupportedError(
                f"the schedule has grown past {MAX_ENTRIES:,} (slot, sensor) pairs: "
                "use longer steps, or a shorter time limit"
            )

    def out_of_time(self) -> bool:
        """Whether to stop now. A yes is remembered as the reason for stopping."""
        self.cut_short |= self._task.deadline.remaining <= self._set_aside
        return self.cut_short

    def covers(self) -> list[Indices]:
        return [np.frombuffer(key, dtype=np.int32) for key in self._amounts]

    def amounts(self) -> Floats:
        return np.array(list(self._amounts.values()), dtype=np.float64)

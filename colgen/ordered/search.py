"""The best schedule in order, beside the search without limits that guides it."""

from collections.abc import Sequence

import numpy as np

from wsnlife.colgen.coverage.rounds.search import CoverageRounds
from wsnlife.core.arrays import Floats
from wsnlife.covers.consecutive import RunLimit
from wsnlife.covers.cover_list import Covers, FlatSchedule
from wsnlife.covers.rounds import FULL


class OrderedSearch(CoverageRounds):
    """Every bound without the limits holds with them, but no such schedule need."""

    def __init__(self, unordered: CoverageRounds, limits: Sequence[RunLimit]) -> None:
        super().__init__(unordered.relaxed, unordered.bound)
        self.unordered, self.limits = unordered, limits

    @property
    def bound(self) -> int:
        return min(self._bound, self.unordered.bound)

    @property
    def limits_bind(self) -> bool:
        return self.lifetime < self.unordered.lifetime or self.unordered.is_exhausted

    @property
    def shortfall(self) -> float:
        """The schedule without limits counts too: it gives the covers to interleave."""
        lacking = self.bound - min(self.unordered.lifetime, self.bound)
        return self.bound - self.lifetime + 0.3 * lacking

    def offer_schedule(self, covers: Covers, counts: Floats) -> int:
        """The rounds must keep the limits. They end before the first that overdraws a battery."""
        if counts.sum() <= self.lifetime:
            return 0
        columns, counts = self.model.columns(covers), counts.copy()
        while len(counts) and columns.loads(counts).max() > FULL:
            counts[np.flatnonzero(counts)[-1]] -= 1
        running = np.flatnonzero(counts)
        return self._keep_if_longer(FlatSchedule(covers.take(running), counts[running]))

"""The best schedule and bound in whole rounds, beside the continuous search that guides them."""

import math

import numpy as np

from wsnlife.colgen.search import Search
from wsnlife.core.arrays import Floats
from wsnlife.core.result import relative_gap
from wsnlife.covers.cover_list import NO_SCHEDULE, Covers, FlatSchedule
from wsnlife.covers.rounds import FULL
from wsnlife.covers.trimming import affordable_counts


def rounded_down(bound: float) -> int:
    """The most rounds that prices allow. Exact pricing knows a cover's cost to about 1e-10."""
    return math.floor(bound * (1 + 1e-9) + 1e-6)


class RoundSearch:
    """The incumbent's durations are counts of rounds. Only the `offer_` methods change it."""

    def __init__(self, relaxed: Search, bound: int) -> None:
        self.relaxed, self.model = relaxed, relaxed.model
        self.budget, self.deadline = relaxed.budget, relaxed.deadline
        self.incumbent, self.lifetime, self._bound = NO_SCHEDULE, 0, bound
        self.is_exhausted = False
        """Set where an exact search finds no longer schedule, but its word is no proof."""
        self.promising_covers = Covers.of()
        """Those that are cheap at the duals of an LP that knows of whole rounds."""

    @property
    def bound(self) -> int:
        return min(self._bound, rounded_down(self.relaxed.bound))

    @property
    def gap(self) -> float:
        return relative_gap(self.lifetime, self.bound)

    @property
    def shortfall(self) -> float:
        """The continuous schedule counts too: it gives the prices and the start for rounding."""
        return self.bound - self.lifetime + 0.3 * max(self.bound - self.relaxed.lifetime, 0.0)

    @property
    def is_nearly_closed(self) -> bool:
        """Whether so few rounds are open that exact methods are a better bet than local search."""
        return self.bound - self.lifetime <= 1 + min(self.bound // 100, 2)

    @property
    def is_far(self) -> bool:
        """Whether so many rounds are open that no exact method will close them."""
        return self.bound - self.lifetime > 5 + self.bound // 50

    @property
    def relaxation_may_help(self) -> bool:
        """Whether the continuous optimum could still be under the bound."""
        relaxed = self.relaxed
        return relaxed.lifetime < self.bound - 1e-7 and relaxed.gap > 1e-10

    def offer_bound(self, bound: int) -> None:
        """A bound below a schedule in hand can only be the solver's error."""
        if bound >= self.lifetime:
            self._bound = min(self._bound, bound)

    def offer_schedule(self, covers: Covers, counts: Floats) -> int:
        """Run each cover as often as asked and as the batteries allow, and keep that if longer.

        Returns how many rounds that gains.
        """
        if counts.sum() <= self.lifetime:
            return 0
        columns = self.model.columns(covers)
        is_overdrawn = columns.loads(counts) > FULL
        if is_overdrawn.any():
            harm = columns.costs(is_overdrawn.astype(np.float64))
            self.relaxed.charge(15.0 * float(np.count_nonzero(harm)))
            counts = affordable_counts(columns, counts, harm)
        return self._keep_if_longer(covers.merged(counts))

    def _keep_if_longer(self, schedule: FlatSchedule) -> int:
        gain = max(round(schedule.lifetime) - self.lifetime, 0)
        if gain:
            self.incumbent, self.lifetime = schedule, self.lifetime + gain
            self.budget.keep_back(self.model.finishing_seconds(schedule.covers))
        return gain

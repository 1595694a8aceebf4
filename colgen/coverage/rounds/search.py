"""A search in whole rounds whose covers watch targets, with what its local searches share."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wsnlife.colgen.coverage.search import CoverageSearch
from wsnlife.colgen.round_search import RoundSearch, rounded_down
from wsnlife.core.arrays import Floats
from wsnlife.covers.consecutive import RunLimit
from wsnlife.covers.cover_list import NO_SCHEDULE, Covers, FlatSchedule
from wsnlife.covers.problem import keep_options
from wsnlife.covers.rounds import FULL
from wsnlife.covers.task import Cuts
from wsnlife.models.sparse.lifting import lifted_sensors

MOST_FREE_ROUNDS = 1000
"""Local search moves at most this many rounds. The rest keep the covers of the best schedule."""


class WarmStart(NamedTuple):
    """Where local search starts from."""

    rounds: int
    covers: Covers
    """One for each of the first rounds. They may be unfinished."""


class Residual(NamedTuple):
    """The problem that is left once some rounds have run."""

    search: CoverageSearch
    origin: np.ndarray
    """The original index of each of its options."""
    covers: Covers
    counts: Floats
    """The rounds that have run."""


class CoverageRounds(RoundSearch):
    relaxed: CoverageSearch
    limits: Sequence[RunLimit] = ()
    """On rounds in a row."""

    def __init__(self, relaxed: CoverageSearch, bound: int) -> None:
        super().__init__(relaxed, bound)
        self.problem = relaxed.problem
        self.configuration_lp = 0.0
        """Its last value in a dive. Only below the bound can an LP over configurations help."""
        self.cuts: Cuts | None = None
        """The last that proved the bound."""
        self._level_prices: tuple[int, Floats] | None = None
        self._warm_starts: list[WarmStart] = []
        self.target_costs: Floats = np.zeros(len(relaxed.problem.demand))
        """What each target has lately cost to watch, in the dive and in local search."""
        self.balanced = NO_SCHEDULE
        """The slots of the coarse sweeps. They nearly fit, long before a large master shows it."""

    @property
    def guide(self) -> FlatSchedule:
        """The best guess at the continuous optimum."""
        return max(self.relaxed.incumbent, self.balanced, key=lambda schedule: schedule.lifetime)

    @property
    def limits_bind(self) -> bool:
        """Whether the limits, and not the batteries alone, keep the schedule from growing."""
        return False

    @property
    def warm_starts(self) -> list[WarmStart]:
        """Those that local search has yet to try, and that would be longer than the incumbent."""
        # One far beyond the incumbent comes from a bound that is out of reach.
        most = min(self.bound, 1.06 * self.lifetime + 2)
        return [start for start in self._warm_starts if self.lifetime < start.rounds <= most]

    def offer_cuts(self, bound: int, cuts: Cuts) -> None:
        if self.lifetime <= bound <= self.bound:
            self._bound, self.cuts = bound, cuts

    @property
    def level_prices(self) -> Floats | None:
        """By option, if the bound rests on such prices."""
        if self.bound == rounded_down(self.relaxed.bound) and len(lifted_sensors(self.problem)):
            return self.relaxed.costs(self.relaxed.prices)
        bound, prices = self._level_prices or (None, None)
        return prices if bound == self.bound else None

    def offer_level_prices(self, bound: int, prices: Floats) -> None:
        if self.lifetime <= bound < self.bound:
            self._bound, self._level_prices = bound, (bound, prices)

    def offer_warm_start(self, start: WarmStart) -> None:
        self._warm_starts.append(start)

    def take_warm_start(self) -> WarmStart:
        """The latest, which the best informed stage has made."""
        *self._warm_starts, latest = self.warm_starts
        return latest

    def offer_target_costs(self, costs: Floats) -> None:
        self.target_costs = self.target_costs / 2 + costs / (costs.max() or 1.0)

    def residual(self, covers: Covers, counts: Floats) -> Residual:
        relaxed, problem = self.relaxed, self.problem
        if not counts.any():
            return Residual(relaxed, np.arange(len(problem.power)), Covers.of(), np.zeros(0))
        left = np.maximum(1 - covers.loads(problem, counts), 0.0) + (FULL - 1) / 2
        affordable = problem.power <= left[problem.sensor]
        rest = keep_options(problem, affordable)
        search = relaxed.subproblem(rest._replace(power=rest.power / left[rest.sensor]))
        search.offer_guide(relaxed.guide * left)
        return Residual(search, np.flatnonzero(affordable), covers, counts)

    def freed(self, most: int) -> tuple[Residual, Covers]:
        """Free at most this many rounds, spread over the incumbent's covers, and return them."""
        covers, counts = self.incumbent
        share = min(most / max(self.lifetime, 1), 1.0)
        # Each cover gets its share, and a rare one a few rounds more, as these are hard to place.
        ends = np.floor(np.cumsum(counts) * share + self.relaxed.random.random() * (share < 1))
        free = np.diff(ends, prepend=0.0) + (most // (4 * len(counts) + 1) if share < 1 else 0)
        free = np.minimum(free, counts)
        residual = self.residual(covers, counts - free)
        return residual, FlatSchedule(covers, free).by_round().in_part(residual.origin)

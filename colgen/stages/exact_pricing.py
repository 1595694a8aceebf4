"""Exact pricing: finds a cover that the oracles missed, or proves the bound."""

from dataclasses import replace

import numpy as np

from wsnlife.colgen.loop import Added, Stage
from wsnlife.colgen.search import Search
from wsnlife.core.arrays import Floats
from wsnlife.covers.cover_list import Covers

_FIRST_WORK = 150_000.0
"""The limit on a search. It doubles whenever one ends at it."""
_SMOOTHING = 0.5
_MOST_SMOOTHING = 0.95
"""The weight of the bound's prices against the master's duals: the share of the gap to be left."""
_CUTOFF = 1 + 1e-9
_USUAL_SHARE = 0.8
_SMALL_MASTER_SHARE = 2.0
"""The few covers of one search are worth more where the master takes them in quickly."""
_PROMISING_SHARE = 4.0
_HOPELESS_SHARE = 0.1
_DELAY_PER_GAP = 50.0
"""In a large network with a wide gap, even the first search is likely to end with nothing."""
_NEGLIGIBLE = 1e-9
_FLEETING = 1e-6
"""The master's tolerances overlook a draw that lasts under `_FLEETING` of the lifetime.

Its sensor's price is raised by a `_NEGLIGIBLE` share of the mean, which prices it out.
"""


class ExactPricing(Stage):
    """In-out separation (Ben-Ameur and Neto, 2007), between the bound's prices and the duals.

    A cover that costs under 1 there can lengthen the schedule. With none, those prices are a bound.
    The nearer they are to the bound's, the shorter the search and the less it proves.
    """

    name = "exact pricing"

    def __init__(self, search: Search, is_quick: bool = False) -> None:
        """Unless it is quick, it waits until the oracles find next to nothing."""
        self._search, self._is_quick, self._most_work = search, is_quick, _FIRST_WORK
        self._last_work: float | None = None
        self._share, self._smoothing = _USUAL_SHARE, _SMOOTHING

    def least_share(self) -> float:
        return self._share

    def next_work(self) -> float | None:
        search = self._search
        is_due = search.is_stalled or (self._is_quick and search.master.prices.any())
        if not is_due or search.is_exhausted:
            return None
        if self._last_work is None:
            delay = 1 + _DELAY_PER_GAP * search.gap if search.master.is_large else 1.0
            return 1 + delay * search.model.exact_work(self._prices())
        return 1 + self._last_work

    def step(self) -> Added:
        search, smoothing = self._search, self._smoothing
        prices = smoothing * search.prices + (1 - smoothing) * self._prices()
        # Until a cover is known, one is wanted at any cost, or else the proof that there is none.
        cutoff = _CUTOFF if search.master.prices.any() else np.inf
        pricing = replace(search.pricing_at(prices), cutoff=cutoff)
        found = search.model.cheapest_cover(pricing, self._most_work)
        if found.lower_bound > 0:
            search.offer_bound(prices / found.lower_bound)
        if added := search.master.add_improving(Covers.of(found.covers)):
            search.solve_master()
        self._last_work = found.work
        if not found.finished and (found.work >= self._most_work or not added):
            self._last_work = self._most_work = 2 * self._most_work
            self._share = max(self._share / (2 if added else 4), _HOPELESS_SHARE)
            if not added:
                self._smoothing = min((1 + smoothing) / 2, _MOST_SMOOTHING)
        elif added:
            usual = _USUAL_SHARE if search.master.is_large else _SMALL_MASTER_SHARE
            self._share = max(self._share / 2, usual)
            self._smoothing = max(smoothing, _SMOOTHING)
        elif smoothing > 0:
            self._share, self._smoothing = _PROMISING_SHARE, max(2 * smoothing - 1, 0.0)
            self._most_work = max(self._most_work, 4 * found.work)
        elif not search.refine_master():
            search.report_pricing_failure(is_exact=True)
        return {self.name: added}

    def _prices(self) -> Floats:
        """The master's duals, without those that only interior point keeps above 0."""
        search, master = self._search, self._search.master
        if not master.prices.any():
            return search.prices
        is_noise = master.prices < 10 * master.tolerance * master.prices.mean()
        prices = np.where(is_noise, 0.0, master.prices)
        is_fleeting = search.model.highest_draw * prices.sum() * _FLEETING > 1
        prices[is_fleeting] += _NEGLIGIBLE * prices.mean()
        return prices

"""Exact pricing: finds a cover that the oracles missed, or proves the bound."""

from dataclasses import replace

import numpy as np

from wsnlife.colgen.loop import Added, Stage
from wsnlife.colgen.search import Search
from wsnlife.core.arrays import Floats
from wsnlife.covers.cover_list import Covers

_FIRST_WORK = 300_000.0
"""The limit on a search. It grows whenever one ends at it."""
_SMOOTHING = 0.5
_MOST_SMOOTHING = 0.95
"""The share of the gap that a proof is to leave."""
_NARROW_GAP = 0.007
"""Within it, smoothing hardly shortens a search, and a small master soon takes in what it finds."""
_MOST_RAISE = 1.3
"""Without LP bounds, the duals are raised instead, by at most this."""
_CUTOFF = 1 + 1e-9
_FIRST_SHARE, _PROMISING_SHARE, _HOPELESS_SHARE = 0.8, 10.0, 0.1
_SMALL_MASTER_SHARE, _LARGE_MASTER_SHARE = 2.0, 0.2
"""The few covers of one search seldom repay solving a large master, until nothing else does."""
_HOPELESS_BOUND = 0.95
"""A search that stops with its bound below this share of a cover's cost is far from a proof."""
_DELAY_PER_GAP = 50.0
"""In a large network with a wide gap, even the first search is likely to end with nothing."""
_NEGLIGIBLE = 1e-9
_FLEETING = 1e-6
"""The master's tolerances overlook a draw that lasts under `_FLEETING` of the lifetime.

Its sensor's price is raised by a `_NEGLIGIBLE` share of the mean, which prices it out.
"""


class ExactPricing(Stage):
    """In-out separation: it searches at prices between the bound's and the master's duals.

    A cover that costs under 1 there can lengthen the schedule. With none, those prices are a bound.
    The nearer they are to the bound's, the shorter the search and the less it proves.
    """

    name = "exact pricing"

    def __init__(self, search: Search, has_lp_bounds: bool = False) -> None:
        """A search that LP bounds steer is quick. Any other waits until the oracles stall."""
        self._search, self._has_lp_bounds, self._most_work = search, has_lp_bounds, _FIRST_WORK
        self._last_work: float | None = None
        self._share, self._smoothing = _FIRST_SHARE, _SMOOTHING

    def least_share(self) -> float:
        return self._share

    def next_work(self) -> float | None:
        search = self._search
        is_due = search.is_stalled or (self._has_lp_bounds and search.master.prices.any())
        if not is_due or search.is_exhausted:
            return None
        if self._last_work is None:
            delay = 1 + _DELAY_PER_GAP * search.gap if search.master.is_large else 1.0
            return 1 + delay * search.model.exact_work(self._duals())
        return 1 + self._last_work

    def step(self) -> Added:
        search, master, smoothing = self._search, self._search.master, self._smoothing
        if search.gap < _NARROW_GAP and not master.is_large and smoothing <= _SMOOTHING:
            smoothing = 0.0
        prices, bound = self._smoothed(smoothing), search.bound
        # Until a cover is known, one is wanted at any cost, or else the proof that there is none.
        cutoff = _CUTOFF if master.prices.any() else np.inf
        pricing = replace(search.pricing_at(prices), cutoff=cutoff)
        found = search.model.cheapest_cover(pricing, self._most_work)
        if found.lower_bound > 0:
            search.offer_bound(prices / found.lower_bound)
        if added := master.add_improving(Covers.of(found.covers)):
            search.solve_master()
        self._last_work = found.work
        if not found.finished and (found.work >= self._most_work or not added):
            self._last_work = self._most_work = 2 * self._most_work
            is_hopeless = self._has_lp_bounds or 0 < found.lower_bound < _HOPELESS_BOUND
            least = _HOPELESS_SHARE if is_hopeless else _FIRST_SHARE
            self._share = max(self._share / (4 if is_hopeless and not added else 2), least)
            if self._has_lp_bounds and not added:
                self._smoothing = min((1 + self._smoothing) / 2, _MOST_SMOOTHING)
        elif added:
            self._share, self._smoothing = self._share_after_covers(), max(smoothing, _SMOOTHING)
        elif smoothing > 0:
            self._share = _PROMISING_SHARE
            if self._has_lp_bounds or search.bound == bound:
                self._smoothing = max(2 * smoothing - 1, 0.0)
            self._most_work = max(self._most_work, 4 * found.work)  # The next part is harder.
        elif not search.refine_master():
            search.report_pricing_failure(is_exact=True)
        return {self.name: added}

    def _share_after_covers(self) -> float:
        is_large = self._search.master.is_large
        if is_large and not self._search.is_stalled:
            return _LARGE_MASTER_SHARE
        is_quick = self._has_lp_bounds and not is_large
        return max(self._share / 2, _SMALL_MASTER_SHARE if is_quick else _FIRST_SHARE)

    def _smoothed(self, smoothing: float) -> Floats:
        """Prices that would leave this share of the gap, were every cover to cost 1 under them."""
        search, duals = self._search, self._duals()
        if self._has_lp_bounds:  # The LP's value is concave in the prices, and is 1 at the bound's.
            return smoothing * search.prices + (1 - smoothing) * duals
        # A search without one is the shorter, the higher the lowest prices are.
        return duals * min(1 + smoothing * (search.bound / duals.sum() - 1), _MOST_RAISE)

    def _duals(self) -> Floats:
        """The master's duals, without those that only interior point keeps above 0."""
        search, master = self._search, self._search.master
        if not master.prices.any():
            return search.prices
        is_noise = master.prices < 10 * master.tolerance * master.prices.mean()
        prices = np.where(is_noise, 0.0, master.prices)
        is_fleeting = search.model.highest_draw * prices.sum() * _FLEETING > 1
        prices[is_fleeting] += _NEGLIGIBLE * prices.mean()
        return prices

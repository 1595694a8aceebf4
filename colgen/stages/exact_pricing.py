"""Exact pricing: finds a cover that the oracles missed, or proves the bound."""

import numpy as np

from wsnlife.colgen.loop import Added, Stage
from wsnlife.colgen.search import Search
from wsnlife.core.arrays import Floats
from wsnlife.covers.cover_list import Covers

_FIRST_WORK = 300_000.0
"""The limit on a search. It grows threefold whenever one ends at it with nothing."""
_HALVING_GAP = 0.02
_MOST_RAISE = 1.3
"""A search among the covers that cost under 1 is far shorter at higher prices.

So while the gap is larger than this, they are raised to prove only half of it.
"""
_USUAL_SHARE = 0.6
_PROMISING_SHARE = 4.0
_HOPELESS_SHARE = 0.1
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
    name = "exact pricing"

    def __init__(self, search: Search) -> None:
        self._search, self._most_work = search, _FIRST_WORK
        self._last_work: float | None = None
        self._share = _USUAL_SHARE

    def least_share(self) -> float:
        return self._share

    def next_work(self) -> float | None:
        search = self._search
        if not search.is_stalled or search.is_exhausted:
            return None
        if self._last_work is None:
            delay = 1 + _DELAY_PER_GAP * search.gap if search.master.is_large else 1.0
            return 1 + delay * search.model.exact_work(self._prices())
        return 1 + self._last_work

    def step(self) -> Added:
        search, prices, bound = self._search, self._prices(), self._search.bound
        is_raised = search.gap > _HALVING_GAP
        if is_raised:
            prices = prices * min((1 + search.bound / prices.sum()) / 2, _MOST_RAISE)
        found = search.model.cheapest_cover(search.pricing_at(prices), self._most_work)
        if found.lower_bound > 0:
            search.offer_bound(prices / found.lower_bound)
        has_halved = is_raised and search.bound < 0.999 * bound
        if added := search.master.add_improving(Covers.of(found.covers)):
            search.solve_master()
        self._last_work = found.work
        if has_halved:  # The next half is harder.
            self._share = _PROMISING_SHARE
            self._most_work = max(1.5 * self._most_work, 4 * found.work)
        elif not found.finished and 0 < found.lower_bound < _HOPELESS_BOUND:
            self._share = _HOPELESS_SHARE
        else:
            self._share = max(self._share / 2, _USUAL_SHARE)
        if not found.finished:
            self._last_work = self._most_work = self._most_work * (1.5 if added else 3)
        elif added == 0 and not has_halved and not search.refine_master():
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

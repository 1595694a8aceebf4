"""Exact pricing: finds a cover that the oracles missed, or proves the bound."""

from collections.abc import Iterator

import numpy as np

from wsnlife.colgen.cheapest import Cheapest, cheapest_by_mip
from wsnlife.colgen.covers import Covers
from wsnlife.colgen.dense import is_dense
from wsnlife.colgen.oracles.request import request_for
from wsnlife.colgen.search import Columns, Search
from wsnlife.core.arrays import Floats


class ExactPricing:
    name = "exact pricing"

    def __init__(self, search: Search) -> None:
        self._search = search
        self._last_prices: Floats | None = None

    def turn(self) -> Iterator[Columns]:
        search = self._search
        prices = search.master.prices if search.master.prices.any() else search.prices
        if not search.oracles_failed or prices is self._last_prices:
            return
        self._last_prices = prices
        found = self._cheapest(search.costs(prices))
        if found.lower_bound > 0:
            search.offer_bound(prices / found.lower_bound)
        covers = request_for(search, 0.0, 1e-12, 0.0).complete(found.covers)
        yield {self.name: search.add_covers(search.improving(covers))}

    def _cheapest(self, cost: Floats) -> Cheapest:
        search = self._search
        if search.options.has_radio:
            from wsnlife.models.cheapest_cover import cheapest_cover

            answer = cheapest_cover(search.options, cost, search.deadline)
            return Cheapest([] if answer.cover is None else [answer.cover], answer.lower_bound)
        if is_dense(search.options):
            from wsnlife.colgen.dense import DenseSearches

            found = DenseSearches(search.options, search.deadline).cheapest(cost, 10**9)
            if found.lower_bound > 0 or len(search.improving(Covers.of(found.covers))):
                return found
        return cheapest_by_mip(search.options, cost, search.deadline)

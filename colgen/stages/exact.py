"""Exact pricing: finds a cover that the oracles missed, or proves the bound."""

from collections.abc import Iterator

from wsnlife.colgen.dense import DenseSearches, is_dense
from wsnlife.colgen.oracles.request import minimal_covers_from
from wsnlife.colgen.search import Columns, Search
from wsnlife.core.arrays import Floats
from wsnlife.covers.cover_list import Covers
from wsnlife.models.sparse.cheapest_cover import Cheapest, cheapest_by_mip

# A search that has not ended by now has no structure to use, and the integer program may do better.
_MOST_NODES = 200_000_000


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
        covers = search.improving(minimal_covers_from(search, found.covers))
        yield {self.name: search.add_covers(covers)}

    def _cheapest(self, cost: Floats) -> Cheapest:
        search = self._search
        if search.problem.has_radio:
            from wsnlife.models.cheapest_cover import cheapest_cover

            cover, lower_bound = cheapest_cover(search.tightened, cost, search.deadline)
            return Cheapest([] if cover is None else [cover], lower_bound)
        if is_dense(search.problem):
            found = DenseSearches(search.problem, search.deadline).cheapest(cost, _MOST_NODES)
            helps = len(search.improving(Covers.of(found.covers))) > 0
            if found.lower_bound > 0 or helps or search.deadline.expired:
                return found
        return cheapest_by_mip(search.problem, cost, search.deadline)

"""Column generation proper: the oracles price covers, and the master takes those that help."""

from collections.abc import Iterator, Mapping

import numpy as np

from wsnlife.colgen.oracles import Oracle
from wsnlife.colgen.oracles.request import request_for
from wsnlife.colgen.search import Columns, Search

# After each miss: less of the bound's prices, a lower floor, and more local search.
_ATTEMPTS = ((0.8, 1e-2, 0.0), (0.8, 1e-3, 0.5), (0.5, 1e-4, 1.0), (0.0, 1e-7, 3.0))
_MOST_BOOST = 4
_FIRST_PATIENCE = 6


class OraclePricing:
    name = "oracles"

    def __init__(self, search: Search, oracles: Mapping[str, Oracle], polishes: bool) -> None:
        self._search, self._oracles, self._polishes = search, oracles, polishes
        self._patience = _FIRST_PATIENCE
        self._attempt = 0
        self._boost = 1

    def turn(self) -> Iterator[Columns]:
        """Go on until the oracles fail, or until the gap has stopped halving."""
        search = self._search
        gap_to_halve, steps_left = search.gap, self._patience
        while steps_left > 0 and not search.deadline.expired:
            columns = self._price()
            if any(columns.values()):
                search.oracles_failed = False
                yield columns
            elif self._attempt + 1 < len(_ATTEMPTS):
                self._attempt += 1
                continue
            else:
                # If they are asked again, exact pricing has shown that they gave up too soon.
                self._attempt, self._boost = 1, min(2 * self._boost, _MOST_BOOST)
                search.oracles_failed = True
                return
            steps_left -= 1
            if search.gap <= gap_to_halve / 2:
                gap_to_halve, steps_left = search.gap, self._patience
        self._patience += self._patience // 2

    def _price(self) -> Columns:
        search, master = self._search, self._search.master
        toward_bound, floor, effort = _ATTEMPTS[self._attempt]
        is_last = self._attempt + 1 == len(_ATTEMPTS)
        request = request_for(search, toward_bound, floor, effort * (self._boost if is_last else 1))
        if len(master.covers) > 6 * len(master.prices) + 200:
            master.forget_dear_covers(keep=4 * len(master.prices))
        columns = {}
        for name, oracle in self._oracles.items():
            columns[name] = master.add(search.improving(oracle(request)))
        if self._polishes and effort > 0 and self._patience > _FIRST_PATIENCE:
            # Near the end, the covers that help are small changes to those that the master runs.
            running = np.flatnonzero(master.durations > 0)
            chosen = search.random.permutation(running)[: 5 * request.count]
            polished = request.complete(list(master.covers.take(chosen)))
            columns["polish"] = master.add(search.improving(polished))
        if any(columns.values()):
            search.solve_master()
        return columns

"""Column generation proper: the oracles price covers, and the master takes those that help."""

from collections.abc import Iterator, Mapping

from wsnlife.colgen.oracles import Oracle
from wsnlife.colgen.oracles.request import request_for
from wsnlife.colgen.search import Columns, Search
from wsnlife.colgen.tune import P

# After each miss: less of the bound's prices, a lower floor, and more local search.
_ATTEMPTS = ((0.8, 1e-2, 0.0), (0.8, 1e-3, 0.5), (0.5, 1e-4, 1.0), (0.0, 1e-7, 3.0))


class OraclePricing:
    name = "oracles"

    def __init__(self, search: Search, oracles: Mapping[str, Oracle]) -> None:
        self._search, self._oracles = search, oracles
        self._patience = P.patience
        self._attempt = 0

    def turn(self) -> Iterator[Columns]:
        """Go on until the oracles fail, or until the gap has stopped halving."""
        search = self._search
        gap_to_halve, steps_left = search.gap, self._patience
        while steps_left > 0:
            columns = self.price()
            if any(columns.values()):
                search.oracles_failed = False
                yield columns
            elif self._attempt + 1 < len(_ATTEMPTS) and not search.deadline.expired:
                self._attempt += 1
            else:
                search.oracles_failed = True
                self._attempt = 1
                return
            steps_left -= 1
            if search.gap <= gap_to_halve / 2:
                gap_to_halve, steps_left = search.gap, self._patience
        self._patience += self._patience // 2

    def price(self) -> Columns:
        search, master = self._search, self._search.master
        request = request_for(search, *_ATTEMPTS[self._attempt])
        columns = {}
        for name, oracle in self._oracles.items():
            columns[name] = master.add(search.improving(oracle(request)))
        if any(columns.values()):
            search.solve_master()
        return columns

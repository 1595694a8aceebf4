"""Prices dense instances by tabu search, starting from the covers that the master runs."""

from collections.abc import Iterator

import numpy as np

from wsnlife.colgen.dense import DenseSearches
from wsnlife.colgen.oracles.request import request_for
from wsnlife.colgen.search import IMPROVING, Columns, Search
from wsnlife.colgen.tune import P


class SwapPricing:
    name = "swap search"

    def __init__(self, search: Search) -> None:
        self._search = search
        self._searches = DenseSearches(search.options, search.deadline)
        self._steps = P.steps

    def turn(self) -> Iterator[Columns]:
        search, master = self._search, self._search.master
        sensor_count = len(search.prices)
        steady = master.prices
        while master.prices.any() and not search.deadline.expired:
            if len(master.covers) > P.pool * sensor_count:
                master.forget_dear_covers(keep=int(P.pool * 0.7 * sensor_count))
            steady = P.smooth * steady + (1 - P.smooth) * master.prices
            running = np.flatnonzero(master.durations > 0)
            starts = master.covers.take(
                search.random.choice(running, max(200, P.starts * sensor_count))
            )
            seed = int(search.random.integers(2**32))
            found = self._searches.swap(search.costs(steady), IMPROVING, starts, self._steps, seed)
            t = search.deadline.elapsed
            added = search.add_covers(request_for(search, 0.0, 1e-12, 0.0).complete(list(found)))
            if P.debug:
                print(
                    "  swap",
                    self._steps,
                    len(found),
                    added,
                    round(t, 2),
                    found.costs(search.costs(steady)).mean(),
                    np.bincount(found.sizes),
                )
            if added < len(starts) * P.few:
                if self._steps < P.maxsteps * sensor_count:
                    self._steps *= 2
                elif added == 0:
                    if steady is master.prices or np.allclose(steady, master.prices):
                        search.oracles_failed = True
                        return
                    steady = master.prices
            yield {self.name: added}

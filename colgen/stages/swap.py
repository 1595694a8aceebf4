"""Prices dense instances by tabu search, starting from the covers that the master runs."""

from collections.abc import Iterator

import numpy as np

from wsnlife.colgen.dense import DenseSearches
from wsnlife.colgen.oracles.request import minimal_covers_from
from wsnlife.colgen.search import IMPROVING, Columns, Search

_FEWEST_WALKS = 200


class SwapPricing:
    name = "swap search"

    def __init__(self, search: Search) -> None:
        self._search = search
        self._searches = DenseSearches(search.problem, search.deadline)
        self._steps = 20

    def turn(self) -> Iterator[Columns]:
        """Walks grow longer as they find less, until even the longest find nothing."""
        search, master = self._search, self._search.master
        sensor_count = len(search.prices)
        walks = max(_FEWEST_WALKS, sensor_count)
        while master.durations.any():
            if len(master.covers) > 4 * sensor_count:
                master.forget_dear_covers(keep=3 * sensor_count)
            running = np.flatnonzero(master.durations > 0)
            starts = master.covers.take(search.random.choice(running, walks))
            cost, seed = search.costs(master.prices), int(search.random.integers(2**32))
            found = self._searches.swap(cost, IMPROVING, starts, self._steps, seed)
            added = search.add_covers(minimal_covers_from(search, list(found)))
            is_longest = self._steps >= 3 * sensor_count
            search.oracles_failed = added == 0
            if added == 0 and is_longest:
                return
            if added < walks / 5 and not is_longest:
                self._steps *= 2
            yield {self.name: added}

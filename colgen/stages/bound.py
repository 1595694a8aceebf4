"""The aggregated bound, over a growing set of the targets that look scarce."""

from collections.abc import Iterator

import numpy as np

from wsnlife.colgen.aggregated import solve_aggregated, with_spare_energy
from wsnlife.colgen.reduction import part_for_targets
from wsnlife.colgen.search import Columns, Search
from wsnlife.colgen.stages.extend import LARGE_FIELD
from wsnlife.core.arrays import Floats, Indices, indices, row_of_entries
from wsnlife.core.min_target import watch_times
from wsnlife.core.options import Options

_FIRST_TARGETS = 12
_SMALL_PAIRS = 15_000


class AggregatedBound:
    name = "aggregated bound"

    def __init__(self, search: Search) -> None:
        self._search = search
        self._options = options = search.options
        scarcest_first = np.argsort(watch_times(options), kind="stable")
        # Under partial coverage no target binds by itself, so none can be left out.
        is_partial = options.required < len(options.demand)
        self._targets = indices(np.sort(scarcest_first[: None if is_partial else _FIRST_TARGETS]))
        self._is_final = False
        # Between small and large, a wrong bound wastes far more than the whole LP takes.
        is_large_field = len(options.demand) >= LARGE_FIELD
        self._must_finish = len(options.targets) > _SMALL_PAIRS and not is_large_field

    def turn(self) -> Iterator[Columns]:
        """Go on while the bound falls. The few scarcest targets usually decide it at once."""
        while not self._is_final:
            before = self._search.bound
            self._solve()
            yield {}
            if self._search.bound > before * (1 - 1e-9) and not self._must_finish:
                return

    def _solve(self) -> None:
        search, options = self._search, self._options
        is_whole = len(self._targets) == len(options.demand)
        part = part_for_targets(options, self._targets)
        relaxed = solve_aggregated(part.options, search.bound, search.deadline)
        self._is_final = True
        if relaxed is None:
            return
        prices = np.zeros(len(options.battery))
        prices[part.sensors] = relaxed.prices
        if search.offer_bound(prices):
            search.shares = np.zeros(len(options.demand))
            search.shares[self._targets] = relaxed.shares
        if not is_whole:
            times = np.zeros(len(options.power))
            times[part.origin] = relaxed.times
            scarce = _scarce_targets(options, times, search.bound, self._targets)
            self._is_final = len(scarce) == 0
            self._targets = indices(np.union1d(self._targets, scarce[: len(self._targets)]))
            if len(self._targets) > 0.6 * len(options.demand):
                self._targets = indices(np.arange(len(options.demand)))


def _scarce_targets(options: Options, times: Floats, lifetime: float, known: Indices) -> Indices:
    """The targets left short, the worst first, when all spare energy goes to the widest levels."""
    times = with_spare_energy(options, times, lifetime, np.diff(options.target_start) * 1.0)
    watched = np.bincount(
        options.targets, times[row_of_entries(options.target_start)], len(options.demand)
    )
    supply = watched / options.demand
    supply[known] = np.inf
    order = np.argsort(supply, kind="stable")
    return indices(order[supply[order] < lifetime * (1 - 1e-9)])

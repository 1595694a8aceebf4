"""The aggregated bound with separators, for networks whose relays run out first."""

from collections.abc import Iterator

import numpy as np

from wsnlife.colgen.search import Columns, Search
from wsnlife.colgen.separators import thin_separator
from wsnlife.core.arrays import Floats, Indices
from wsnlife.covers.min_target import watch_times
from wsnlife.covers.problem import with_targets
from wsnlife.models.sparse.aggregated import solve_aggregated, with_spare_energy

_MOST_PAIRS = 100_000
_SEPARATORS_PER_STEP = 30
_PATIENCE = 3


class RelayBound:
    name = "relay bound"

    def __init__(self, search: Search) -> None:
        self._search = search
        problem = search.problem
        # Under partial coverage a cover may leave a separator's target unwatched.
        is_full = problem.required == len(problem.demand)
        self._applies = is_full and len(problem.targets) + len(problem.links) <= _MOST_PAIRS

    def turn(self) -> Iterator[Columns]:
        search = self._search
        patience = _PATIENCE
        while self._applies and patience > 0:
            before = search.bound
            relaxed = solve_aggregated(search.tightened, search.bound, search.deadline)
            separators = []
            if relaxed is not None and search.offer_bound(relaxed.prices):
                search.shares = relaxed.shares[: len(search.shares)]
            if relaxed is not None and search.bound > 0:
                separators = self._separators(relaxed.times, float(relaxed.prices.sum()))
                search.tightened = with_targets(search.tightened, separators, [1] * len(separators))
            self._applies = len(separators) > 0 and len(search.tightened.targets) <= _MOST_PAIRS
            patience = _PATIENCE if search.bound < before * (1 - 1e-6) else patience - 1
            yield {}

    def _separators(self, times: Floats, lifetime: float) -> list[Indices]:
        search, problem = self._search, self._search.problem
        shares = with_spare_energy(problem, times, lifetime, -problem.power) / lifetime
        anchor = int(np.argmin(watch_times(problem)))
        found: dict[bytes, Indices] = {}
        for target in search.random.permutation(len(problem.demand)).tolist():
            if len(found) == _SEPARATORS_PER_STEP or search.deadline.expired:
                break
            separator = thin_separator(problem, shares, target, anchor)
            if separator is not None and len(separator):
                found[separator.tobytes()] = separator
        return list(found.values())

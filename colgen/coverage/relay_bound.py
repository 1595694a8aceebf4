"""The aggregated bound with separators, for networks whose relays run out first."""

import numpy as np

from wsnlife.colgen.coverage.search import CoverageSearch
from wsnlife.colgen.loop import Added, Stage
from wsnlife.core.arrays import Indices
from wsnlife.covers.problem import RESTRICTIONS
from wsnlife.models.sparse.aggregated import Relaxed, solve_aggregated, with_spare_energy
from wsnlife.models.sparse.separators import Separation

_MOST_PAIRS = 300_000
"""Coverage pairs and links, with the separators. A larger LP is too slow to solve often."""
_FEW_PAIRS = 14_000
"""Past this size, it gives way once the directed bound is ahead."""
_CENTRAL_PAIRS = 5_000
"""From this size, an interior solution is quicker and leads to deeper cuts."""
_NOISE = 0.3
"""Neighbouring targets share their cuts, so their order is shuffled a little."""
_SEPARATORS_PER_STEP = 60
"""More cuts to one solution mostly repeat each other, and slow the next LP."""
_PATIENCE = 12
"""Once it has some separators, a step ends after so many targets in a row that give none."""
_FAIR_GAIN = 0.001
"""It goes on while one more fall like its last would lower the bound by this share."""
_FLOW_WORK = 150_000.0
"""A step spends this much on minimum cuts."""


class RelayBound(Stage):
    name = "relay bound"
    # Under partial coverage a cover may leave a separator's target unwatched.
    supports = frozenset({"demand", "radio"}) | RESTRICTIONS

    def __init__(self, search: CoverageSearch) -> None:
        self._search, self._applies = search, search.problem.has_radio
        self._separation: Separation | None = None
        self._untried: list[int] = []
        self._is_falling, self._last_value = False, np.inf

    def least_share(self) -> float:
        if self._is_falling and self._separation is None:
            return 1.0
        # In a small network, the separators serve the integer programs too.
        if self._search.cuts is not None and self._size() > _FEW_PAIRS:
            return 0.03
        return 0.3 if self._separation is None else 0.1

    def next_work(self) -> float | None:
        size = self._size()
        return 5.0 * size if self._applies and size <= _MOST_PAIRS else None

    def _size(self) -> int:
        return len(self._search.coverage.tightened.targets) + len(self._search.problem.links)

    def step(self) -> Added:
        """Solve the LP unless its last solution still stands, and look for cuts to it."""
        search = self._search
        if self._separation is None and (relaxed := self._solve()):
            problem, lifetime = search.problem, float(relaxed.prices.sum())
            times = with_spare_energy(problem, relaxed.times, lifetime, -problem.power)
            self._separation = Separation(problem, times / lifetime)
            self._untried = self._likeliest_last(self._separation)
        separators = [] if self._separation is None else self._separators(self._separation)
        self._applies = self._separation is not None and len(separators) + len(self._untried) > 0
        if separators:
            search.coverage.offer_separators(separators)
            self._separation = None
        return {}

    def _solve(self) -> Relaxed | None:
        search, tightened = self._search, self._search.coverage.tightened
        central = len(tightened.targets) > _CENTRAL_PAIRS
        relaxed = solve_aggregated(tightened, search.bound, search.deadline, central)
        if relaxed is None:
            return None
        search.charge(relaxed.work)
        value = float(relaxed.prices.sum())
        expected, self._last_value = min(value, 2 * value - self._last_value), value
        self._is_falling = expected < (1 - _FAIR_GAIN) * search.bound
        search.offer_bound(relaxed.prices, relaxed.target_prices[: len(search.problem.demand)])
        return relaxed if relaxed.prices.any() else None

    def _likeliest_last(self, separation: Separation) -> list[int]:
        """A thin separator is likeliest around a target whose ring of relays is thin."""
        search = self._search
        rings = separation.ring_times()
        noise = search.random.uniform(1, 1 + _NOISE, len(rings))
        return list(np.argsort(-rings * noise).tolist())

    def _separators(self, separation: Separation) -> list[Indices]:
        search, problem = self._search, self._search.problem
        found: dict[bytes, Indices] = {}
        anchor = int(search.random.integers(len(problem.demand)))
        misses, flow_work = 0, 500 + 0.15 * len(problem.links)
        for _ in range(min(len(self._untried), 3 + int(_FLOW_WORK / flow_work))):
            has_enough = len(found) >= _SEPARATORS_PER_STEP or misses >= _PATIENCE
            if (found and has_enough) or search.deadline.expired:
                break
            known = len(found)
            for separator in separation.thin_separators(self._untried.pop(), anchor):
                found[separator.tobytes()] = separator
            misses = 0 if len(found) > known else misses + 1
            search.charge(flow_work)
        return list(found.values())

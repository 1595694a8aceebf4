"""The aggregated bound with separators, for networks whose relays run out first."""

from dataclasses import dataclass

import numpy as np

from wsnlife.colgen.cuts.separators import Separation
from wsnlife.colgen.loop import Columns, Stage
from wsnlife.colgen.search import Search
from wsnlife.core.arrays import Indices
from wsnlife.covers.builders.target_prices import fitted_target_prices
from wsnlife.models.sparse.aggregated import Relaxed, solve_aggregated, with_spare_energy


@dataclass(frozen=True)
class Tuning:
    most_pairs: int = 300_000
    """Coverage pairs and links, with the separators. A larger LP is too slow to solve often."""
    central_pairs: int = 5_000
    """From this size, an interior solution is quicker and leads to deeper cuts."""
    separators_per_step: int = 60
    flow_work: float = 150_000
    """A step spends this much on minimum cuts."""


TUNING = Tuning()


class RelayBound(Stage):
    name = "relay bound"
    # Under partial coverage a cover may leave a separator's target unwatched.
    supports = frozenset({"demand", "radio"})

    def __init__(self, search: Search) -> None:
        self._search, self._applies = search, search.problem.has_radio
        self._relaxed: Relaxed | None = None
        self._untried: list[int] = []

    def least_share(self) -> float:
        return 0.2

    def next_work(self) -> float | None:
        size = len(self._search.tightened.targets) + len(self._search.problem.links)
        return 5.0 * size if self._applies and size <= TUNING.most_pairs else None

    def step(self) -> Columns:
        """Solve the LP unless its last solution still stands, and look for cuts to it."""
        search = self._search
        if self._relaxed is None:
            self._relaxed = self._solve()
            self._untried = self._dearest_last()
        separators = [] if self._relaxed is None else self._separators(self._relaxed)
        self._applies = self._relaxed is not None and len(separators) + len(self._untried) > 0
        if separators:
            search.offer_separators(separators)
            self._relaxed = None
        return {}

    def _solve(self) -> Relaxed | None:
        search = self._search
        central = len(search.tightened.targets) > TUNING.central_pairs
        relaxed = solve_aggregated(search.tightened, search.bound, search.deadline, central)
        if relaxed is None:
            return None
        search.charge(relaxed.work)
        search.offer_bound(relaxed.prices, relaxed.target_prices[: len(search.target_prices)])
        return relaxed if relaxed.prices.any() else None

    def _dearest_last(self) -> list[int]:
        """A thin separator is likeliest around a target that the best schedule finds dear."""
        search = self._search
        cost = search.costs(search.guide + 0.01 * search.guide.mean())
        prices = fitted_target_prices(search.problem, cost, np.ones(len(search.target_prices)), 1)
        return list(np.argsort(prices * search.random.uniform(1, 2, len(prices))).tolist())

    def _separators(self, relaxed: Relaxed) -> list[Indices]:
        search, problem = self._search, self._search.problem
        lifetime = float(relaxed.prices.sum())
        portions = with_spare_energy(problem, relaxed.times, lifetime, -problem.power) / lifetime
        separation = Separation(problem, portions)
        found: dict[bytes, Indices] = {}
        anchor = int(search.random.integers(len(problem.demand)))
        flow_work = 500 + 0.15 * len(problem.links)
        for _ in range(min(len(self._untried), 3 + int(TUNING.flow_work / flow_work))):
            if len(found) >= TUNING.separators_per_step or search.deadline.expired:
                break
            for separator in separation.thin_separators(self._untried.pop(), anchor):
                found[separator.tobytes()] = separator
            search.charge(flow_work)
        return list(found.values())

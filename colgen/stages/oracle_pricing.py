"""Column generation proper: the model prices covers, and the master takes those that help."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wsnlife.colgen.cover_model import Pricing
from wsnlife.colgen.loop import URGENT, Added, Stage
from wsnlife.colgen.search import Search


class Attempt(NamedTuple):
    smoothing: float
    """Wentges smoothing: the weight of the bound's prices against the master's duals."""
    floor: float
    effort: float


ATTEMPTS = (
    Attempt(0.8, 1e-2, 0.0),
    Attempt(0.8, 1e-3, 0.5),
    Attempt(0.5, 1e-4, 1.0),
    Attempt(0.0, 1e-7, 3.0),
)
"""After each miss: less smoothing, a lower floor, and more local search."""
_MOST_BOOST = 8
"""The last attempt's effort doubles up to this whenever the oracles are asked after failing."""
_COVERS = 20
"""Asked of each oracle. A large master is slow to solve, so it asks for more."""
_STEPS_BEFORE_POLISHING = 6
"""Until then, new covers gain more than changes to the old."""
_URGENT_WORK = 30_000.0
_URGENT_GAIN = 0.3
"""For so long they go first, while they close this share of the gap a step."""


class OraclePricing(Stage):
    name = "oracles"

    def __init__(self, search: Search, polishes: bool, share: float = 0.3) -> None:
        self._search, self._polishes, self._share = search, polishes, share
        self._steps, self._attempt, self._boost = 0, 0, 1
        self._failed_at: object = None
        self._work, self._gives_bounds = 0.0, False

    def least_share(self) -> float:
        return self._share

    def next_work(self) -> float | None:
        search = self._search
        if search.is_exhausted or search.master.prices is self._failed_at:
            return None
        work = 2 * self._count() * search.model.cover_work
        is_quick = self._work + work < _URGENT_WORK and not search.master.is_large
        return URGENT if is_quick and len(search.master.covers) else work

    def step(self) -> Added:
        search, before, gap = self._search, self._search.budget.work, self._search.gap
        self._steps += 1
        while not any((added := self._price()).values()) and not search.deadline.expired:
            self._attempt += 1
            if self._attempt == len(ATTEMPTS):
                self._attempt, self._boost = 1, min(2 * self._boost, _MOST_BOOST)
                self._failed_at = search.master.prices
                search.report_pricing_failure()
                break
        if search.master.is_large and sum(added.values()) < self._count():
            self._attempt = max(self._attempt, 1)  # So few do not repay its solve.
        is_fast = search.gap < gap * (1 - _URGENT_GAIN)
        self._work += search.budget.work - before if is_fast else _URGENT_WORK / 2
        return added

    def _count(self) -> int:
        master = self._search.master
        return master.row_count // 6 if master.is_large else _COVERS

    def _price(self) -> Added:
        search, master = self._search, self._search.master
        if len(master.covers) > (2 if master.is_large else 6) * master.row_count + 200:
            master.purge(keep=(1.5 if master.is_large else 4) * master.row_count)
        pricing = self._pricing()
        priced = search.model.cheap_covers(pricing)
        if priced.proof is not None:
            self._gives_bounds = True
            search.offer_bound(priced.proof)
        added = {name: master.add_improving(covers) for name, covers in priced.covers.items()}
        if any(added.values()):
            search.solve_master()
        return added

    def _pricing(self) -> Pricing:
        search, master = self._search, self._search.master
        smoothing, floor, effort = ATTEMPTS[self._attempt]
        if self._attempt + 1 == len(ATTEMPTS):
            effort *= self._boost
        if self._gives_bounds:  # A higher floor would cost the bound more than is left to gain.
            floor = min(floor, search.gap / 10)
        smoothed = search.pricing_at(smoothing * search.prices + (1 - smoothing) * master.prices)
        pricing = smoothed.with_floor(floor * search.bound / len(search.prices))
        running = None
        if self._polishes and effort > 0 and self._steps > _STEPS_BEFORE_POLISHING:
            # Near the end, the covers that help are small changes to those that the master runs.
            chosen = search.random.permutation(np.flatnonzero(master.durations > 0))
            running = master.covers.take(chosen[: 5 * self._count()])
        return replace(pricing, count=self._count(), effort=effort, running=running)

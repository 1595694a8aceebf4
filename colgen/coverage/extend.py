"""Large fields: solve the scarce targets alone, then watch the rest with the energy left."""

from collections.abc import Callable

import numpy as np

from wsnlife.colgen.coverage.balancing.balancer import Balancer, fitting_slot_count
from wsnlife.colgen.coverage.search import CoverageSearch
from wsnlife.colgen.loop import URGENT, Added, Stage
from wsnlife.core.arrays import Flags, Floats, indices, row_of_entries
from wsnlife.core.result import OPTIMAL_GAP
from wsnlife.covers.cover_list import Covers
from wsnlife.covers.reduction import part_for_targets
from wsnlife.covers.rounds import FULL

_FEWEST_TARGETS = 200
"""With fewer, the master over all of them is quick enough."""
_HIGHEST_DENSITY = 0.05
"""Of the coverage matrix. In a denser one, no part of the field is far from the rest."""
_LARGEST_PART = 0.3
"""Past this share of the targets, the bottleneck is no easier than the whole."""
_PART_WORK = 150_000.0
"""A part gets this much, and as much again for each thousand sensors of the whole.

That doubles after each step that has found no further scarce target.
"""
_MOST_SWEEPS = 30
"""If these leave an overflow, more scarce targets are the better remedy."""
_PATIENCE = 4
"""Sweeps that do not cut the overflow by a fifth."""
_HOPELESS = 0.1
"""With this share of the sensors overdrawn, the rest of the field is tight too."""
_STEEPNESS = 8.0
"""The other sensors need only fit their batteries, so their penalty can be steep."""


class ExtendBottleneck(Stage):
    name = "extend"
    # A radio or partial coverage ties far-apart targets together.
    supports = frozenset({"demand"})

    def __init__(
        self, search: CoverageSearch, solve_part: Callable[[CoverageSearch, float], None]
    ) -> None:
        self._search, self._solve_part = search, solve_part
        problem, count = search.problem, len(search.problem.demand)
        self._is_scarce = np.zeros(count, dtype=np.bool_)
        self._overflowed = np.zeros(len(problem.battery), dtype=np.bool_)
        is_sparse = len(problem.targets) < _HIGHEST_DENSITY * len(problem.power) * count
        self._applies = is_sparse and count >= _FEWEST_TARGETS
        self._failures, self._bound_tried = 0, np.inf

    def least_share(self) -> float:
        return 0.3

    def next_work(self) -> float | None:
        if not self._applies:
            return None
        scarce = (self._is_scarce | (self._search.coverage.target_prices > 0)).mean()
        if not 0 < scarce <= _LARGEST_PART:
            return None
        return self._part_work() if self._failures else URGENT

    def step(self) -> Added:
        if self._search.bound < self._bound_tried * (1 - 1e-9) and self._failures:
            self._is_scarce[:] = self._overflowed[:] = False
        self._is_scarce |= self._search.coverage.target_prices > 0
        known = self._is_scarce.sum()
        covers, durations = self._solve_bottleneck()
        columns = {self.name: self._extend(covers, durations)} if len(covers) else {}
        self._failures += bool(self._is_scarce.sum() == known)
        self._bound_tried = self._search.bound
        return columns

    def _part_work(self) -> float:
        return _PART_WORK * (1 + len(self._search.prices) / 1000) * 2.0**self._failures

    def _solve_bottleneck(self) -> tuple[Covers, Floats]:
        search = self._search
        part = part_for_targets(search.problem, indices(np.flatnonzero(self._is_scarce)))
        inner = search.subproblem(part.problem)
        self._solve_part(inner, self._part_work())
        self._failures += inner.gap > OPTIMAL_GAP
        prices = np.zeros(len(search.prices))
        prices[part.sensors] = inner.prices
        search.offer_bound(prices)
        return inner.incumbent.covers.in_original(part.origin), inner.incumbent.durations

    def _extend(self, covers: Covers, durations: Floats) -> int:
        """Cut the bottleneck's schedule into slices, complete them, and return how many."""
        search = self._search
        pieces = np.ceil(durations / durations.sum() * fitting_slot_count(search)).astype(int)
        balancer = Balancer(search, np.repeat(durations / pieces, pieces), floor=1.0)
        balancer.start_from(covers.take(np.repeat(np.arange(len(covers)), pieces)))
        slots = balancer.slots
        slots.pinned[:] = (search.prices > 0) | self._overflowed
        least_overflow, stalled = np.inf, 0
        effort = min(float(self._failures), 2.0)
        for _ in range(_MOST_SWEEPS):
            if search.deadline.expired or not balancer.sweep(_STEEPNESS, effort):
                return 0
            balancer.offer_schedule()
            overflow = np.maximum(slots.load - FULL, 0.0).sum()
            stalled = 0 if overflow < 0.8 * least_overflow else stalled + 1
            least_overflow = min(least_overflow, overflow)
            if overflow == 0 or stalled == _PATIENCE or np.mean(slots.load > FULL) > _HOPELESS:
                break
            slots.price[slots.load > FULL] *= 2
        search.make_basic()
        self._overflowed |= slots.load > FULL
        # A slice fails only where a target has no watchers but pinned ones.
        self._add_targets_of(self._overflowed if slots.sizes.all() else slots.pinned)
        return len(slots.sizes)

    def _add_targets_of(self, sensors: Flags) -> None:
        problem = self._search.problem
        sensor_of_pair = problem.sensor[row_of_entries(problem.target_start)]
        self._is_scarce[problem.targets[sensors[sensor_of_pair]]] = True

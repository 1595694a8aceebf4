"""Large fields: solve the scarce targets alone, then watch the rest with the energy left."""

from collections.abc import Callable, Iterator

import numpy as np

from wsnlife.colgen.balancer import Balancer, fitting_slot_count
from wsnlife.colgen.kernels.sweep import FULL
from wsnlife.colgen.search import Columns, Search
from wsnlife.core.arrays import Flags, Floats, indices, row_of_entries
from wsnlife.covers.cover_list import Covers
from wsnlife.covers.reduction import part_for_targets

# With fewer targets, the master over all of them is quick enough.
LARGE_FIELD = 200
# Past this share of the targets, the bottleneck is no easier than the whole.
_LARGEST_PART = 0.3
_MOST_SWEEPS = 30
# The other sensors need only fit their batteries, so their penalty can be steep.
_STEEPNESS = 8.0


class ExtendBottleneck:
    name = "extend"

    def __init__(self, search: Search, solve_part: Callable[[Search], None]) -> None:
        self._search, self._solve_part = search, solve_part
        problem = search.problem
        self._is_scarce = np.zeros(len(problem.demand), dtype=np.bool_)
        self._overflowed = np.zeros(len(problem.battery), dtype=np.bool_)
        # A radio or partial coverage ties far-apart targets together.
        is_local = not problem.has_radio and problem.required == len(problem.demand)
        is_sparse = len(problem.targets) < 0.05 * len(problem.power) * len(problem.demand)
        self._applies = is_local and is_sparse and len(problem.demand) >= LARGE_FIELD

    def turn(self) -> Iterator[Columns]:
        self._is_scarce |= self._search.shares > 0
        while self._applies and 0 < self._is_scarce.mean() <= _LARGEST_PART:
            known = self._is_scarce.sum()
            covers, durations = self._solve_bottleneck()
            columns = {self.name: self._extend(covers, durations)} if len(covers) else {}
            self._applies = self._is_scarce.sum() > known
            yield columns

    def _solve_bottleneck(self) -> tuple[Covers, Floats]:
        search = self._search
        part = part_for_targets(search.problem, indices(np.flatnonzero(self._is_scarce)))
        inner = Search(part.problem, int(search.random.integers(2**32)), search.deadline)
        self._solve_part(inner)
        prices = np.zeros(len(search.prices))
        prices[part.sensors] = inner.prices
        search.offer_bound(prices)
        return inner.covers.in_whole(part.origin), inner.durations

    def _extend(self, covers: Covers, durations: Floats) -> int:
        """Cut the bottleneck's schedule into slices, complete them, and return how many."""
        search = self._search
        pieces = np.ceil(durations / durations.sum() * fitting_slot_count(search)).astype(int)
        balancer = Balancer(search, np.repeat(durations / pieces, pieces), floor=1.0)
        balancer.start_from(covers.take(np.repeat(np.arange(len(covers)), pieces)))
        slots = balancer.slots
        slots.pinned[:] = (search.prices > 0) | self._overflowed
        least_overflow, stalled = np.inf, 0
        for _ in range(_MOST_SWEEPS):
            if not balancer.sweep(_STEEPNESS, effort=0.0):
                return 0
            balancer.offer_schedule()
            overflow = np.maximum(slots.load - FULL, 0.0).sum()
            stalled = 0 if overflow < 0.8 * least_overflow else stalled + 1
            least_overflow = min(least_overflow, overflow)
            if overflow == 0 or stalled == 4:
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

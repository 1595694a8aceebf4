"""Holds many slots of about equal length, and evens out the load that they put on the sensors."""

from itertools import pairwise

import numpy as np

from wsnlife.colgen.coverage.balancing.repair import repair_violations
from wsnlife.colgen.coverage.balancing.sweep import (
    LARGEST_EXPONENT,
    Slots,
    refresh_costs,
    sweep_slots,
)
from wsnlife.colgen.coverage.search import CoverageSearch
from wsnlife.core.arrays import Floats, Indices, indices
from wsnlife.core.jit import WORK_PER_CALL
from wsnlife.core.threads import WORTH_A_THREAD, both
from wsnlife.covers.builders.ruin_recreate import Guidance, building_work, move_work
from wsnlife.covers.builders.target_prices import fitted_target_prices, weights_of
from wsnlife.covers.cover_list import Covers, blank_rows
from wsnlife.covers.problem import Problem
from wsnlife.covers.rounds import FULL

MOST_SLOTS = 1500
_MOST_REPAIR_CALLS = 40
# Two batches at once both correct the same loads, and so overshoot. Each must be a small part.
_FEWEST_BATCHES, _BATCH_WORK = 8, 3_000.0
# Each pair of batches copies and refreshes every option's cost, which a batch must dwarf.
_BATCH_WORK_PER_OPTION = 0.5
# One thread visits the last slots, which evens out what the overshoot has left.
_SHARED_SLOTS = 0.9


class Balancer:
    """The exponential method of multipliers, with local search over the slots as its inner step."""

    def __init__(self, search: CoverageSearch, durations: Floats, floor: float) -> None:
        """Empty slots. Prices start from the search's guide, plus `floor` times their mean."""
        self._search = search
        problem = search.problem
        self.target_prices = search.coverage.target_prices
        self._floor = floor * float(search.guide.mean())
        self.durations = durations
        self._is_swept = False
        """Until then a slot's cover may be unfinished, and cost as much as a new one."""
        rows, sizes = blank_rows(problem, len(durations))
        self.slots = Slots(
            rows=rows,
            sizes=sizes,
            lengths=durations / durations.max(),
            step=problem.power * durations.max(),
            growth=np.zeros(len(problem.power)),
            guidance=Guidance(
                np.zeros(len(problem.power)), np.zeros(len(problem.demand)), 0.0, 0.0
            ),
            steepness=0.0,
            load=np.zeros(len(problem.battery)),
            price=search.guide + self._floor,
            penalty=np.zeros(len(problem.battery)),
            pinned=np.zeros(len(problem.battery), dtype=np.bool_),
        )

    @classmethod
    def filling_bound(cls, search: CoverageSearch, count: int, floor: float) -> "Balancer":
        return cls(search, np.full(count, search.bound / count), floor)

    @property
    def covers(self) -> Covers:
        """Those of the slots that have one."""
        return Covers.from_rows(self.slots.rows, self.slots.sizes)

    def start_from(self, covers: Covers) -> None:
        """Put these covers, which may be unfinished or not minimal, in the first slots."""
        rows, sizes = covers.padded(self.slots.rows.shape[1])
        empty = len(self.durations) - len(covers)
        rows, sizes = np.pad(rows, ((0, empty), (0, 0))), np.pad(sizes, (0, empty))
        self.slots = slots = self.slots._replace(rows=rows, sizes=sizes)
        slots.load[:] = covers.loads(self._search.problem, self.durations[: len(covers)])

    def offer_schedule(self) -> None:
        """Only after a whole sweep, if the slots started from unfinished covers."""
        self._search.offer_schedule(*self.covers.merged(self.durations[self.slots.sizes > 0]))

    def sweep(self, steepness: float, effort: float, temperature: float = 0.0) -> bool:
        """Visit each slot once. Return whether the deadline allowed that."""
        search, problem, slots = self._search, self._search.problem, self.slots
        slots.growth[:] = np.expm1(np.minimum(steepness * slots.step, LARGEST_EXPONENT))
        guidance = slots.guidance._replace(effort=effort, temperature=temperature)
        self.slots = slots = slots._replace(steepness=steepness, guidance=guidance)
        refresh_costs(problem, slots)
        self.target_prices = fitted_target_prices(problem, guidance.cost, self.target_prices)
        guidance.weight[:] = weights_of(self.target_prices)
        work = self._visit_work(effort)
        visits = indices(search.random.permutation(len(slots.sizes)))
        shared = int(_SHARED_SLOTS * len(visits)) if sweeps_on_two_cores(len(visits), work) else 0
        batch_work = max(_BATCH_WORK, _BATCH_WORK_PER_OPTION * len(problem.power))
        pair = 2 * max(1, min(int(batch_work / work), len(visits) // _FEWEST_BATCHES))
        alone = range(shared, len(visits), 1 + int(WORK_PER_CALL / work))
        for first, end in pairwise([*range(0, shared, pair), *alone, len(visits)]):
            # The first call is made in any case, since it leaves a schedule.
            if first and search.deadline.expired:
                return False
            middle = (first + end + 1) // 2 if first < shared else end
            if middle < end:
                self._sweep_two(visits[first:middle], visits[middle:end])
            else:
                sweep_slots(problem, slots, visits[first:end], search.coverage.partial)
            search.charge(work * (middle - first))
        self._is_swept = True
        return True

    def _sweep_two(self, own: Indices, other: Indices) -> None:
        """Each thread works against its own copy of the loads, so the outcome is repeatable."""
        coverage, slots, before = self._search.coverage, self.slots, self.slots.load.copy()
        guidance = slots.guidance._replace(cost=slots.guidance.cost.copy())
        copied = slots._replace(load=before.copy(), guidance=guidance)
        both(
            lambda: sweep_slots(coverage.problem, slots, own, coverage.partial),
            lambda: sweep_slots(coverage.problem, copied, other, coverage.second_partial_cover),
        )
        slots.load[:] += copied.load - before
        refresh_costs(coverage.problem, slots)

    def repair(self, steps: int, increments: Floats) -> None:
        """After a sweep, work on the overdrawn sensors alone."""
        search = self._search
        work = self._visit_work(effort=0.0) / 2 + 2 * move_work(search.problem)
        slots = self.slots._replace(guidance=self.slots.guidance._replace(effort=0.0))
        batch = 1 + int(WORK_PER_CALL / (4 * work))
        steps = min(steps, _MOST_REPAIR_CALLS * batch)
        for done in range(0, steps, batch):
            if search.deadline.expired or slots.load.max() <= FULL:
                return
            rebuilt = repair_violations(
                search.problem, slots, min(batch, steps - done), increments, search.coverage.partial
            )
            search.charge(work * rebuilt)

    def _visit_work(self, effort: float) -> float:
        problem, size = self._search.problem, self.slots.sizes.mean()
        if size == 0 or not self._is_swept:
            return building_work(problem) * (1 + 4 * effort)
        return visit_work(problem, float(size), effort)

    def resized(self, durations: Floats, covers: Covers) -> "Balancer":
        """Other slots, which start from these covers and keep the prices and penalties."""
        balancer = Balancer(self._search, durations, 0.0)
        balancer.start_from(covers)
        balancer._is_swept = self._is_swept
        balancer._floor, balancer.target_prices = self._floor, self.target_prices
        balancer.slots.price[:], balancer.slots.penalty[:] = self.slots.price, self.slots.penalty
        return balancer

    def split(self) -> "Balancer":
        """Twice as many slots, with each cover in two of them."""
        return self.resized(np.repeat(self.durations / 2, 2), self.covers + self.covers)

    @property
    def priced_lifetime(self) -> float:
        """How long covers as cheap as these would last: the batteries' worth over their cost."""
        price, load = self.slots.price, self.slots.load
        return float(self.durations.sum() * price.sum() / max(price @ load, 1e-300))

    def aim_at(self, lifetime: float) -> None:
        """Stretch or shrink the slots so that they fill this lifetime."""
        factor = lifetime / self.durations.sum()
        self.durations = self.durations * factor
        self.slots.step[:] *= factor
        self.slots.load[:] *= factor

    def reprice(self, rate: float) -> None:
        """Raise the prices of overdrawn sensors, and lower the others down to the floor."""
        price, total = self.slots.price, self.slots.price.sum()
        price *= np.exp(np.clip(rate * (self.slots.load - 1), -1, 1))
        # Only their ratios matter, and the floor must keep its place among them.
        price *= total / price.sum()
        np.maximum(price, self._floor, out=price)

    def set_prices(self, prices: Floats, floor: float) -> None:
        self._floor = floor * float(prices.mean())
        self.slots.price[:] = prices + self._floor

    def lean_toward(self, prices: Floats) -> None:
        """Go half way to these prices on a log scale, since prices span many magnitudes."""
        self.slots.price[:] = np.sqrt(self.slots.price * (prices + self._floor / 100))


def visit_work(problem: Problem, size: float, effort: float) -> float:
    """For a slot whose cover has so many sensors."""
    return 0.02 * len(problem.demand) + size * (1 + (effort + 0.2) * move_work(problem))


def sweeps_on_two_cores(count: int, work: float) -> bool:
    """Whether a sweep of so many slots does, with this work for each."""
    return count // _FEWEST_BATCHES * work >= WORTH_A_THREAD


def fitting_slot_count(search: CoverageSearch, is_coarse: bool = False) -> int:
    """Enough slots that one draws about a fifth of a battery, and one for each scarce sensor.

    Coarse slots draw twice as much, however many sensors are scarce.
    """
    fifths = 5 * search.bound * search.model.usual_draw
    wanted = max(fifths / 2, 16) if is_coarse else max(fifths, int(np.sum(search.prices > 0)), 20)
    return int(min(wanted, MOST_SLOTS))

"""Fills a lifetime with equal slots, so that the master gets covers that fit together."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from wsnlife.colgen.coverage.balancing.balancer import MOST_SLOTS, Balancer, fitting_slot_count
from wsnlife.colgen.coverage.rounds.search import MOST_FREE_ROUNDS, CoverageRounds
from wsnlife.colgen.coverage.search import CoverageSearch
from wsnlife.colgen.loop import COVER_CONDITIONS, URGENT, Added, Stage
from wsnlife.covers.builders.ruin_recreate import building_work
from wsnlife.covers.cover_list import Covers, FlatSchedule


@dataclass(frozen=True)
class Sweeps:
    count: int
    steepness: float
    """A sensor's price grows by `exp` of this over a whole battery, which spreads the load."""
    effort: float
    repricing: float = 0.0
    """How fast prices then follow the loads."""
    temperature: float = 0.0


_QUICK_SWEEPS = Sweeps(1, steepness=4.0, effort=0.0)
_QUICK_FLOOR = 0.15
_QUICK_WORK = 25_000.0
"""Up to this work, one greedy sweep is tried before all else. It often ends a small solve."""
_FIRST_SWEEPS = Sweeps(8, steepness=3.0, effort=0.25, repricing=1.5)
"""Steep and light, to find the prices from those of the bound."""
_FLOORS = (1e-4, 0.03)
"""Where most sensors have a price, the higher floor would drown the smaller prices."""
_FEW_SENSORS = 250
"""Their master is quick to solve, so it hears of the first sweeps two at a time."""
_ANNEALING_SWEEPS = Sweeps(4, steepness=0.8, effort=0.5, repricing=0.6, temperature=0.03)
"""Flat and thorough, since far from the bound only cheaper covers gain time."""
_COARSE_SWEEPS = Sweeps(16, steepness=1.2, effort=0.25, repricing=0.9, temperature=0.03)
"""Few slots settle their covers and the prices far sooner than many, and their halves inherit both.

So a large network starts with few, and sweeps them often and lightly before each split.
"""
_COARSE_FLOOR = 0.1
_COVERS_PER_ROW = 3
_WORK_PER_MASTER = 6.0
"""The master gets so many of the latest covers, once the sweeps have had this times its work."""
_FAR_GAP = 0.01
"""Past this gap the bound may be out of reach, so the slots anneal at prices of their own.

They then fill the best lifetime so far and this share more.
"""
_EFFORT_GROWTH = 1.3
_MOST_EFFORT = 8.0
"""Each annealing step multiplies the efforts by the growth, up to this."""
_FOLLOWING_SWEEPS = Sweeps(3, steepness=0.4, effort=0.5)
"""Flatter still, so that the master's duals decide and not the slots' own loads."""
_TOWARD_MASTER = 0.1
"""The master's duals jump about, so they get only this weight against steadier prices."""
_LAST_SWEEPS = Sweeps(1, steepness=0.1, effort=1.0)
"""For the end of a solve, where only the cheapest covers at the prices can help."""
_NEARLY_THERE = 1e-3
"""Within this gap, any steeper charge or higher floor would cost more than is left to gain."""
_SLOW_GAIN = 0.01
"""If annealing closes less than this share of the gap, the next step follows the master."""
_COARSE_GAIN = 0.1
_FINE_SLOTS = 100
"""If it closes less than `_COARSE_GAIN` with fewer slots than this, each is split in two."""
_LIKELY_TO_EMPTY = 0.5
"""A sensor with this load gets a row in the master at once, which saves solving it again."""


class Balance(Stage):
    name = "balance"
    supports = COVER_CONDITIONS

    def __init__(self, search: CoverageSearch, rounds: CoverageRounds | None = None) -> None:
        self._search, self._rounds = search, rounds
        self._steps = self._run()
        self._has_stepped = False
        self.is_coarse = False
        """Whether its slots are still few. The master then lags far behind them."""
        self.has_settled = False
        """Whether the master has had the covers of its first sweeps."""
        self._latest = Covers.of()
        """Those covers of the coarse sweeps that the master has yet to hear of."""
        self._effort, self._last_work, self._master_seconds = 1.0, 0.0, 0.0

    def least_share(self) -> float:
        if not self.is_coarse:
            return 0.5
        rounds, master = self._rounds, self._search.master
        if rounds is None or not rounds.is_far or rounds.balanced.lifetime:
            return 1.6
        # The searches in rounds do best to wait for these covers.
        return 20.0 if len(master.covers) < master.row_count else 0.4

    def next_work(self) -> float | None:
        building = building_work(self._search.problem)
        if not self._has_stepped and self._quick_slots() * building <= _QUICK_WORK:
            return URGENT
        if len(self._latest) and self._is_late():
            return URGENT
        if not self._last_work and self._search.coverage.is_dense:
            # The swap search does better there, so these sweeps wait for all that they will cost.
            return _FIRST_SWEEPS.count * fitting_slot_count(self._search) * building
        return self._last_work or 1 + min(self._quick_slots() / 2 + 10, 200) * building

    def step(self) -> Added:
        self._has_stepped = True
        return next(self._steps)

    def _quick_slots(self) -> int:
        return 2 * int(np.count_nonzero(self._search.prices)) + 20

    def _run(self) -> Iterator[Added]:
        search = self._search
        if self._quick_slots() * building_work(search.problem) <= _QUICK_WORK:
            balancer = Balancer.filling_bound(search, self._quick_slots(), _QUICK_FLOOR)
            yield self._offer(balancer, self._sweep(balancer, _QUICK_SWEEPS))
        self.is_coarse = len(search.prices) > _FEW_SENSORS and not search.coverage.is_dense
        balancer = yield from self._start()
        if self.is_coarse:
            balancer = yield from self._refine(balancer)
            if search.gap < _FAR_GAP:  # The coarse floor has kept the covers off the bound's face.
                search.offer_guide(search.prices)
                balancer.set_prices(search.prices, self._floor())
                if "partial" not in search.conditions:  # There, new greedy covers are further off.
                    balancer = yield from self._start()
        follows_master, self.has_settled = False, True
        while True:
            work, gap, count = search.budget.work, search.gap, len(balancer.durations)
            search.master.purge(keep=max(2 * count, search.master.row_count))
            follows_master |= gap < _FAR_GAP
            covers = self._follow_master(balancer) if follows_master else self._anneal(balancer)
            columns, gain = self._offer(balancer, covers), 1 - search.gap / (gap or 1.0)
            if not follows_master and gain < _COARSE_GAIN and count < _FINE_SLOTS:
                balancer, self._effort = balancer.split(), 1.0
            follows_master = not follows_master and gain < _SLOW_GAIN
            self._last_work = search.budget.work - work
            yield columns

    def _start(self) -> Generator[Added, None, Balancer]:
        search, first = self._search, _FIRST_SWEEPS
        floor = _COARSE_FLOOR if self.is_coarse else self._floor()
        count = fitting_slot_count(search, self.is_coarse)
        balancer = Balancer.filling_bound(search, count, floor)
        covers = self._sweep(balancer, replace(first, count=1, effort=0.0))
        for done in range(2, first.count + 1):
            latest = self._sweep(balancer, replace(first, count=int(not search.deadline.expired)))
            is_due = done % 2 == 0 and len(search.prices) <= _FEW_SENSORS
            if is_due or done == first.count or search.deadline.expired:
                search.offer_guide(balancer.slots.price)
                yield self._offer(balancer, covers + latest)
                balancer.aim_at(search.bound)
            covers = latest
        return balancer

    def _floor(self) -> float:
        prices = self._search.prices
        return _FLOORS[bool(np.count_nonzero(prices) <= len(prices) / 4)]

    def _refine(self, balancer: Balancer) -> Generator[Added, None, Balancer]:
        """A sweep a step. The slots are split now and then, until they are many."""
        search, offered_at = self._search, self._search.budget.work
        while search.gap >= _FAR_GAP and not self._is_late():
            rows = min(int(np.sum(balancer.slots.load > _LIKELY_TO_EMPTY)), MOST_SLOTS)
            count, wanted = len(balancer.durations), _COVERS_PER_ROW * rows
            if count > rows:
                break
            for _ in range(max(_COARSE_SWEEPS.count, wanted // (2 * count))):
                if not self._is_late():
                    self._sweep_coarsely(balancer, keep=wanted)
                    yield {}
            balancer = balancer.split()
            master_work = search.master.work_with(self._latest, rows)
            if search.budget.work - offered_at > _WORK_PER_MASTER * master_work:
                yield self._offer_latest(balancer)
                offered_at = search.budget.work
        while 1.5 * len(balancer.durations) < fitting_slot_count(search):
            balancer = balancer.split()
        self.is_coarse = False
        yield self._offer_latest(balancer)
        return balancer

    def _sweep_coarsely(self, balancer: Balancer, keep: int) -> None:
        search, work = self._search, self._search.budget.work
        balancer.aim_at(min(balancer.priced_lifetime, search.bound))
        latest = self._sweep(balancer, replace(_COARSE_SWEEPS, count=1)) + self._latest
        rounds, durations = self._rounds, balancer.durations[balancer.slots.sizes > 0]
        if rounds is not None and rounds.is_far and rounds.bound <= MOST_FREE_ROUNDS:
            keep = 0  # The climb moves all these rounds, so it has no need of a master.
            if len(durations) > 1.5 * fitting_slot_count(search, is_coarse=True):  # Split by now.
                rounds.balanced = FlatSchedule(balancer.covers, durations)
        self._latest = latest.take(np.arange(min(keep, len(latest))))
        search.offer_guide(balancer.slots.price)
        self._last_work = search.budget.work - work

    def _offer_latest(self, balancer: Balancer) -> Added:
        covers, self._latest = self._latest, Covers.of()
        if len(covers) == 0:
            return {}
        self._search.master.purge(keep=0)
        return self._offer(balancer, covers)

    def _is_late(self) -> bool:
        """Whether the time limit leaves only what the master needs for the latest covers."""
        search, deadline = self._search, self._search.deadline
        if len(self._latest) == 0:
            return deadline.expired
        work = self._last_work + search.master.work_with(self._latest, search.master.row_count)
        finishing = max(search.model.finishing_seconds(self._latest) / 2 - deadline.reserve, 0.0)
        return deadline.remaining < work * deadline.elapsed / search.budget.work + finishing

    def _anneal(self, balancer: Balancer) -> Covers:
        """The method of multipliers by itself: it trusts neither the bound nor the master."""
        search, sweeps = self._search, _ANNEALING_SWEEPS
        reachable = max(search.lifetime, _FAR_GAP * search.bound) * (1 + _FAR_GAP)
        balancer.aim_at(min(search.bound, reachable))
        covers = self._sweep(balancer, replace(sweeps, effort=sweeps.effort * self._effort))
        self._effort = min(self._effort * _EFFORT_GROWTH, _MOST_EFFORT)
        search.offer_guide(balancer.slots.price)
        return covers

    def _follow_master(self, balancer: Balancer) -> Covers:
        """Sweep at prices drawn toward the master's, which show what its covers lack."""
        search, duals, sweeps = self._search, self._search.master.prices, _FOLLOWING_SWEEPS
        steady = search.prices if search.gap < _FAR_GAP else search.guide
        if search.gap < _FAR_GAP:
            balancer.aim_at(search.bound)
        if search.gap < _NEARLY_THERE:
            balancer.set_prices((steady + duals) / 2, floor=search.gap / 20)
            return self._sweep(balancer, _LAST_SWEEPS)
        balancer.lean_toward(steady + _TOWARD_MASTER * (duals - steady))
        return self._sweep(balancer, replace(sweeps, effort=sweeps.effort * self._effort))

    def _sweep(self, balancer: Balancer, sweeps: Sweeps) -> Covers:
        """The covers of all these sweeps, which give the master the choice to even out the rest."""
        deadline, covers = self._search.deadline, Covers.of()
        for _ in range(sweeps.count):
            since = deadline.elapsed
            if balancer.sweep(sweeps.steepness, sweeps.effort, sweeps.temperature):
                covers += balancer.covers
            if sweeps.repricing:
                balancer.reprice(sweeps.repricing)
            # The time limit will cut this run, so what the sweeps have found goes to the master.
            if deadline.remaining < deadline.elapsed - since + 1.5 * self._master_seconds:
                break
        return covers

    def _offer(self, balancer: Balancer, covers: Covers) -> Added:
        search, since, added = self._search, self._search.deadline.elapsed, 0
        if not search.deadline.expired:
            search.master.constrain(balancer.slots.load > _LIKELY_TO_EMPTY)
            added = search.offer_covers(covers)
            self._master_seconds = search.deadline.elapsed - since
        if search.deadline.expired:
            balancer.offer_schedule()
        return {self.name: added}

"""Fills the bound's lifetime with equal slots, so that the master gets covers that fit together."""

from collections.abc import Iterator

import numpy as np

from wsnlife.colgen.balancer import Balancer, fitting_slot_count
from wsnlife.colgen.search import Columns, Search
from wsnlife.covers.cover_list import Covers

# Up to this many (coverage pair, slot) visits, one greedy sweep is worth trying by itself.
_QUICK_WORK = 3_000_000
_FIRST_SWEEPS = 8
# The covers of several sweeps give the master the choice that it needs to even out the rest.
_SWEEPS_OFFERED = 2
_EFFORT = 0.25
_NEARLY_THERE = 1e-3
_LIKELY_TO_EMPTY = 0.5


class Balance:
    name = "balance"

    def __init__(self, search: Search, thorough: bool) -> None:
        """Unless `thorough`, it stops after the quick sweep."""
        self._search, self._thorough = search, thorough
        self._balancer: Balancer | None = None
        self._is_first_turn = True

    def turn(self) -> Iterator[Columns]:
        """After the quick sweep, go on for as long as each step narrows the gap."""
        search = self._search
        count = 2 * int(np.count_nonzero(search.prices)) + 20
        is_first, self._is_first_turn = self._is_first_turn, False
        if is_first and count * len(search.problem.targets) <= _QUICK_WORK:
            balancer = Balancer.filling_bound(search, count, floor=0.15)
            balancer.sweep(steepness=4.0, effort=0.0)
            yield self._add(balancer, balancer.covers)
            return
        goal = np.inf
        while self._thorough and not search.oracles_failed and search.gap <= goal:
            # Each step of the oracles costs a large master nearly as much as one of these.
            goal = search.gap * (0.97 if search.master.is_large else 0.8)
            if self._balancer is None or self._balancer.durations.sum() > search.bound * 1.002:
                yield self._start()
            else:
                yield self._follow_master(self._balancer)

    def _start(self) -> Columns:
        search = self._search
        # Where most sensors have a price, a floor would drown the smaller ones.
        floor = 1e-4 if np.count_nonzero(search.prices) > len(search.prices) / 4 else 0.03
        balancer = Balancer.filling_bound(search, fitting_slot_count(search), floor)
        self._balancer, covers = balancer, Covers.of()
        for sweep in range(_FIRST_SWEEPS):
            if not balancer.sweep(steepness=3.0, effort=_EFFORT if sweep else 0.0):
                break
            balancer.reprice(rate=1.5)
            if sweep >= _FIRST_SWEEPS - _SWEEPS_OFFERED:
                covers += balancer.covers
        return self._add(balancer, covers)

    def _follow_master(self, balancer: Balancer) -> Columns:
        """Sweep again, at prices drawn toward the master's, which show what its covers lack."""
        search, master = self._search, self._search.master
        master.forget_dear_covers(keep=_SWEEPS_OFFERED * len(balancer.durations))
        if search.gap < _NEARLY_THERE:
            # Now the penalty and the floor would cost more than is left to gain.
            balancer.set_prices((search.prices + master.central_prices) / 2, floor=search.gap / 20)
            balancer.sweep(steepness=0.1, effort=1.0)
            return self._add(balancer, balancer.covers)
        balancer.lean_toward(0.8 * search.prices + 0.2 * master.central_prices)
        covers = Covers.of()
        for _ in range(_SWEEPS_OFFERED):
            if balancer.sweep(steepness=1.0, effort=_EFFORT):
                covers += balancer.covers
        return self._add(balancer, covers)

    def _add(self, balancer: Balancer, covers: Covers) -> Columns:
        search, added = self._search, 0
        if not search.deadline.expired:
            search.master.constrain(balancer.slots.load > _LIKELY_TO_EMPTY)
            added = search.add_covers(covers)
        if search.deadline.expired:
            balancer.offer_schedule()
        return {self.name: added}

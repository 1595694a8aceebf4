"""Fills the bound's lifetime with equal slots, so that the master gets covers that fit together."""

from collections.abc import Iterator

import numpy as np

from wsnlife.colgen.balancer import Balancer, fitting_slot_count
from wsnlife.colgen.covers import Covers
from wsnlife.colgen.search import Columns, Search
from wsnlife.colgen.tune import P

# Up to this many (coverage pair, slot) visits, one greedy sweep is worth trying by itself.
_QUICK_WORK = 3_000_000


class Balance:
    name = "balance"

    def __init__(self, search: Search) -> None:
        self._search = search
        self._balancer: Balancer | None = None
        self._tried_quickly = False

    def turn(self) -> Iterator[Columns]:
        search = self._search
        if search.oracles_failed:
            return
        count = int(P.k * np.count_nonzero(search.prices) + P.k0)
        if not self._tried_quickly and count * len(search.options.targets) <= _QUICK_WORK:
            self._tried_quickly = True
            balancer = Balancer.filling_bound(search, count, P.floor)
            balancer.sweep(P.eta, effort=0.0)
            yield self._add(balancer, balancer.covers)
            return
        self._tried_quickly = True
        while True:
            gap = search.gap
            balancer = self._balancer
            if balancer is None or balancer.durations.sum() > search.bound * 1.002:
                yield self._start()
            else:
                yield self._follow_master(balancer)
            if search.gap > P.prog * gap:
                return

    def _start(self) -> Columns:
        search = self._search
        count = fitting_slot_count(search)
        floor = P.floor2 if np.count_nonzero(search.prices) > len(search.prices) / 4 else P.floor
        self._balancer = balancer = Balancer.filling_bound(search, count, floor)
        covers = Covers.of()
        for sweep in range(P.sweeps):
            balancer.sweep(P.eta2, P.eff if sweep else 0.0)
            balancer.reprice(P.eta2 / 2)
            if P.debug:
                print(
                    count,
                    sweep,
                    search.deadline.elapsed,
                    balancer.slots.load.max(),
                    (balancer.slots.load > 1).sum(),
                    (balancer.slots.load > 0.9).sum(),
                )
            if sweep >= P.sweeps - P.keep:
                covers += balancer.covers
        return self._add(balancer, covers)

    def _follow_master(self, balancer: Balancer) -> Columns:
        """Sweep again, at prices drawn toward the master's, which show what its covers lack."""
        search, master = self._search, self._search.master
        master.forget_dear_covers(keep=2 * len(balancer.slots.sizes))
        balancer.lean_toward(0.8 * search.prices + 0.2 * master.prices)
        covers = Covers.of()
        for _ in range(2):
            balancer.sweep(P.eta3, P.eff)
            covers += balancer.covers
        return self._add(balancer, covers)

    def _add(self, balancer: Balancer, covers: Covers) -> Columns:
        search = self._search
        balancer.offer_schedule()
        if search.deadline.expired:
            return {}
        search.master.constrain(balancer.slots.load > P.row)
        return {self.name: search.add_covers(covers)}

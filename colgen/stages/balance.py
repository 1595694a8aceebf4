"""Fills the bound's lifetime with equal slots, so that the master gets covers that fit together."""

from collections.abc import Iterator

import numpy as np

from wsnlife.colgen.balancer import Balancer
from wsnlife.colgen.search import Columns, Search
from wsnlife.colgen.tune import P


class Balance:
    name = "balance"

    def __init__(self, search: Search) -> None:
        self._search = search
        self._turns = 0

    def turn(self) -> Iterator[Columns]:
        search = self._search
        if search.oracles_failed:
            return
        count = int((P.k * np.count_nonzero(search.prices) + P.k0) * 1.5**self._turns)
        floor = P.floor * search.bound / len(search.prices)
        balancer = Balancer(search, count, search.bound / count, search.prices + floor)
        for _ in range(P.sweeps * 3**self._turns):
            balancer.sweep(P.eta, 0.5 if self._turns else P.effort)
            balancer.reprice(P.eta * P.theta, floor)
        self._turns += 1
        search.master.constrain(balancer.slots.load > P.row)
        yield {self.name: search.add_covers(balancer.covers)}

"""With one level to each sensor, a barrier's lifetime is a question of maximum flow.

`K` barriers last for `T` just if a flow of `K × T` crosses the belt, of which no sensor carries
more than `T` or than its battery lasts. A cut that stops the flow gives a lower `T`, which is
Newton's method, and its sensors give the prices of that bound.
"""

import math
from typing import Any

import numpy as np

from wsnlife.colgen.barrier.chains import flow_network
from wsnlife.colgen.barrier.decomposition import covers_of_flow
from wsnlife.colgen.barrier.model import BarrierCoverage
from wsnlife.colgen.loop import URGENT, Added, Stage
from wsnlife.colgen.round_search import RoundSearch
from wsnlife.colgen.search import Search
from wsnlife.core.arrays import Floats, Indices, indices
from wsnlife.covers.rounds import FULL

# SciPy's maximum flow counts in 32 bits.
_MOST_UNITS = 2**30
# A master of so few covers soon wins back what the units have lost.
_MOST_POLISHED = 300


class MaximumFlow(Stage):
    name = "maximum flow"

    def __init__(self, best: Search | RoundSearch, model: BarrierCoverage) -> None:
        """Unless the chains are the whole of a cover, it gives only a bound."""
        self._best, self._problem, self._is_whole = best, model.problem, model.inner is None
        self._search = best.relaxed
        self._count, self._network = model.belt.chains, flow_network(model.belt)
        self._is_due = np.diff(model.problem.option_start).max(initial=0) == 1

    def next_work(self) -> float | None:
        return URGENT if self._is_due else None

    def step(self) -> Added:
        search, self._is_due = self._search, False
        life, lifetime = FULL / self._problem.power, search.bound
        unit = self._unit_for(lifetime)
        goal = math.floor(lifetime * FULL / unit)
        while goal > 0 and not search.deadline.expired:
            capacity = np.minimum(np.floor(life / unit), goal)
            flow, cut = self._flow_or_cut(capacity, goal)
            if cut is None:
                return self._offer(flow, goal, unit) if self._is_whole else {}
            # Of the K chains, all but those through the cut's long-lived sensors pay a price.
            limiting = cut[capacity[cut] < goal]
            paying = self._count - (len(cut) - len(limiting))
            prices = np.zeros(len(search.prices))
            prices[self._problem.sensor[limiting]] = 1 / self._problem.power[limiting] / paying
            search.offer_bound(prices)
            goal = int(capacity[limiting].sum()) // paying
            if (finer := self._unit_for(search.bound)) < unit:
                unit, goal = finer, math.floor(search.bound * FULL / finer)
        return {}

    def _unit_for(self, lifetime: float) -> float:
        """A power of two, so that round batteries stay whole. In rounds it is at least a round."""
        finest = 2.0 ** math.ceil(math.log2(max(lifetime, 1e-300) * self._count / _MOST_UNITS))
        return max(finest, 1.0) if isinstance(self._best, RoundSearch) else finest

    def _flow_or_cut(self, capacity: Floats, goal: int) -> tuple[Any, Indices | None]:
        """The flow by arc, and the options of a minimum cut if it falls short of `K × goal`."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import breadth_first_order, maximum_flow

        (tails, heads, source, sink), wanted = self._network, self._count * goal
        room = np.full(len(tails) + 1, wanted, dtype=np.int32)
        room[: len(capacity)] = capacity
        # One more arc, from a new source, limits the flow to what is wanted.
        arcs = indices(np.append(tails, sink + 1)), indices(np.append(heads, source))
        graph = csr_array((room, arcs), shape=(sink + 2,) * 2)
        found = maximum_flow(graph, sink + 1, sink)
        self._search.charge(2_000 + 0.5 * len(tails))
        if found.flow_value == wanted:
            return found.flow[tails, heads], None
        is_near = np.zeros(sink + 2, dtype=np.bool_)
        is_near[breadth_first_order(graph > found.flow, source, return_predecessors=False)] = True
        options = len(capacity)
        return None, indices(np.flatnonzero(is_near[:options] & ~is_near[options : 2 * options]))

    def _offer(self, flow: Any, goal: int, unit: float) -> Added:
        search = self._search
        covers, units = covers_of_flow(self._network, flow, self._count, goal, search.deadline)
        search.charge(0.5 * len(covers.members))
        search.offer_schedule(covers, units * unit)
        if isinstance(self._best, RoundSearch):
            self._best.offer_schedule(covers, units * unit)
        elif len(covers) <= _MOST_POLISHED and search.gap > 0:
            search.offer_covers(covers)
        return {self.name: len(covers)}

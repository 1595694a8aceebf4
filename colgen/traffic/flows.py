"""Without aggregation: a bound from the aggregated LP with flows, then covers priced into flows."""

from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from wsnlife.colgen.cover_model import Pricing
from wsnlife.colgen.loop import Added, Stage
from wsnlife.colgen.round_search import RoundSearch
from wsnlife.colgen.search import Search
from wsnlife.colgen.stages.oracle_pricing import ATTEMPTS, Attempt
from wsnlife.colgen.traffic.flow_lp import FlowLP, first_hops, tree_hops
from wsnlife.colgen.traffic.model import TrafficModel
from wsnlife.colgen.traffic.trees import routed_schedule
from wsnlife.core.arrays import Floats, indices
from wsnlife.core.result import OPTIMAL_GAP
from wsnlife.covers.cover_list import IMPROVING, Covers, FlatSchedule
from wsnlife.models.sparse.aggregated import least_cover_cost
from wsnlife.models.sparse.cover_rows import add_coverage

_COVERS = 150
_EXTRA_EFFORT = 2.0
"""This master is slow to solve, so the oracles find more covers and better ones for it."""
_FEW_COVERS = 20
_EXACT_WORK = 300_000.0
"""The first limit on exact pricing, which doubles whenever it is reached."""
_LATE = 0.15
"""With less than this share of the time left, each gain is made into a schedule."""


class Flows(Stage):
    name = "flows"

    def __init__(self, best: Search | RoundSearch, model: TrafficModel) -> None:
        self._best, self._model, self._network = best, model, model.network
        self._search = best.relaxed
        self._steps = self._run()
        self.is_over = model.network.aggregates
        self._covers, self._columns = Covers.of(), indices([])
        self._known: set[bytes] = set()

    def least_share(self) -> float:
        return 1.0

    def next_work(self) -> float | None:
        return None if self.is_over else 1_000.0

    def step(self) -> Added:
        added = next(self._steps, None)
        self.is_over = added is None
        return added or {}

    def _run(self) -> Iterator[Added]:
        search = self._search
        hops = yield from self._aggregated_bound()
        if self._model.has_free_relays and not self._model.is_forced:
            master = FlowLP(self._network, search.bound, search.budget)
            master.load(hops)
            yield from self._generate_covers(master)
        if search.gap > OPTIMAL_GAP:  # Ordinary column generation goes on from here.
            search.offer_covers(search.incumbent.covers)

    def _aggregated_bound(self) -> Generator[Added, None, np.ndarray]:
        """Only each option's total time counts. Returns the hops that its solution uses."""
        search, model, sources = self._search, self._model, self._model.sources.problem
        aggregated = FlowLP(self._network, search.bound, search.budget)
        program = aggregated.program
        lifetime = program.variables(1, cost=-1.0)
        if model.is_forced:
            times = np.repeat(lifetime, len(sources.power))
            target_rows: np.ndarray = indices([])
        else:
            times = program.variables(len(sources.power))
            target_rows = add_coverage(program, sources, times, lifetime, integer=False)
        draws = np.minimum(self._network.power[model.origin] * aggregated.time_unit, 1e12)
        program.put(aggregated.energy[sources.sensor], times, draws)
        program.put(aggregated.balance[sources.sensor], times, -1.0)
        hops = first_hops(self._network, search.random)
        aggregated.load(hops)
        while aggregated.solve():
            self._offer_bound(aggregated.prices, np.maximum(-aggregated.lp.duals[target_rows], 0.0))
            is_last = not aggregated.add_improving_hops(search.random)
            longest = aggregated.lp.values[lifetime] * aggregated.time_unit
            if model.is_forced and (is_last or self._is_due(longest[0])):
                everyone = Covers.of([indices(np.arange(len(sources.power)))])
                self._offer(FlatSchedule(everyone, longest), aggregated.flows)
            yield {}
            if is_last:
                return np.append(hops, np.flatnonzero(aggregated.flows))
        return hops

    def _offer_bound(self, prices: Floats, target_prices: Floats) -> None:
        """Whatever the LP's state, a Lagrangian bound on the sources' cost makes a proof of it."""
        sources, cost = self._model.sources, self._model.source_costs(prices)[0]
        least = cost.sum()
        if self._model.is_forced:
            target_prices = sources.target_prices
        else:
            priced = sources.problem._replace(power=cost)
            least = least_cover_cost(priced, sources.problem.battery, target_prices)
        if least > 0 and self._search.offer_bound(prices / (least * (1 - 1e-12))):
            sources.target_prices = target_prices

    def _is_due(self, lifetime: float) -> bool:
        """Trees are dear to make, so they wait for a fair gain unless time is running out."""
        search = self._search
        gain = (lifetime - search.lifetime) / (search.bound - search.lifetime or 1.0)
        is_late = search.deadline.remaining < _LATE * search.deadline.elapsed
        return gain > 0.5 or (gain > 0 and is_late)

    def _generate_covers(self, master: FlowLP) -> Iterator[Added]:
        """Column generation over the sources alone. With few new covers, it is less smoothed."""
        exact_work = _EXACT_WORK
        for attempt in ATTEMPTS:
            while added := self._add_and_solve(master, self._cheap_sources(master, attempt)):
                yield {self.name: added}
                if added < _FEW_COVERS and attempt != ATTEMPTS[-1]:
                    break
        while not self._search.deadline.expired:
            pricing = self._pricing(master, smoothing=0.0)
            found = self._model.cheapest_sources(pricing, exact_work)
            if found.lower_bound > 0:
                self._search.offer_bound(pricing.prices / found.lower_bound)
            covers = Covers.of(found.covers) + self._cheap_sources(master, ATTEMPTS[-1])
            added = self._add_and_solve(master, covers)
            if not added:
                self._offer(self._running(master), master.flows)
                if found.finished:
                    return
            exact_work *= 1 if found.finished else 2
            yield {self.name: added}

    def _pricing(self, master: FlowLP, smoothing: float) -> Pricing:
        search, is_solved = self._search, master.is_solved
        duals = master.prices if is_solved else search.prices
        return Pricing(
            prices=smoothing * search.prices + (1 - smoothing) * duals,
            energy_left=np.maximum(1 - master.loads, 0.0) if is_solved else np.ones(len(duals)),
            budget=search.budget,
            random=search.random,
        )

    def _cheap_sources(self, master: FlowLP, attempt: Attempt) -> Covers:
        search, network = self._search, self._network
        floor = attempt.floor * search.bound / network.base
        pricing = replace(
            self._pricing(master, attempt.smoothing).with_floor(floor),
            count=_COVERS,
            effort=attempt.effort + _EXTRA_EFFORT,
            running=self._running(master).covers if attempt.effort else None,
        )
        master.add_hops(tree_hops(network, network.lengths(pricing.prices)))
        cost = self._model.source_costs(pricing.prices)[0]
        offers = self._model.sources.offers_at(cost + 1e-12 * (cost.max() or 1.0), pricing)
        return sum(offers.values(), Covers.of())

    def _add_and_solve(self, master: FlowLP, covers: Covers) -> int:
        """Returns how many covers could lengthen the schedule, or else how many hops."""
        hops = master.add_improving_hops(self._search.random) if master.is_solved else 0
        added = self._add(master, covers) or hops
        if not added or not master.solve():
            return 0
        if self._is_due((running := self._running(master)).lifetime):
            self._offer(running, master.flows)
        return added

    def _add(self, master: FlowLP, covers: Covers) -> int:
        """Those that are new, and that can lengthen the master's schedule."""
        from scipy.sparse import csc_array, vstack

        model, network = self._model, self._network
        costs = np.zeros(len(covers))
        if master.is_solved:
            costs = covers.costs(model.source_costs(master.prices)[0])
        covers = covers.take(np.flatnonzero(costs < IMPROVING)).new_to(self._known)
        rows, shape = model.sources.problem.sensor[covers.members], (network.base, len(covers))
        draws = np.minimum(network.power[model.origin[covers.members]] * master.time_unit, 1e12)
        blocks = [
            csc_array((it, rows, covers.starts), shape) for it in (draws, -np.ones(len(rows)))
        ]
        self._columns = np.append(self._columns, master.add_columns(-1.0, vstack(blocks)))
        self._covers += covers
        return len(covers)

    def _running(self, master: FlowLP) -> FlatSchedule:
        durations = master.lp.values_of(self._columns) * master.time_unit
        running = np.flatnonzero(durations)
        return FlatSchedule(self._covers.take(running), durations[running])

    def _offer(self, sources: FlatSchedule, flows: Floats) -> None:
        search = self._search
        in_network = sources._replace(covers=sources.covers.in_original(self._model.origin))
        covers, durations = routed_schedule(self._network, in_network, flows)
        search.charge(len(covers) * (100 + 0.2 * self._network.base))
        search.offer_schedule(covers, durations)
        if isinstance(self._best, RoundSearch):
            # A sensor changes its hop only a few times, so to round those moments costs it little.
            ends = np.floor(np.cumsum(durations) + 0.5)
            self._best.offer_schedule(covers, np.diff(ends, prepend=0.0))

"""Checks prices under traffic: by shortest paths, by cuts, or by the program of one cover."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, dijkstra

from wsnlife.core.arrays import Flags, Floats, row_of_entries
from wsnlife.core.deadline import Deadline
from wsnlife.core.instance import Instance
from wsnlife.core.parts import BASE, RELAY_LEVEL
from wsnlife.core.schedule import Slot
from wsnlife.covers.hops import is_a_flow, level_powers, useful_hops
from wsnlife.covers.problem import Problem, keep_options, without_radio
from wsnlife.covers.rounds import SLACK
from wsnlife.models import constraints
from wsnlife.models.certificate.cheapest_cover import prove_cost
from wsnlife.models.certificate.dominance import can_run
from wsnlife.models.certificate.rounds import Finding
from wsnlife.models.conditions import traffic
from wsnlife.models.highs import LEAN
from wsnlife.models.horizon import Horizon
from wsnlife.models.program import build_program
from wsnlife.models.pyomo_highs import solve_with_highs
from wsnlife.models.tolerances import MOST_COUNTED, rounds_within

# The wanted cost is scaled to this, far above the solver's tolerances.
_SCALE = 1e3


class Found(NamedTuple):
    bound: float
    cover: Slot | None = None
    """What seems to show that there is no better bound. The verifier has yet to see it."""


class TrafficCheck:
    def __init__(
        self, instance: Instance, problem: Problem, round_length: float | None, deadline: Deadline
    ) -> None:
        self._instance, self._deadline, self._base = instance, deadline, len(problem.battery)
        self._hops = useful_hops(instance, problem)
        self._reaches_base = np.isfinite(self._shortest_paths(np.ones(len(self._hops.tails)))[0])
        self._whole = keep_options(problem, can_run(problem, round_length))
        self._problem = without_radio(
            keep_options(self._whole, self._reaches_base[self._whole.sensor])
        )
        self._powers = level_powers(instance, self._problem)

    def least_cost(self, prices: Floats, wanted: float) -> Found:
        """A lower bound on the cost of every cover, by the first check that reaches `wanted`."""
        problem, hops, by_node = self._problem, self._hops, np.append(prices, 0.0)
        if len(problem.power) == 0:
            return Found(math.inf)
        lengths = by_node[hops.tails] * hops.sending + by_node[hops.heads] * hops.receiving
        costs = np.where(problem.level > 0, prices[problem.sensor] * self._powers, np.inf)
        routing, next_hops = 0.0, None
        if not hops.aggregate:
            distance, next_hops = self._shortest_paths(lengths)
            costs += distance[problem.sensor]
        elif (self._must_report() == self._reaches_base).all():
            routing = self._cut_packing(lengths)
        if routing >= wanted:
            return Found(routing)
        cover, least = prove_cost(self._instance, problem, costs, wanted - routing, self._deadline)
        if least >= wanted - routing:
            return Found(max(wanted, routing + least))
        if cover is not None and next_hops is not None and is_a_flow(self._instance):
            levels = dict(
                zip(problem.sensor[cover].tolist(), problem.level[cover].tolist(), strict=True)
            )
            return Found(least, self._slot(levels, dict(enumerate(next_hops.tolist())), 1.0))
        found = self._by_program(prices, wanted)
        return found._replace(bound=max(found.bound, routing + least))

    def _shortest_paths(self, lengths: Floats) -> tuple[Floats, np.ndarray]:
        hops, base = self._hops, self._base
        backward = coo_array((lengths, (hops.heads, hops.tails)), shape=(base + 1,) * 2).tocsr()
        distance, onward = dijkstra(backward, indices=base, return_predecessors=True)
        return distance[:-1], onward[:-1]

    def _must_report(self) -> Flags:
        """By sensor: whether some target cannot do without it."""
        problem = self._problem
        pairs = np.column_stack(
            (row_of_entries(problem.watcher_start), problem.sensor[problem.watchers])
        )
        targets, sensors = np.unique(pairs, axis=0).T
        is_tight = np.bincount(targets, minlength=len(problem.demand)) <= problem.demand
        is_tight &= problem.required == len(problem.demand)
        return np.bincount(sensors[is_tight[targets]], minlength=self._base) > 0

    def _cut_packing(self, lengths: Floats) -> float:
        """Where all report, some hop leaves each set of sensors.

        So each set that no free hop leaves may be charged its cheapest, and all its hops lowered.
        """
        hops, base = self._hops, self._base
        is_used = self._reaches_base[hops.tails] & np.append(self._reaches_base, True)[hops.heads]
        tails, heads, left, charges = hops.tails[is_used], hops.heads[is_used], lengths[is_used], []
        while not self._deadline.expired:
            is_free = left == 0
            free = coo_array((is_free[is_free], (tails[is_free], heads[is_free])), (base + 1,) * 2)
            part = connected_components(free, connection="strong")[1]
            leaves = part[tails] != part[heads]
            cheapest = np.full(base + 1, np.inf)
            np.minimum.at(cheapest, part[tails[leaves]], left[leaves])
            cheapest[np.isinf(cheapest)] = 0.0
            if not cheapest.any():
                break
            charges.append(math.fsum(cheapest))
            left = np.where(leaves, left - cheapest[part[tails]], left)
        return math.fsum(charges) * (1 - 1e-13)

    def _by_program(self, prices: Floats, wanted: float) -> Found:
        if len(self._hops.tails) > traffic.MOST_HOPS:
            return Found(0.0)
        model = pyo.ConcreteModel(name="cheapest_routes")
        constraints.add_cover(model, self._problem, integer=True, extent=(1, 1))
        draws = traffic.add_routes(model, self._problem, self._powers, self._hops)
        scaled = (prices * _SCALE / wanted).tolist()
        cost = pyo.quicksum(price * term for at, price in enumerate(scaled) for term in draws[at])
        model.objective = pyo.Objective(expr=cost)
        answer = solve_with_highs(model, self._deadline, enough=_SCALE, settings=LEAN)
        least = max(answer.bound, 0.0) / _SCALE * wanted
        if answer.bound >= _SCALE:
            return Found(max(least, wanted))
        is_cheaper = answer.has_solution and pyo.value(cost) < _SCALE
        return Found(least, self._slot_of(model, 1.0) if is_cheaper else None)

    def findings_on_rounds(
        self, round_length: float, prices: Floats | None, goal: int
    ) -> Iterator[Finding]:
        if prices is not None:
            worth = float(self._whole.battery @ prices) * SLACK * (1 + 1e-10) / round_length
            least = self.least_cost(prices, worth / (goal - 2e-6)).bound
            yield rounds_within(worth / least) if least > 0 else math.inf
        yield self._try_rounds(goal, round_length)

    def _try_rounds(self, goal: int, round_length: float) -> Finding:
        """The integer program with exactly `goal` rounds."""
        horizon = Horizon(self._whole, True, goal * round_length, round_length)
        too_many = goal > MOST_COUNTED or goal * len(self._hops.tails) > traffic.MOST_HOPS
        if too_many or horizon.is_too_large:
            return math.inf
        model = build_program(horizon, self._deadline, plain=False, reached=horizon.ceiling)
        if model is None:
            return math.inf
        traffic.add_rows(model, self._instance, horizon)
        answer = solve_with_highs(model, self._deadline)
        if answer.has_solution:
            return [self._slot_of(it, round_length) for it in model.slot.values()]
        return goal - 1 if answer.finished else math.inf

    def _slot_of(self, block: Any, duration: float) -> Slot:
        awake = {at - 1: level for (at, level), it in block.awake.items() if (it.value or 0) > 0.5}
        taken = (key for key, hop in block.hop.items() if (hop.value or 0) > 0.5)
        next_hops = {tail - 1: (head - 1) % (self._base + 1) for tail, head in taken}
        return self._slot(awake, next_hops, duration)

    def _slot(self, levels: dict[int, int], next_hops: dict[int, int], duration: float) -> Slot:
        """The sources, and the relays that their data passes."""
        names = [*(sensor.id for sensor in self._instance.sensors), BASE]
        active, routes = {}, {}
        for sensor in (sensor for sensor, level in levels.items() if level != RELAY_LEVEL):
            while sensor in next_hops and names[sensor] not in active:
                active[names[sensor]] = levels.get(sensor, RELAY_LEVEL)
                routes[names[sensor]] = names[next_hops[sensor]]
                sensor = next_hops[sensor]
        return Slot(duration, active, routes)

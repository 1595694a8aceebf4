"""The cover model of traffic. A cover is a choice of sources, with the routes of their data.

How hard pricing is depends on the traffic:

- Without aggregation or a relay power, a source costs its level and its shortest path to the base,
  and the rest is target coverage.
- With aggregation where every sensor is a source, the routes are a cheapest arborescence.
- Otherwise it is a Steiner problem, which takes an integer program.
"""

import math

import numpy as np

from wsnlife.colgen.budget import Budget
from wsnlife.colgen.cover_model import CoverModel, Priced, Pricing
from wsnlife.colgen.coverage.model import TargetCoverage
from wsnlife.colgen.coverage.oracles import ORACLES
from wsnlife.colgen.traffic.listing import least_routed_covers
from wsnlife.colgen.traffic.network import TrafficNetwork, behind
from wsnlife.colgen.traffic.steiner import cheapest_awake
from wsnlife.core.arrays import Floats, Indices, indices
from wsnlife.covers.cover_list import Cheapest, Columns, Covers
from wsnlife.covers.hops import options_and_hops, routed
from wsnlife.covers.min_target import Bound, min_target_bound
from wsnlife.covers.problem import keep_options, watches_enough, without_radio
from wsnlife.covers.reduction import has_one_cover, reduced
from wsnlife.models.sparse.cheapest_cover import Effort, cheapest_by_mip

# Each cover of a batch raises the prices of its sensors, as in Garg–Könemann. Large steps find
# new covers, and small ones the last digits, so each batch draws its own from this range.
_LEAST_STEP, _MOST_STEP = 1e-4, 0.2
_MOST_SENSORS_LISTED = 7


class TrafficModel(CoverModel):
    def __init__(self, network: TrafficNetwork, seed: int) -> None:
        """The powers of the network's problem are the least that each option draws."""
        self.network, problem = network, network.problem
        reaches_base = np.isfinite(network.shortest_paths(np.ones(len(network.tails)))[0])
        self._is_usable = reaches_base[problem.sensor] & (problem.power <= network.most_draw)
        reduction = reduced(without_radio(keep_options(problem, self._is_usable)))
        self.sources = TargetCoverage(reduction.problem, ORACLES, seed)
        self.origin = indices(np.flatnonzero(self._is_usable)[reduction.origin])
        """By option of `sources`: its number in the network."""
        self.has_free_relays = not network.power[network.relay].any()
        self.is_forced = has_one_cover(self.sources.problem)
        """Whether every cover has all the options of `sources`."""
        self._is_source = np.bincount(problem.sensor[self.origin], minlength=network.base) > 0
        self._all_report = self.is_forced and bool((self._is_source == reaches_base).all())
        self._has_exact_batches = self._all_report or (self.is_forced and self.is_a_flow)
        heaviest = np.zeros(network.base)
        np.maximum.at(heaviest, problem.sensor, network.power)
        np.maximum.at(heaviest, network.tails, network.sending)
        self.highest_draw = heaviest
        self.cover_work = 250 + 0.03 * len(network.tails)
        if not self.is_forced:
            self.cover_work += 300 + 2 * self.sources.cover_work

    @property
    def is_a_flow(self) -> bool:
        """Whether the draws are linear in the data on each hop."""
        return self.has_free_relays and not self.network.aggregates

    def columns(self, covers: Covers) -> Columns:
        return self.network.columns(covers)

    def is_cover(self, cover: Indices) -> bool:
        network = self.network
        options, hops = options_and_hops(network.problem, cover)
        sensors = network.problem.sensor[options]
        if len(np.unique(sensors)) < len(sensors) or network.hop_numbers(sensors, hops).min() < 0:
            return False
        if not np.isin(hops, [*sensors, network.base]).all():
            return False
        arriving = behind(np.searchsorted(sensors, hops), np.ones(len(cover), dtype=np.bool_))
        return arriving[hops == network.base].sum() == len(cover) and watches_enough(
            network.problem, options
        )

    def first_bound(self) -> Bound:
        """The lower of the min-target bound of the least draws, and the bound at equal prices."""
        network, problem, even = self.network, self.sources.problem, np.ones(self.network.base)
        own_hop = self._least_hops(even, receiving=False)[problem.sensor]
        if (network.power[self.origin] + own_hop).all():
            proofs = [min_target_bound(problem).prices]
        else:  # Some option may draw nothing, but every cover pays one of these costs.
            costs = np.concatenate((network.power, network.sending, network.receiving))
            proofs = [even / costs[costs > 0].min()]
        if self._all_report:
            even *= self._is_source
            cover = self._routed_among(self.origin, even)
            assert cover is not None
            proofs.append(even / _rounded_down(self.columns(Covers.of([cover])).costs(even)[0]))
        prices = min(proofs, key=np.sum)
        return Bound(float(prices.sum()), prices)

    def source_costs(self, prices: Floats) -> tuple[Floats, Indices]:
        """By option of `sources`: the price of its level and path. Also the paths' next hops."""
        network = self.network
        distance, hops = network.shortest_paths(network.lengths(prices))
        sensors = self.sources.problem.sensor
        return prices[sensors] * network.power[self.origin] + distance[sensors], hops

    def cheap_covers(self, pricing: Pricing) -> Priced:
        prices, covers, proofs = pricing.prices.copy(), [], []
        step = math.exp(pricing.random.uniform(math.log(_LEAST_STEP), math.log(_MOST_STEP)))
        for _ in range(pricing.count):
            pricing.budget.work += self.cover_work
            cover = self._cheap_cover(prices, pricing.random)
            if cover is None:
                break
            covers.append(cover)
            column = self.columns(Covers.of([cover]))
            if self._has_exact_batches:
                proofs.append(prices / _rounded_down(column.costs(prices)[0]))
            prices[column.sensors] *= 1 + step * column.draws / column.draws.max()
            if pricing.budget.deadline.expired:
                break
        return Priced({"routes": Covers.of(covers)}, min(proofs, key=np.sum, default=None))

    def _cheap_cover(self, prices: Floats, random: np.random.Generator) -> Indices | None:
        network, chosen = self.network, self.origin
        if self._all_report:
            return self._routed_among(chosen, prices)
        cost, hops = self.source_costs(prices)
        if not self.is_forced:
            if network.aggregates:  # A path may be shared, so a source pays only for part of it.
                level_cost = prices[self.sources.problem.sensor] * network.power[self.origin]
                own_hop = self._least_hops(prices)[self.sources.problem.sensor]
                cost += random.random() * (level_cost + own_hop - cost)
            found = self.sources.cover_with(indices([]), cost + 1e-12 * (cost.max() or 1.0))
            if found is None:
                return None
            chosen = self.origin[found]
        cover = network.along(hops, chosen)
        if self.is_a_flow:
            return cover
        return self._routed_among(options_and_hops(network.problem, cover)[0], prices)

    def _routed_among(self, options: Indices, prices: Floats) -> Indices | None:
        network = self.network
        is_awake = np.zeros(network.base, dtype=np.bool_)
        is_awake[network.problem.sensor[options]] = True
        hops = network.cheapest_among(is_awake, prices)
        if hops is None:
            return None
        if self._all_report:
            return routed(network.problem, options, hops[is_awake])
        return network.along(hops, options)

    def _least_hops(self, prices: Floats, receiving: bool = True) -> Floats:
        """By sensor: the price of its cheapest hop."""
        network, least = self.network, np.full(self.network.base, np.inf)
        lengths = network.lengths(prices) if receiving else prices[network.tails] * network.sending
        np.minimum.at(least, network.tails, lengths)
        return least

    def cheapest_cover(self, pricing: Pricing, most_work: float) -> Cheapest:
        network, prices, deadline = self.network, pricing.prices, pricing.budget.deadline
        if self._has_exact_batches:
            cover = self._cheap_cover(prices, pricing.random)
            assert cover is not None
            cost = self.columns(Covers.of([cover])).costs(prices)[0]
            found = Cheapest([cover], _rounded_down(cost), True, self.cover_work)
        elif self.is_a_flow:
            found = self.cheapest_sources(pricing, most_work)
            hops = self.source_costs(prices)[1]
            return found._replace(
                covers=[network.along(hops, self.origin[it]) for it in found.covers]
            )
        else:
            found = cheapest_awake(network, self._is_usable, prices, deadline, most_work)
            covers = (self._routed_among(network.connected(it), prices) for it in found.covers)
            found = found._replace(
                covers=[it for it in covers if it is not None and self.is_cover(it)]
            )
        pricing.budget.work += found.work
        return found

    def cheapest_sources(self, pricing: Pricing, most_work: float) -> Cheapest:
        """Exact pricing of `sources`. Without aggregation, its bound holds for every cover."""
        cost, deadline = self.source_costs(pricing.prices)[0], pricing.budget.deadline
        found = cheapest_by_mip(self.sources.problem, cost, Effort(deadline, most_work))
        pricing.budget.work += found.work
        builder = self.sources.builder(cost + 1e-12 * (cost.max() or 1.0), 0.0, deadline)
        minimal = list(builder.complete(Covers.of(found.covers)))
        return found._replace(covers=minimal, lower_bound=_rounded_down(found.lower_bound))

    def exact_work(self, prices: Floats) -> float:
        if self._has_exact_batches:
            return self.cover_work
        routing = 0 if self.is_a_flow else 100 * len(self.network.tails)
        return self.sources.exact_work(prices) + routing

    def listing_work(self) -> float:
        sensors = len(np.unique(self.network.tails))
        return 4.0 * sensors**6 if sensors <= _MOST_SENSORS_LISTED else math.inf

    def all_covers(self, budget: Budget) -> Covers | None:
        return least_routed_covers(self.network, self._is_usable, budget)

    def adopted(self, cover: Indices) -> Indices:
        """A valid cover in this model's terms, where a hop of no use goes to the base instead."""
        network = self.network
        options, given = options_and_hops(network.problem, cover)
        sensors, hops = network.problem.sensor[options], np.full(network.base, network.base)
        hops[sensors] = np.where(network.hop_numbers(sensors, given) < 0, network.base, given)
        return network.along(indices(hops), options)


def _rounded_down(cost: float) -> float:
    """For the rounding in the sums of a path or a tree."""
    return float(cost) * (1 - 1e-12)

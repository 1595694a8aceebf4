"""The cover model of target coverage, with demand, partial coverage and a radio."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from wsnlife.colgen.budget import Budget
from wsnlife.colgen.cover_model import Priced, Pricing
from wsnlife.colgen.coverage.builder import Builder
from wsnlife.colgen.coverage.oracles import Oracle
from wsnlife.colgen.option_model import OptionModel
from wsnlife.colgen.running_order import ordering_seconds
from wsnlife.core.arrays import Floats, Indices, indices
from wsnlife.core.deadline import Deadline
from wsnlife.core.errors import UnsupportedError
from wsnlife.covers.builders.partial_cover import PartialCover, new_partial_cover
from wsnlife.covers.builders.ruin_recreate import Guidance, building_work, move_work
from wsnlife.covers.builders.target_prices import fitted_target_prices, weights_of
from wsnlife.covers.cover_list import Cheapest, Covers
from wsnlife.covers.dense.searches import DenseSearches, is_dense
from wsnlife.covers.problem import Problem, watches_enough, with_targets
from wsnlife.covers.routing import next_hops
from wsnlife.models.minimal_covers import minimal_covers
from wsnlife.models.sparse import cover_rows
from wsnlife.models.sparse.cheapest_cover import Effort, cheapest_by_mip
from wsnlife.models.sparse.program import Program

_TEMPERATURE = 0.06
"""Polishing anneals from this."""
_MOST_BITSET_WORK = 40e6
"""A search on bitsets that takes more has no structure to use, and the MIP may do better."""
_WORK_PER_PAIR = 2.0
_WORK_PER_LINK = 150.0
"""Guesses at the work of exact pricing, for the sensors that have a price."""
_MOST_OPTIONS_LISTED = 150
"""The number of minimal covers explodes with the options."""


class TargetCoverage(OptionModel):
    def __init__(self, problem: Problem, oracles: Mapping[str, Oracle], seed: int) -> None:
        super().__init__(problem)
        self.oracles, self._seed = oracles, seed
        self.cover_work = building_work(problem)
        self.partial = new_partial_cover(problem, seed)
        """Room for the builders, which any stage may overwrite."""
        self.target_prices: Floats = np.zeros(len(problem.demand))
        """Each target's part in the cost of a cover at the bound's prices, where that is known."""
        self.tightened = problem
        """The problem with the separators found so far as further targets."""
        self._lazy_separators: list[Indices] = []

    @cached_property
    def second_partial_cover(self) -> PartialCover:
        """For a second thread."""
        return new_partial_cover(self.problem, self._seed + 1)

    @cached_property
    def is_dense(self) -> bool:
        """Whether the searches on bitsets apply."""
        return is_dense(self.problem)

    def offer_separators(self, separators: list[Indices]) -> None:
        self.tightened = with_targets(self.tightened, separators, [1] * len(separators))

    def is_cover(self, cover: Indices) -> bool:
        problem, awake = self.problem, self.problem.sensor[cover]
        if not watches_enough(problem, cover) or len(np.unique(awake)) < len(awake):
            return False
        roots = 0 if problem.has_base else 1
        return not problem.has_radio or len(next_hops(problem, awake)) == len(awake) - roots

    def add_cover(self, program: Program) -> np.ndarray:
        return cover_rows.add_cover(program, self.tightened)

    def builder(
        self, cost: Floats, effort: float, deadline: Deadline, *more: PartialCover
    ) -> Builder:
        """At these positive costs by option. With room for one more cover, it uses two threads."""
        weight = weights_of(fitted_target_prices(self.problem, cost, self.target_prices))
        guidance = Guidance(cost, weight, effort, temperature=0.0)
        return Builder(self.problem, guidance, (self.partial, *more), deadline)

    def cheap_covers(self, pricing: Pricing) -> Priced:
        return Priced(self.offers_at(self.costs(pricing), pricing))

    def offers_at(self, cost: Floats, pricing: Pricing) -> dict[str, Covers]:
        """What each oracle finds at these positive costs by option."""
        deadline = pricing.budget.deadline
        builder = self.builder(cost, pricing.effort, deadline, self.second_partial_cover)
        offers = {name: oracle(pricing, builder) for name, oracle in self.oracles.items()}
        entry_work = pricing.effort * move_work(self.problem)
        for covers in offers.values():
            pricing.budget.work += 150 + len(covers.members) * entry_work
            pricing.budget.work += len(covers) * self.cover_work
        if pricing.running is not None:
            offers["polish"] = builder.complete(pricing.running, _TEMPERATURE)
            pricing.budget.work += 150 + 3 * len(offers["polish"].members) * entry_work
        return offers

    def cover_with(self, kept: Indices, cost: Floats) -> Indices | None:
        model, effort = self, 0.5
        if self.problem.has_radio and len(kept):
            # As a target that it alone watches, a kept option is connected and never pruned.
            problem = with_targets(self.problem, list(kept[:, np.newaxis]), [1] * len(kept))
            model, effort = TargetCoverage(problem, {}, int(self.partial.random_state[0])), 0.0
            model.target_prices[: len(self.target_prices)] = self.target_prices
            self.partial.random_state[0] += np.uint64(1)
        builder = model.builder(self.only_at(kept, cost), effort, Deadline())
        built = builder.complete(Covers.of([kept]))
        cover = indices(np.union1d(built.members, kept))
        return cover if len(built) and (model is self or self.is_cover(cover)) else None

    def cheapest_cover(self, pricing: Pricing, most_work: float) -> Cheapest:
        cost, deadline = self.costs(pricing), pricing.budget.deadline
        if self.is_dense and most_work <= _MOST_BITSET_WORK and pricing.most_draw is None:
            found = DenseSearches(self.problem, deadline).cheapest(cost, most_work)
        else:
            found = self.cheapest_at(cost, Effort(deadline, most_work, pricing.cutoff))
        pricing.budget.work += found.work
        return found._replace(covers=list(self.made_minimal(Covers.of(found.covers), pricing)))

    def cheapest_at(self, cost: Floats, effort: Effort) -> Cheapest:
        """Exact pricing at these costs by option. The covers need not be minimal."""
        return cheapest_by_mip(self.tightened, cost, effort, self._lazy_separators)

    def made_minimal(self, covers: Covers, pricing: Pricing) -> Covers:
        """These covers without what they can spare, at no higher cost."""
        cost = self.costs(pricing.with_floor(1e-12 * pricing.prices.mean()))
        return self.builder(cost, 0.0, pricing.budget.deadline).complete(covers)

    def exact_work(self, prices: Floats) -> float:
        pairs, links = len(self.problem.targets), len(self.problem.links)
        if self.is_dense:  # A search on bitsets is often over before a MIP is set up.
            return pairs
        priced = np.count_nonzero(prices) / len(prices)
        return float(priced * (_WORK_PER_PAIR * pairs + _WORK_PER_LINK * links))

    def listing_work(self) -> float:
        options = len(self.problem.power)
        return 30 * math.pow(options, 2.2) if options <= _MOST_OPTIONS_LISTED else math.inf

    def all_covers(self, budget: Budget) -> Covers | None:
        try:
            covers, is_complete = minimal_covers(self.problem, budget.deadline)
        except UnsupportedError:
            covers, is_complete = [], False
        budget.work += 20_000 + 200 * len(covers)
        return Covers.of(covers) if is_complete else None

    def finishing_seconds(self, covers: Covers) -> float:
        per_entry = 3.5e-6 if self.problem.has_radio else 1.5e-6
        return (
            per_entry * len(covers.members)
            + 3e-7 * len(self.problem.links)
            + ordering_seconds(covers)
        )

"""A search whose covers watch targets, which lets the stages of this folder take part."""

import numpy as np

from wsnlife.colgen.budget import Budget
from wsnlife.colgen.coverage.model import TargetCoverage
from wsnlife.colgen.coverage.oracles import built_in
from wsnlife.colgen.option_model import OptionModel
from wsnlife.colgen.search import Search
from wsnlife.core.arrays import Floats
from wsnlife.covers.problem import Problem
from wsnlife.covers.task import Cuts


class CoverageSearch(Search):
    """Its model is `coverage` itself, or a restriction of it that shares its problem."""

    model: OptionModel

    def __init__(
        self,
        coverage: TargetCoverage,
        conditions: frozenset[str],
        seed: int,
        budget: Budget,
        restricted: OptionModel | None = None,
    ) -> None:
        super().__init__(restricted or coverage, conditions, seed, budget)
        self.coverage, self.problem = coverage, coverage.problem
        self.cuts: Cuts | None = None
        """Those that prove the bound, if it is the directed LP's."""

    def subproblem(self, problem: Problem, budget: Budget | None = None) -> "CoverageSearch":
        conditions = self.conditions if problem.has_radio else self.conditions - {"radio"}
        seed = self.new_seed()
        coverage = TargetCoverage(problem, built_in(self.coverage.oracles), seed)
        return CoverageSearch(coverage, conditions, seed, budget or self.budget)

    def offer_bound(self, prices: Floats, target_prices: Floats | None = None) -> bool:
        is_taken = super().offer_bound(prices)
        if is_taken:
            self.cuts = None
        if is_taken and target_prices is not None:
            self.coverage.target_prices = target_prices
        return is_taken

    def offer_cuts(self, prices: Floats, cuts: Cuts) -> None:
        by_target = np.bincount(cuts.targets, cuts.weights, len(self.problem.demand))
        if self.offer_bound(prices, by_target / (by_target @ self.problem.demand)):
            self.cuts = cuts

    def costs(self, prices: Floats) -> Floats:
        """By option."""
        return prices[self.problem.sensor] * self.problem.power

"""What the cover models share in which a cover is a set of options, each of a constant power."""

from abc import abstractmethod

import numpy as np

from wsnlife.colgen.budget import Budget
from wsnlife.colgen.cover_model import CoverModel, Pricing
from wsnlife.core.arrays import Floats, Indices
from wsnlife.covers.cover_list import Cheapest, Columns, Covers
from wsnlife.covers.min_target import Bound, min_target_bound
from wsnlife.covers.problem import Problem
from wsnlife.models.sparse.cheapest_cover import Effort, solve_cheapest
from wsnlife.models.sparse.least_covers import least_covers
from wsnlife.models.sparse.program import Program

_MOST_OPTIONS_LISTED = 40
_WORK_PER_LISTED_COVER = 4_000


class OptionModel(CoverModel):
    """Exact pricing and the listing of covers both follow from the rows of `add_cover`."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.highest_draw = np.zeros(len(problem.battery))
        np.maximum.at(self.highest_draw, problem.sensor, problem.power)

    @property
    def usual_draw(self) -> float:
        """The median of the highest draws."""
        return float(np.median(self.highest_draw[self.highest_draw > 0]))

    @property
    def even_prices(self) -> Floats:
        """By sensor, with a mean of 1: those at which every highest draw costs the same."""
        life = 1 / np.where(self.highest_draw > 0, self.highest_draw, np.inf)
        return np.asarray(life / life.mean())

    @abstractmethod
    def add_cover(self, program: Program) -> np.ndarray:
        """Add the rows of one cover, and return its binary variables by option."""

    @abstractmethod
    def cover_with(self, kept: Indices, cost: Floats) -> Indices | None:
        """A cheap cover that has these options and none of infinite cost, if one is found."""

    def columns(self, covers: Covers) -> Columns:
        return Columns.in_shares(self.problem, covers)

    def first_bound(self) -> Bound:
        return min_target_bound(self.problem)

    def costs(self, pricing: Pricing) -> Floats:
        """By option, and infinite for one that draws too much."""
        problem = self.problem
        cost = pricing.prices[problem.sensor] * problem.power
        if pricing.most_draw is not None:
            cost[problem.power > pricing.most_draw[problem.sensor]] = np.inf
        return cost

    def only_at(self, kept: Indices, cost: Floats) -> Floats:
        """The costs under which these options are next to free, and their sensors take no other."""
        sensor = self.problem.sensor
        is_decided = np.zeros(len(self.problem.battery), dtype=np.bool_)
        is_decided[sensor[kept]] = True
        pinned = np.where(is_decided[sensor], np.inf, cost)
        pinned[kept] = 1e-9 * cost.min()
        return pinned

    def cheapest_cover(self, pricing: Pricing, most_work: float) -> Cheapest:
        program = Program()
        awake = self.add_cover(program)
        effort = Effort(pricing.budget.deadline, most_work, pricing.cutoff)
        found = solve_cheapest(program, awake, self.costs(pricing), effort)
        pricing.budget.work += found.work
        # The solver's tolerances may let through what is no cover.
        return found._replace(covers=[cover for cover in found.covers if self.is_cover(cover)])

    def listing_work(self) -> float:
        options = len(self.problem.power)
        return 300.0 * options**2 if options <= _MOST_OPTIONS_LISTED else np.inf

    def all_covers(self, budget: Budget) -> Covers | None:
        program = Program()
        awake = self.add_cover(program)
        covers, is_complete = least_covers(
            program, awake, self.problem, self.is_cover, budget.deadline, most=150
        )
        budget.work += _WORK_PER_LISTED_COVER * (1 + len(covers))
        return Covers.of(covers) if is_complete else None

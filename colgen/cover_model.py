"""All that column generation knows of a problem.

Every battery is 1, so a draw is the share of a battery that a cover spends in a unit of time. In
rounds, that unit is a round.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from wsnlife.colgen.budget import Budget
from wsnlife.colgen.running_order import ordering_seconds
from wsnlife.core.arrays import Floats, Indices
from wsnlife.covers.cover_list import Cheapest, Columns, Covers
from wsnlife.covers.min_target import Bound


@dataclass(frozen=True, kw_only=True)
class Pricing:
    """A request for cheap covers. A cover costs the sum of price × draw over its sensors."""

    prices: Floats
    energy_left: Floats
    """By sensor: what the schedule in hand leaves of its battery, for breaking ties."""
    budget: Budget
    """The model adds its work to this, and returns soon after its deadline."""
    random: np.random.Generator
    count: int = 1
    """About how many covers are wanted."""
    effort: float = 0.0
    """How hard to improve each one: about the moves for each of its sensors."""
    running: Covers | None = None
    """Covers to start from, as small changes to them are likely to help."""
    most_draw: Floats | None = None
    """By sensor. A cover that draws more will be thrown away, so it need not be found."""
    cutoff: float = math.inf
    """Exact pricing may stop once it has proven that no cover costs less."""

    def with_floor(self, floor: float) -> "Pricing":
        """Free sensors get a small price too, the lower the more energy they have left."""
        return replace(self, prices=self.prices + (floor or 1e-12) * np.exp(-4 * self.energy_left))


class Priced(NamedTuple):
    """What heuristic pricing found."""

    covers: Mapping[str, Covers]
    """By the name of the oracle or search that found them."""
    proof: Floats | None = None
    """Prices under which every cover costs at least 1, where the model gets some cheaply."""


class CoverModel(ABC):
    """Says what a cover is, what it draws, and how a cheap one is found.

    A cover is an array of whole numbers, one for each awake sensor. What a number stands for is the
    model's affair. The model must give only valid covers, and only proven bounds.
    """

    highest_draw: Floats
    """By sensor: the most that it draws in any cover."""
    cover_work: float
    """About the work of finding one cheap cover."""

    @abstractmethod
    def columns(self, covers: Covers) -> Columns:
        """What each sensor draws in each of these covers."""

    @abstractmethod
    def is_cover(self, cover: Indices) -> bool: ...

    @abstractmethod
    def first_bound(self) -> Bound:
        """Any finite bound on the lifetime, with prices under which every cover costs 1 or more."""

    @abstractmethod
    def cheap_covers(self, pricing: Pricing) -> Priced:
        """Heuristic pricing, at prices that are all positive. It may find nothing."""

    @abstractmethod
    def cheapest_cover(self, pricing: Pricing, most_work: float) -> Cheapest:
        """Exact pricing, which gives up after about this much work. Prices may be 0."""

    def exact_work(self, prices: Floats) -> float:
        """A guess at the work of exact pricing, by which it waits for its turn."""
        return self.cover_work

    def listing_work(self) -> float:
        """A guess at the work of `all_covers`, or infinity if there are too many to list."""
        return math.inf

    def all_covers(self, budget: Budget) -> Covers | None:
        """Covers of which one draws no more than any given cover. None if they are too many."""
        return None

    def finishing_seconds(self, covers: Covers) -> float:
        """About how long a schedule of these covers takes to be named and verified."""
        return 5e-6 * len(covers.members) + ordering_seconds(covers)

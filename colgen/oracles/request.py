"""What an oracle is asked."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wsnlife.colgen.guidance import fitted_shares, weights_of
from wsnlife.colgen.search import Search
from wsnlife.core.arrays import Floats, Indices, indices
from wsnlife.covers.builders.partial_cover import PartialCover
from wsnlife.covers.builders.sample import sample_covers
from wsnlife.covers.cover_list import Covers, blank_rows
from wsnlife.covers.problem import Problem

_COVERS_PER_ORACLE = 20


@dataclass(frozen=True, kw_only=True)
class Request:
    """Find about `count` covers that are cheap under `prices`."""

    problem: Problem
    prices: Floats
    """By sensor, and all positive."""
    cost: Floats
    """By option: price times power."""
    weight: Floats
    """By target, for the greedy builder."""
    energy_left: Floats
    """The share of each battery that the master's schedule leaves."""
    count: int
    effort: float
    """Moves of local search for each sensor of a cover."""
    partial: PartialCover

    def sample(self, count: int, order: Indices | None = None, epsilon: float = 0.0) -> Covers:
        """Build covers with the shared builders: see `sample_covers`."""
        return self._run(*blank_rows(self.problem, max(1, count)), order, epsilon)

    def complete(self, partials: Sequence[Indices]) -> Covers:
        """Make minimal covers from sets of options with one for each sensor at most."""
        sizes = indices([len(partial) for partial in partials])
        rows = np.zeros((len(partials), len(self.problem.battery)), dtype=np.int32)
        for row, partial in zip(rows, partials, strict=True):
            row[: len(partial)] = partial
        return self._run(rows, sizes, None, 0.0)

    def _run(self, rows: Indices, sizes: Indices, order: Indices | None, epsilon: float) -> Covers:
        first = indices([]) if order is None else order
        settings = self.cost.copy(), self.weight, first, epsilon, self.effort
        sample_covers(self.problem, *settings, self.partial, rows, sizes)
        return Covers.from_rows(rows, sizes)


def request_for(search: Search, toward_bound: float, floor: float, effort: float) -> Request:
    """A request at a blend of the master's prices and the bound's, with a floor under both."""
    master = search.master
    # The master's duals jump about; the bound's prices are a steady point to lean on.
    prices = toward_bound * search.prices + (1 - toward_bound) * master.prices
    # Free sensors get a small price, the lower the more energy they have left.
    energy_left = np.maximum(1 - master.loads, 0.0)
    prices += floor * search.bound / len(prices) * np.exp(-4 * energy_left)
    cost = search.costs(prices)
    return Request(
        problem=search.problem,
        prices=prices,
        cost=cost,
        weight=weights_of(fitted_shares(search.problem, cost, search.shares)),
        energy_left=energy_left,
        count=_COVERS_PER_ORACLE,
        effort=effort,
        partial=search.partial,
    )


def minimal_covers_from(search: Search, covers: Sequence[Indices]) -> Covers:
    """These covers without what they can spare, at no higher cost under the master's prices."""
    return request_for(search, toward_bound=0.0, floor=1e-12, effort=0.0).complete(covers)

"""The aggregated bound, over a growing set of the targets that look scarce, and then odd sets."""

from collections.abc import Iterator

import numpy as np

from wsnlife.colgen.odd_sets import with_odd_sets
from wsnlife.colgen.search import Columns, Search
from wsnlife.colgen.stages.extend import LARGE_FIELD
from wsnlife.core.arrays import Floats, Indices, indices, row_of_entries
from wsnlife.covers.min_target import watch_times
from wsnlife.covers.problem import Problem
from wsnlife.covers.reduction import Part, part_for_targets
from wsnlife.models.sparse.aggregated import Relaxed, solve_aggregated, with_spare_energy

_FIRST_TARGETS = 8
_SMALL_PAIRS = 15_000


class AggregatedBound:
    name = "aggregated bound"

    def __init__(self, search: Search) -> None:
        self._search = search
        problem = search.problem
        scarcest_first = np.argsort(watch_times(problem), kind="stable")
        # Under partial coverage no target binds by itself, so none can be left out.
        is_partial = problem.required < len(problem.demand)
        self._targets = indices(np.sort(scarcest_first[: None if is_partial else _FIRST_TARGETS]))
        self._is_growing, self._has_waited = True, False
        self._last: tuple[Part, Relaxed] | None = None
        # Between small and large, a wrong bound wastes far more than the whole LP takes.
        is_large_field = len(problem.demand) >= LARGE_FIELD
        self._must_finish = len(problem.targets) > _SMALL_PAIRS and not is_large_field

    def turn(self) -> Iterator[Columns]:
        """Go on while the bound falls. The few scarcest targets usually decide it at once."""
        search = self._search
        while self._is_growing:
            before = search.bound
            self._add_targets()
            yield {}
            if search.bound > before * (1 - 1e-9) and not self._must_finish:
                break
        # A small instance is usually over before odd sets could pay.
        is_worth_cutting, self._has_waited = self._has_waited or self._must_finish, True
        while is_worth_cutting and not self._is_growing and self._last is not None:
            before = search.bound
            self._add_odd_sets(*self._last)
            yield {}
            is_worth_cutting = search.bound < before * (1 - 1e-6)

    def _add_targets(self) -> None:
        """Solve with the targets that the last solution left short, if there are any."""
        problem = self._search.problem
        if self._last is not None:
            part, relaxed = self._last
            times = np.zeros(len(problem.power))
            times[part.origin] = relaxed.times
            scarce = _scarce_targets(problem, times, self._search.bound, self._targets)
            if len(scarce) == 0:
                self._is_growing = False
                return
            self._targets = indices(np.union1d(self._targets, scarce[: len(self._targets)]))
            if len(self._targets) > 0.6 * len(problem.demand):
                self._targets = indices(np.arange(len(problem.demand)))
        self._solve(part_for_targets(problem, self._targets))
        self._is_growing = self._last is not None and len(self._targets) < len(problem.demand)

    def _add_odd_sets(self, part: Part, relaxed: Relaxed) -> None:
        self._last, problem, lifetime = None, part.problem, relaxed.prices.sum()
        if problem.required == len(problem.demand) and lifetime > 0:
            shares = relaxed.shares[: len(self._targets)]
            tighter = with_odd_sets(problem, shares, relaxed.times / lifetime)
            if len(tighter.demand) > len(problem.demand):
                self._solve(part._replace(problem=tighter))

    def _solve(self, part: Part) -> None:
        search = self._search
        relaxed = solve_aggregated(part.problem, search.bound, search.deadline)
        self._last = None if relaxed is None else (part, relaxed)
        if relaxed is None:
            return
        prices = np.zeros(len(search.prices))
        prices[part.sensors] = relaxed.prices
        if search.offer_bound(prices):
            search.shares = np.zeros(len(search.shares))
            search.shares[self._targets] = relaxed.shares[: len(self._targets)]


def _scarce_targets(problem: Problem, times: Floats, lifetime: float, known: Indices) -> Indices:
    """The targets left short, the worst first, when all spare energy goes to the widest levels."""
    times = with_spare_energy(problem, times, lifetime, np.diff(problem.target_start) * 1.0)
    watched = np.bincount(
        problem.targets, times[row_of_entries(problem.target_start)], len(problem.demand)
    )
    supply = watched / problem.demand
    supply[known] = np.inf
    order = np.argsort(supply, kind="stable")
    return indices(order[supply[order] < lifetime * (1 - 1e-9)])

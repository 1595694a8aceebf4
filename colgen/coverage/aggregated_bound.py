"""The aggregated bound, over a growing set of the targets that look scarce."""

import numpy as np

from wsnlife.colgen.coverage.search import CoverageSearch
from wsnlife.colgen.loop import COVER_CONDITIONS, URGENT, Added, Stage
from wsnlife.core.arrays import Floats, Indices, indices, row_of_entries
from wsnlife.covers.min_target import watch_times
from wsnlife.covers.problem import RESTRICTIONS, Problem, watchers_of
from wsnlife.covers.reduction import Part, part_for_targets
from wsnlife.models.sparse.aggregated import Relaxed, solve_aggregated, with_spare_energy
from wsnlife.models.sparse.odd_sets import with_odd_sets

_FIRST_TARGETS = 8
"""The few scarcest targets usually decide the bound at once. Each step doubles them."""
_LEAST_GROWTH = 0.6
"""Where few are short, the next scarcest come along, or they would each cost an LP in turn."""
_NEARLY_ALL = 0.6
"""Past this share of the targets, the next step takes them all."""
_SMALL_PAIRS = 15_000
_FEW_TARGETS = 200
"""Between these two sizes, a wrong bound wastes far more than the whole LP takes."""
_SLOW_PAIRS = 200_000
"""An LP with more coverage pairs takes seconds, so it waits for its share of the work."""
_WORK_PER_PAIR = 15.0
"""A guess at the LP's work, by which the step waits for its turn."""


class AggregatedBound(Stage):
    name = "aggregated bound"
    supports = COVER_CONDITIONS | RESTRICTIONS

    def __init__(self, search: CoverageSearch) -> None:
        self._search = search
        problem = search.problem
        scarcest_first = np.argsort(watch_times(problem), kind="stable")
        # Under partial coverage no target binds by itself, so none can be left out.
        count = None if "partial" in search.conditions else _FIRST_TARGETS
        self._targets = indices(np.sort(scarcest_first[:count]))
        self._weakest = indices(scarcest_first[:1])
        self._is_growing = self._is_falling = True
        self._times: Floats | None = None
        """By option, in the last solution."""
        is_small = len(problem.targets) <= _SMALL_PAIRS
        self._must_finish = not is_small and len(problem.demand) < _FEW_TARGETS
        self._last: tuple[Part, Relaxed] | None = None
        """While odd sets may lower it further. In a small network, exact pricing is as quick."""

    def least_share(self) -> float:
        is_slow = len(self._search.problem.targets) > 3 * _SMALL_PAIRS
        return 0.1 if is_slow and not self._is_falling else 0.3

    def next_work(self) -> float | None:
        if not self._is_growing and self._last is None:
            return None
        start = self._search.problem.watcher_start
        pairs = int((start[self._targets + 1] - start[self._targets]).sum())
        is_due = self._must_finish or self._is_falling
        if is_due and pairs <= _SLOW_PAIRS:
            return URGENT
        return 2_000 + _WORK_PER_PAIR * pairs * (1 if pairs > _SMALL_PAIRS else 0.2)

    def step(self) -> Added:
        search, before = self._search, self._search.bound
        if not self._is_growing:
            self._add_odd_sets()
        elif self._times is not None:
            self._add_scarce_targets(self._times)
        elif not search.conditions:
            self._is_growing = not self._weakest_decides()
        if self._is_growing:
            self._solve(part_for_targets(search.problem, self._targets))
        search.charge(500)
        self._is_falling = search.bound < before * (1 - 1e-9)
        return {}

    def _weakest_decides(self) -> bool:
        """Whether the min-target bound's solution serves all other targets, so that no LP helps."""
        search, problem = self._search, self._search.problem
        options = watchers_of(problem, int(self._weakest[0]))
        options = options[np.argsort(problem.power[options], kind="stable")]
        cheapest = options[np.unique(problem.sensor[options], return_index=True)[1]]
        times, target_prices = np.zeros(len(problem.power)), np.zeros(len(problem.demand))
        times[cheapest], target_prices[self._weakest] = 1 / problem.power[cheapest], 1.0
        search.offer_bound(search.prices, target_prices)
        return _scarce_targets(problem, times, search.bound, self._weakest)[1] == 0

    def _add_scarce_targets(self, times: Floats) -> None:
        """Those that the last solution left short. With none, it solves the whole LP."""
        problem = self._search.problem
        scarcest, short = _scarce_targets(problem, times, self._search.bound, self._targets)
        count = min(max(short, int(_LEAST_GROWTH * len(self._targets))), len(self._targets))
        self._is_growing = short > 0
        if self._is_growing:
            self._targets = indices(np.union1d(self._targets, scarcest[:count]))
        if self._is_growing and len(self._targets) > _NEARLY_ALL * len(problem.demand):
            self._targets = indices(np.arange(len(problem.demand)))

    def _add_odd_sets(self) -> None:
        assert self._last is not None
        search, (part, relaxed), self._last = self._search, self._last, None
        before, portions = search.bound, relaxed.times / relaxed.prices.sum()
        tighter = with_odd_sets(part.problem, relaxed.target_prices[: len(self._targets)], portions)
        if len(tighter.demand) > len(part.problem.demand):
            self._solve(part._replace(problem=tighter))
        self._is_growing = False
        if search.bound >= before * (1 - 1e-6):
            self._last = None

    def _solve(self, part: Part) -> None:
        search, problem = self._search, self._search.problem
        relaxed = solve_aggregated(part.problem, search.bound, search.deadline)
        self._is_growing = relaxed is not None and len(self._targets) < len(problem.demand)
        self._last = None
        if relaxed is None:
            return
        if self._must_finish and "partial" not in search.conditions and relaxed.prices.any():
            self._last = part, relaxed
        self._times = np.zeros(len(problem.power))
        self._times[part.origin] = relaxed.times
        prices, target_prices = np.zeros(len(problem.battery)), np.zeros(len(problem.demand))
        prices[part.sensors] = relaxed.prices
        target_prices[self._targets] = relaxed.target_prices[: len(self._targets)]
        search.offer_bound(prices, target_prices)
        search.charge(1_000 + relaxed.work)


def _scarce_targets(
    problem: Problem, times: Floats, lifetime: float, known: Indices
) -> tuple[Indices, int]:
    """The targets by rising supply, and how many are short, with all spare energy spent widely."""
    times = with_spare_energy(problem, times, lifetime, np.diff(problem.target_start) * 1.0)
    watched = np.bincount(
        problem.targets, times[row_of_entries(problem.target_start)], len(problem.demand)
    )
    supply = watched / problem.demand
    supply[known] = np.inf
    short = int(np.count_nonzero(supply < lifetime * (1 - 1e-9)))
    return indices(np.argsort(supply, kind="stable")), short

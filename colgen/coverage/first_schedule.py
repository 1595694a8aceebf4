"""Greedy schedules, so that a large instance has a good one before any slow LP.

One cover runs after another, with multiplicative weights on the sensors. The first run trusts no
prices and must be quick. The second follows the guide, and improves its covers.
"""

import math
from collections.abc import Iterator

import numpy as np

from wsnlife.colgen.coverage.search import CoverageSearch
from wsnlife.colgen.loop import COVER_CONDITIONS, URGENT, Added, Stage
from wsnlife.colgen.round_search import RoundSearch
from wsnlife.colgen.search import Search
from wsnlife.core.arrays import Floats
from wsnlife.core.jit import WORK_PER_CALL
from wsnlife.covers.builders.partial_cover import AWAKE, new_partial_cover
from wsnlife.covers.builders.ruin_recreate import Guidance, building_work, move_work
from wsnlife.covers.builders.sequence import Charging, run_covers
from wsnlife.covers.builders.target_prices import fitted_target_prices, weights_of
from wsnlife.covers.cover_list import NO_SCHEDULE, Covers, FlatSchedule, blank_rows
from wsnlife.covers.rounds import FULL

_LARGE_PAIRS = 20_000
"""A smaller instance gets a far better schedule from the next stages within milliseconds."""
_STEPS_PER_BATTERY = (2, 4)
"""By run: a cover lasts at most a typical battery's life over this."""
_PARTS = (4, 64)
"""And at least this part of that. A battery that cannot pay for so long is left unused."""
_STEEPNESS, _STEEPNESS_IN_ROUNDS = 3.0, 5.0
"""An empty battery costs `exp` of this times a full one, which spreads the load."""
_MOST_COVERS = 1500
"""Past this many rounds, a cover runs for several."""
_HUGE_WORK = 6e5
"""If building every round afresh takes more, the first run only mends each from the last."""


class FirstSchedule(Stage):
    name = "first schedule"
    supports = COVER_CONDITIONS

    def __init__(self, best: Search | RoundSearch, search: CoverageSearch) -> None:
        self._best, self._search, self._runs_ended = best, search, 0
        self._steps = (added for number in range(2) for added in self._run(number))

    def least_share(self) -> float:
        return 0.3 if self._best is self._search else 0.05

    def next_work(self) -> float | None:
        problem = self._search.problem
        if len(problem.targets) + len(problem.links) <= _LARGE_PAIRS or self._runs_ended == 2:
            return None
        return 200 * building_work(problem) if self._runs_ended else URGENT

    def step(self) -> Added:
        return next(self._steps)

    def _run(self, number: int) -> Iterator[Added]:
        """A step doubles the covers, so that offering them takes little of the time."""
        search, charging = self._search, self._charging(number)
        prices = search.model.even_prices + number * search.guide / search.guide.mean()
        offered = 0
        for schedule, is_over in self._growing(prices, charging, float(number or charging.afresh)):
            if is_over or len(schedule.covers) > 2 * offered or search.deadline.expired:
                self._best.offer_schedule(*schedule.covers.merged(schedule.durations))
                offered, self._runs_ended = len(schedule.covers), number + is_over
                yield {self.name: offered} if is_over else {}

    def _charging(self, number: int) -> Charging:
        search, bound, loads = self._search, self._best.bound, np.zeros(len(self._search.prices))
        if self._best is not search:
            is_huge = min(bound, _MOST_COVERS) * building_work(search.problem) > _HUGE_WORK
            longest, afresh = float(math.ceil(bound / _MOST_COVERS)), number == 0 and not is_huge
            return Charging(_STEEPNESS_IN_ROUNDS, longest, 1.0, loads, afresh)
        longest = min(1 / search.model.usual_draw, bound) / _STEPS_PER_BATTERY[number]
        return Charging(_STEEPNESS, longest, longest / _PARTS[number], loads)

    def _growing(
        self, prices: Floats, charging: Charging, effort: float
    ) -> Iterator[tuple[FlatSchedule, bool]]:
        """The schedule after each kernel call, and whether the batteries then allow no more."""
        search, problem, (covers, durations) = self._search, self._search.problem, NO_SCHEDULE
        cost = np.where(charging.unit * problem.power <= FULL, search.costs(prices), np.inf)
        partial, building = new_partial_cover(problem, search.new_seed()), building_work(problem)
        target_prices, is_over = search.coverage.target_prices, False
        while not is_over:
            size, afresh = int(partial.sizes[AWAKE]), charging.afresh
            work = size * (effort + 0.3) * move_work(problem) + building * (afresh or not size)
            # Target prices go stale as batteries empty, but fitting them costs as much as a cover.
            count = min(1 + int(max(WORK_PER_CALL, 2 * building) / work), 8 + len(covers) // 8)
            target_prices = fitted_target_prices(problem, cost, target_prices, passes=1)
            # Covers built afresh count all targets alike, which suits a network with none scarce.
            guidance = Guidance(cost, weights_of(target_prices) * (not afresh), effort, 0.0)
            (rows, sizes), times = blank_rows(problem, count), np.zeros(count)
            run_covers(problem, guidance, charging, partial, rows, sizes, times)
            covers += Covers.from_rows(rows, sizes)
            durations, is_over = np.append(durations, times[sizes > 0]), not sizes.all()
            search.charge(work * np.count_nonzero(sizes) + building / 2 + 150)
            search.budget.keep_back(search.model.finishing_seconds(covers))
            yield FlatSchedule(covers, durations), is_over

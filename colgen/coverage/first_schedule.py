"""A greedy schedule, so that a large instance has a good one before any slow LP.

One cover runs after another, with multiplicative weights on the sensors.
"""

import math
from collections.abc import Iterator

import numpy as np

from wsnlife.colgen.coverage.search import CoverageSearch
from wsnlife.colgen.loop import COVER_CONDITIONS, URGENT, Added, Stage
from wsnlife.colgen.round_search import RoundSearch
from wsnlife.colgen.search import Search
from wsnlife.core.jit import WORK_PER_CALL
from wsnlife.covers.builders.partial_cover import AWAKE, new_partial_cover
from wsnlife.covers.builders.ruin_recreate import Guidance, building_work, move_work
from wsnlife.covers.builders.sequence import Charging, run_covers
from wsnlife.covers.builders.target_prices import fitted_target_prices, weights_of
from wsnlife.covers.cover_list import NO_SCHEDULE, Covers, FlatSchedule, blank_rows
from wsnlife.covers.rounds import FULL

_LARGE_PAIRS = 20_000
"""A smaller instance gets a far better schedule from the next stages within milliseconds."""
_STEPS_PER_BATTERY = 2
"""A cover lasts at most a typical battery's life over this."""
_PARTS = 4
"""And at least this part of that. A battery that cannot pay for so long is left unused."""
_STEEPNESS, _STEEPNESS_IN_ROUNDS = 3.0, 5.0
"""An empty battery costs `exp` of this times a full one, which spreads the load."""
_MOST_COVERS = 1500
"""Past this many rounds, a cover runs for several."""
_HUGE_WORK = 6e5
"""If building every round afresh takes more, each is only mended from the last."""


class FirstSchedule(Stage):
    name = "first schedule"
    supports = COVER_CONDITIONS

    def __init__(self, best: Search | RoundSearch, search: CoverageSearch) -> None:
        self._best, self._search, self._is_over = best, search, False
        self._steps = self._run()

    def next_work(self) -> float | None:
        problem = self._search.problem
        is_large = len(problem.targets) + len(problem.links) > _LARGE_PAIRS
        return URGENT if is_large and not self._is_over else None

    def step(self) -> Added:
        return next(self._steps)

    def _run(self) -> Iterator[Added]:
        """A step doubles the covers, so that offering them takes little of the time."""
        offered = 0
        for covers, durations in self._growing(self._charging()):
            if self._is_over or len(covers) > 2 * offered or self._search.deadline.expired:
                self._best.offer_schedule(*covers.merged(durations))
                offered = len(covers)
                yield {self.name: offered} if self._is_over else {}

    def _charging(self) -> Charging:
        search, bound, loads = self._search, self._best.bound, np.zeros(len(self._search.prices))
        if self._best is not search:
            afresh = min(bound, _MOST_COVERS) * building_work(search.problem) <= _HUGE_WORK
            longest = float(math.ceil(bound / _MOST_COVERS))
            return Charging(_STEEPNESS_IN_ROUNDS, longest, 1.0, loads, afresh)
        longest = min(1 / search.model.usual_draw, bound) / _STEPS_PER_BATTERY
        return Charging(_STEEPNESS, longest, longest / _PARTS, loads)

    def _growing(self, charging: Charging) -> Iterator[FlatSchedule]:
        """The schedule after each kernel call, until the batteries allow no more."""
        search, problem, (covers, durations) = self._search, self._search.problem, NO_SCHEDULE
        can_pay = charging.unit * problem.power <= FULL
        cost = np.where(can_pay, search.costs(search.model.even_prices), np.inf)
        partial, building = new_partial_cover(problem, search.new_seed()), building_work(problem)
        target_prices, afresh = search.coverage.target_prices, charging.afresh
        effort = 1.0 if afresh else 0.0
        # Covers built afresh count all targets alike, which suits a network with none scarce.
        # So do those that may leave the dearest targets out.
        is_weighted = not afresh and "partial" not in search.conditions
        while not self._is_over:
            size = int(partial.sizes[AWAKE])
            work = size * (effort + 0.3) * move_work(problem) + building * (afresh or not size)
            # Target prices go stale as batteries empty, but fitting them costs as much as a cover.
            count = min(1 + int(max(WORK_PER_CALL, 2 * building) / work), 8 + len(covers) // 8)
            target_prices = fitted_target_prices(problem, cost, target_prices, passes=1)
            guidance = Guidance(cost, weights_of(target_prices) * is_weighted, effort, 0.0)
            (rows, sizes), times = blank_rows(problem, count), np.zeros(count)
            run_covers(problem, guidance, charging, partial, rows, sizes, times)
            covers += Covers.from_rows(rows, sizes)
            durations, self._is_over = np.append(durations, times[sizes > 0]), not sizes.all()
            search.charge(work * np.count_nonzero(sizes) + building / 2 + 150)
            search.budget.keep_back(search.model.finishing_seconds(covers))
            yield FlatSchedule(covers, durations)

"""Runs the penalty search on the second core, while the other stages go on with the first.

It works on a search of its own. The two trade what they have found at set counts of work, and
never by the clock, so a solve can still be repeated.
"""

import math
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from copy import copy

from wsnlife.colgen.budget import Budget
from wsnlife.colgen.coverage.balancing.balancer import sweeps_on_two_cores, visit_work
from wsnlife.colgen.coverage.rounds.penalty_search import CLIMBING, PenaltySearch
from wsnlife.colgen.coverage.rounds.search import MOST_FREE_ROUNDS, CoverageRounds
from wsnlife.colgen.loop import URGENT, Added, Stage
from wsnlife.core.deadline import Portion
from wsnlife.core.threads import keeping_a_thread

_FIRST_WORK = 300_000.0
"""A solve that takes less is done on one core."""
_JOB_WORK = 120_000.0
_JOBS_AHEAD = 4
"""So many are queued, to keep the core busy through a long step of another stage."""
_MOST_OWED = 2e6
"""After a still longer step, the other stages wait for it to make up this much work."""


class BackgroundSearch(Stage):
    """A step takes in the oldest job's schedule, and queues a new job."""

    name, supports = PenaltySearch.name, PenaltySearch.supports

    def __init__(self, rounds: CoverageRounds) -> None:
        self._rounds, self._due_at = rounds, _FIRST_WORK
        self._deadline = Portion(rounds.deadline, 1.0)
        self._thread = ThreadPoolExecutor(1)
        self._jobs: deque[Future[CoverageRounds]] = deque()
        self._own: tuple[CoverageRounds, PenaltySearch] | None = None

    @property
    def has_begun(self) -> bool:
        return self._own is not None

    def next_work(self) -> float | None:
        rounds = self._rounds
        if not self.has_begun:
            if rounds.budget.work < self._due_at or rounds.lifetime == 0:
                return None
            work = visit_work(rounds.problem, rounds.incumbent.covers.sizes.mean(), CLIMBING.effort)
            # Until the last rounds, a large network has better use for the core in its sweeps.
            count = min(rounds.bound, MOST_FREE_ROUNDS)
            if sweeps_on_two_cores(count, work) and not rounds.is_nearly_closed:
                return None
        # Before it is due, it is waited for only if no other stage has anything to do.
        return URGENT if self._rounds.budget.work >= self._due_at else math.inf

    def step(self) -> Added:
        rounds, relaxed = self._rounds, self._rounds.relaxed
        if self._own is None:
            own_relaxed = relaxed.subproblem(rounds.problem, Budget(self._deadline))
            own = CoverageRounds(own_relaxed, rounds.bound)
            self._own = own, PenaltySearch(own)
        gain = self._take(self._jobs.popleft().result()) if self._jobs else 0
        # What a search holds is replaced and never changed in place, so shallow copies will do.
        given = copy(rounds)
        given.relaxed = copy(relaxed)
        given.relaxed.coverage = copy(relaxed.coverage)
        while len(self._jobs) < _JOBS_AHEAD:
            self._jobs.append(self._thread.submit(_job, *self._own, given))
        self._due_at = max(self._due_at, rounds.budget.work - _MOST_OWED) + _JOB_WORK
        return {self.name: gain} if gain else {}

    def close(self) -> None:
        """What the jobs have found by now counts only where the clock has ended the solve."""
        is_cut_short = self._rounds.deadline.expired
        self._deadline.end()
        self._thread.shutdown()
        if is_cut_short and self._jobs:
            self._take(self._jobs.pop().result())

    def _take(self, found: CoverageRounds) -> int:
        self._rounds.offer_target_costs(found.target_costs)
        return self._rounds.offer_schedule(*found.incumbent)


@keeping_a_thread()
def _job(own: CoverageRounds, search: PenaltySearch, given: CoverageRounds) -> CoverageRounds:
    if not own.deadline.expired:
        own.offer_schedule(*given.incumbent)
        own.offer_bound(given.bound)
        own.balanced = given.balanced
        own.relaxed.offer_bound(given.relaxed.prices)
        own.relaxed.offer_guide(given.relaxed.guide)
        own.relaxed.coverage.target_prices = given.relaxed.coverage.target_prices
        if given.relaxed.lifetime > own.relaxed.lifetime * (1 + 1e-9):
            own.relaxed.offer_schedule(*given.relaxed.incumbent)
    until = own.budget.work + _JOB_WORK
    while own.budget.work < until and own.gap > 0 and not own.deadline.expired:
        search.step()
        own.relaxed.charge(200)
    return copy(own)

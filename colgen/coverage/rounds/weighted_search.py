"""Local search in which every battery is kept, and the rounds are brought to watch all targets."""

from wsnlife.colgen.budget import WORK_PER_CALL
from wsnlife.colgen.coverage.rounds.search import MOST_FREE_ROUNDS, CoverageRounds, Residual
from wsnlife.colgen.coverage.rounds.weighting import (
    COMPLETE,
    WeightedRounds,
    best_covers,
    new_rounds,
    search_rounds,
)
from wsnlife.colgen.loop import Added, Stage
from wsnlife.core.threads import both

_MOST_CELLS = 5_000_000
"""Rounds times options and targets. Each takes up to 20 bytes in each of two searches."""
_MOST_IN_ORDER = 100_000
_FIRST_WORK = 10_000.0
_MOST_WORK = 150_000.0
"""A step's work doubles from the first to the most. A second thread may then join in."""
_VISITS_PER_WORK = 800.0
_CACHED_CELLS = 100_000
"""The kernel's speed, which falls once its scores outgrow the processor's cache."""
_FEW_ROUNDS = 60
"""Up to so many it is by far the best search, however long it has stalled."""
_PATIENCE = 4
"""Where only some rounds are free, others are chosen after so many steps without a gain."""


class WeightedSearch(Stage):
    name = "weighted search"
    supports = frozenset({"demand", "partial"})

    def __init__(self, rounds: CoverageRounds) -> None:
        self._rounds, problem = rounds, rounds.problem
        cells = len(problem.power) + len(problem.demand)
        # Where the order matters, no round can be set aside, so all of them must fit.
        most = _MOST_IN_ORDER if rounds.limits else MOST_FREE_ROUNDS
        self._capacity = min(most, _MOST_CELLS // cells)
        self._work, self._stalled = _FIRST_WORK, 0
        self._searches: list[tuple[Residual, WeightedRounds]] = []

    @property
    def _is_foremost(self) -> bool:
        return self._rounds.lifetime <= _FEW_ROUNDS or bool(self._rounds.limits)

    def least_share(self) -> float:
        if self._is_foremost:
            return 2.0
        return 0.07 if self._rounds.is_nearly_closed else 0.25

    def next_work(self) -> float | None:
        if self._rounds.limits and self._rounds.lifetime >= self._capacity:
            return None
        return self._work if self._capacity >= 8 else None

    def step(self) -> Added:
        rounds = self._rounds
        self._searches = [search for search in self._searches if self._is_current(*search)]
        while len(self._searches) < 1 + (self._work == _MOST_WORK and self._is_foremost):
            self._searches.append(self._start())
        first, *others = self._searches
        if others:
            both(lambda: self._search(*first), lambda: self._search(*others[0]))
        else:
            self._search(*first)
        rounds.relaxed.charge(self._work)
        self._work, gain = min(2 * self._work, _MOST_WORK), 0
        for residual, state in self._searches:
            if residual.counts.sum() + state.counts[COMPLETE] > rounds.lifetime:
                gain += rounds.offer_schedule(*residual.joined(best_covers(state)))
        self._stalled = 0 if gain else self._stalled + 1
        return {self.name: gain} if gain else {}

    def _search(self, residual: Residual, state: WeightedRounds) -> None:
        calls = 1 + int(self._work / WORK_PER_CALL)
        for _ in range(calls):
            if not self._rounds.deadline.expired:
                speed = _VISITS_PER_WORK / (1 + state.gain.size / _CACHED_CELLS) ** 0.5
                visits = int(self._work / calls * speed)
                search_rounds(residual.search.problem, state, visits)

    def _is_current(self, residual: Residual, state: WeightedRounds) -> bool:
        """Whether it has room for a round more than the incumbent, and its free rounds will do."""
        fixed, complete = residual.counts.sum(), state.counts[COMPLETE]
        is_stale = fixed > 0 and self._stalled % _PATIENCE == _PATIENCE - 1
        has_room = complete < len(state.lacking)
        return bool(fixed + complete >= self._rounds.lifetime and has_room and not is_stale)

    def _start(self) -> tuple[Residual, WeightedRounds]:
        rounds, problem = self._rounds, self._rounds.problem
        room = min(rounds.bound - rounds.lifetime, self._capacity // 8)
        if rounds.limits:
            room = min(room, self._capacity - rounds.lifetime)
        residual, start = rounds.freed(self._capacity - room)
        rounds.relaxed.charge(0.01 * len(start) * len(problem.power) + 0.1 * len(problem.targets))
        seed = rounds.relaxed.new_seed()
        capacity = len(start) + room
        return residual, new_rounds(residual.search.problem, rounds.limits, start, capacity, seed)

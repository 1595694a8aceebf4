"""Local search in which every battery is kept, and the rounds are brought to watch all targets."""

import numpy as np

from wsnlife.colgen.coverage.rounds.search import MOST_FREE_ROUNDS, CoverageRounds
from wsnlife.colgen.coverage.rounds.weighting import (
    COMPLETE,
    WeightedRounds,
    best_covers,
    new_rounds,
    search_rounds,
)
from wsnlife.colgen.loop import Added, Stage
from wsnlife.core.jit import WORK_PER_CALL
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


class WeightedSearch(Stage):
    name = "weighted search"
    supports = frozenset({"demand", "partial"})

    def __init__(self, rounds: CoverageRounds) -> None:
        self._rounds, self._work = rounds, _FIRST_WORK
        cells = len(rounds.problem.power) + len(rounds.problem.demand)
        most = _MOST_IN_ORDER if rounds.limits else MOST_FREE_ROUNDS
        self._capacity = min(most, _MOST_CELLS // cells)
        self._states: list[WeightedRounds] = []

    @property
    def _is_foremost(self) -> bool:
        return self._rounds.lifetime <= _FEW_ROUNDS or self._rounds.limits_bind

    def least_share(self) -> float:
        if self._is_foremost:
            return 2.0
        return 0.07 if self._rounds.is_nearly_closed else 0.25

    def next_work(self) -> float | None:
        return self._work if self._rounds.lifetime < self._capacity else None

    def step(self) -> Added:
        rounds, gain = self._rounds, 0
        current = (it for it in self._states if it.counts[COMPLETE] >= rounds.lifetime)
        states = self._states = [it for it in current if it.counts[COMPLETE] < len(it.lacking)]
        while len(states) < 1 + (self._work == _MOST_WORK and self._is_foremost):
            states.append(self._start())
        if len(states) == 2:
            both(lambda: self._search(states[0]), lambda: self._search(states[1]))
        else:
            self._search(states[0])
        rounds.relaxed.charge(self._work)
        self._work = min(2 * self._work, _MOST_WORK)
        for state in states:
            if state.counts[COMPLETE] > rounds.lifetime:
                gain += rounds.offer_schedule(best_covers(state), np.ones(state.counts[COMPLETE]))
        return {self.name: gain} if gain else {}

    def _search(self, state: WeightedRounds) -> None:
        calls = 1 + int(self._work / WORK_PER_CALL)
        speed = _VISITS_PER_WORK / (1 + state.gain.size / _CACHED_CELLS) ** 0.5
        for _ in range(calls):
            if not self._rounds.deadline.expired:
                search_rounds(self._rounds.problem, state, int(self._work / calls * speed))

    def _start(self) -> WeightedRounds:
        rounds, problem = self._rounds, self._rounds.problem
        start = rounds.incumbent.by_round()
        capacity = min(rounds.bound, len(start) + 1 + self._capacity // 8, self._capacity)
        rounds.relaxed.charge(0.01 * len(start) * len(problem.power) + 0.1 * len(problem.targets))
        return new_rounds(problem, rounds.limits, start, capacity, rounds.relaxed.new_seed())

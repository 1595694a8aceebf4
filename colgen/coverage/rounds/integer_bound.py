"""Bounds the rounds by the aggregated program in integers."""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from wsnlife.colgen.coverage.rounds.integer_program import RoundProgram
from wsnlife.colgen.coverage.rounds.search import CoverageRounds
from wsnlife.colgen.loop import COVER_CONDITIONS, Added, Stage
from wsnlife.core.arrays import Indices, indices
from wsnlife.covers.min_target import watch_times
from wsnlife.covers.problem import RESTRICTIONS
from wsnlife.covers.reduction import part_for_targets

_MOST_ROUNDS = 1_000_000
"""Among more, integrality is worth less than the solver's tolerances."""
_MOST_PAIRS = 50_000
_MOST_ARCS = 12_000
"""A larger program spends many seconds at its first node."""
_FEWEST_TARGETS = 6
"""Where one target sets the continuous bound, whole rounds can make a few others scarcer."""
_ALL_TARGETS_DELAY = 5.0
"""The LP of all targets waits this many times its work: a dive often shows it is needless."""
_NEW_PRICES = 0.995
"""The share of its last value below which the continuous bound has other scarce targets."""
_FIRST_ARCS = 3_000
_FIRST_CHOICES = 600
_FIRST_WORK = 120_000.0
"""These three double with each pass."""
_SET_UP_SECONDS = 0.5
"""A program cannot be stopped while it is built and presolved, so none is begun at the end."""
_WORK_PER_PAIR = 15.0
"""A guess at a program's work, by which the step waits for its turn."""


class IntegerBound(Stage):
    name = "integer bound"
    supports = COVER_CONDITIONS | RESTRICTIONS

    def __init__(self, rounds: CoverageRounds) -> None:
        self._rounds = rounds
        self._steps = self._passes()
        self._relaxed_bound = math.inf
        """The continuous bound when the last program was chosen."""
        self._next_work: float | None = 5_000

    def least_share(self) -> float:
        if self._rounds.is_far:  # Only with new prices is a program likely to say anything new.
            return 1.0 if self._rounds.relaxed.bound < _NEW_PRICES * self._relaxed_bound else 0.15
        return 0.5 if self._rounds.is_nearly_closed else 0.3

    def next_work(self) -> float | None:
        deadline = self._rounds.deadline
        is_late = deadline.remaining < min(_SET_UP_SECONDS, deadline.elapsed / 4)
        return None if is_late or self._rounds.bound > _MOST_ROUNDS else self._next_work

    def step(self) -> Added:
        self._next_work = next(self._steps, None)
        return {}

    def _passes(self) -> Iterator[float]:
        """Few targets prove a bound soonest, so each pass takes in just one more.

        Each step ends by yielding the work of the next.
        """
        rounds = self._rounds
        for number in (min(number, 20) for number in count()):
            ranked, scarce_count = self._ranked_targets()
            yield self._work(ranked[: scarce_count + number])
            ranked, scarce_count = self._ranked_targets()  # It may have waited for long.
            self._relaxed_bound = rounds.relaxed.bound
            arcs = min(_FIRST_ARCS << number, _MOST_ARCS)
            work = self._work(ranked[: scarce_count + number])
            narrow = self._program(ranked[: scarce_count + number], arcs)
            if narrow is None:
                return
            before, choices = rounds.bound + 1, _FIRST_CHOICES << number
            while rounds.bound < before and narrow.open_variables(rounds.bound).sum() <= choices:
                yield 3 * work
                before = rounds.bound
                narrow.branch(rounds.bound, _FIRST_WORK * 2**number)
            if number % 3 == 0:
                yield self._work(ranked) * _ALL_TARGETS_DELAY
                if rounds.configuration_lp < rounds.bound and scarce_count < len(ranked):
                    self._program(ranked, arcs)

    def _work(self, targets: Indices) -> float:
        start = self._rounds.problem.watcher_start
        pairs = min(int((start[targets + 1] - start[targets]).sum()), _MOST_PAIRS)
        return 5_000 + _WORK_PER_PAIR * pairs

    def _ranked_targets(self) -> tuple[Indices, int]:
        """The scarce targets and their number, then the rest by where local search is stuck."""
        relaxed = self._rounds.relaxed
        prices = relaxed.coverage.target_prices
        priced = np.argsort(-prices, kind="stable")[: np.sum(prices > 1e-4 * prices.max())]
        weakest = int(np.argmin(watch_times(relaxed.problem, 1.0)))
        scarce = dict.fromkeys([*priced.tolist(), weakest])
        costly = np.argsort(-self._rounds.target_costs, kind="stable").tolist()
        ranked = indices(list(scarce | dict.fromkeys(costly)))
        # Under partial coverage no target binds by itself, so none can be left out.
        is_partial = "partial" in relaxed.conditions
        return ranked, len(ranked) if is_partial else max(len(scarce), _FEWEST_TARGETS)

    def _program(self, ranked: Indices, most_arcs: int) -> RoundProgram | None:
        relaxed, targets = self._rounds.relaxed, indices(np.sort(ranked))
        # All the targets come with the separators, which count as further ones.
        is_all = len(targets) == len(relaxed.problem.demand)
        problem = relaxed.coverage.tightened if is_all else relaxed.problem
        part = part_for_targets(problem, indices(range(len(problem.demand))) if is_all else targets)
        if not 0 < len(part.problem.targets) <= _MOST_PAIRS:
            return None
        is_partial = "partial" in relaxed.conditions
        exact = indices([] if is_partial else np.searchsorted(targets, ranked))
        return RoundProgram(self._rounds, part, exact, most_arcs)

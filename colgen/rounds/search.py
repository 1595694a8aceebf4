"""The best schedule and bound in whole rounds, beside the continuous search that guides them."""

import math
from typing import NamedTuple

import numpy as np

from wsnlife.colgen.kernels.sweep import FULL
from wsnlife.colgen.search import Search
from wsnlife.core.arrays import Floats
from wsnlife.core.result import relative_gap
from wsnlife.covers.cover_list import Covers
from wsnlife.covers.problem import Problem, keep_options
from wsnlife.covers.rounds import SLACK, whole_rounds

MOST_FREE_ROUNDS = 600
"""Local search moves about this many rounds. The rest keep the covers of the best schedule."""


def counted_in_rounds(problem: Problem, round_length: float) -> Problem:
    """The same problem with a round as its unit of time, and batteries of 1."""
    draw = problem.power * round_length
    battery = problem.battery[problem.sensor]
    # What a sensor of one level cannot spend on a whole round is of no use to it.
    has_one_level = np.diff(problem.option_start)[problem.sensor] == 1
    lasts = np.where(has_one_level, whole_rounds(battery / draw), battery * SLACK / draw)
    return problem._replace(power=1 / lasts, battery=np.ones(len(problem.battery)))


def rounded_down(bound: float) -> int:
    """The most rounds that a bound allows, erring upward."""
    return math.floor(bound * (1 + 1e-11) + 1e-6)


class Sketch(NamedTuple):
    """Where local search starts from."""

    rounds: int
    covers: Covers
    """One for each of the first rounds. They may be unfinished."""
    quotas: Floats | None = None
    """By option: rounds that together fit its sensor's battery, or NaN."""


class RoundSearch:
    def __init__(self, relaxed: Search, bound: int) -> None:
        self.relaxed = relaxed
        self.deadline = relaxed.deadline
        self.covers = Covers.of()
        self.durations: Floats = np.zeros(0)
        self.lifetime = 0
        self.sketches: list[Sketch] = []
        """Those that local search has yet to try."""
        self.trouble: Floats = np.zeros(len(relaxed.problem.demand))
        """By target: how dear it was to watch when local search last gave up."""
        self._bound = bound

    @property
    def bound(self) -> int:
        return min(self._bound, rounded_down(self.relaxed.bound))

    @property
    def gap(self) -> float:
        return relative_gap(self.lifetime, self.bound)

    @property
    def relaxation_may_help(self) -> bool:
        """Whether the continuous optimum could still be under the bound."""
        return self.relaxed.lifetime < self.bound - 1e-7 and self.relaxed.gap > 1e-9

    def offer_bound(self, bound: int) -> None:
        self._bound = min(self._bound, bound)

    def offer_schedule(self, covers: Covers, counts: Floats) -> None:
        """Run each cover as often as asked and as the batteries allow; keep that if longer."""
        if counts.sum() <= self.lifetime:
            return
        problem = self.relaxed.problem
        is_overdrawn = covers.loads(problem, counts) > FULL
        if is_overdrawn.any():
            harm = covers.costs(is_overdrawn[problem.sensor] * problem.power)
            counts = affordable_counts(problem, covers, counts, harm)
        if counts.sum() > self.lifetime:
            self.covers, self.durations = covers.merged(counts)
            self.lifetime = int(counts.sum())

    def round_down_relaxation(self) -> None:
        """Round the continuous schedule down, then up where the batteries allow it."""
        relaxed = self.relaxed
        if relaxed.lifetime * SLACK >= self.lifetime + 1:
            counts = np.floor(relaxed.durations * (1 + 1e-12))
            running = np.argsort(counts - relaxed.durations, kind="stable")
            extra = relaxed.covers.take(running)
            wanted = np.concatenate((counts, np.ones(len(extra))))
            both = relaxed.covers + extra
            fitted = affordable_counts(relaxed.problem, both, wanted, np.arange(1.0, len(both) + 1))
            self.offer_schedule(both, fitted)


def affordable_counts(problem: Problem, covers: Covers, counts: Floats, harm: Floats) -> Floats:
    """Covers that do no harm run in full. The others follow, the least harmful first."""
    fitted = np.where(harm == 0, counts, 0.0)
    left = FULL - covers.loads(problem, fitted)
    rows = list(covers)
    for place in np.argsort(harm, kind="stable")[np.count_nonzero(harm == 0) :].tolist():
        sensors, draw = problem.sensor[rows[place]], problem.power[rows[place]]
        fitted[place] = max(0, min(counts[place], math.floor((left[sensors] / draw).min())))
        left[sensors] -= fitted[place] * draw
    return fitted


def residual(relaxed: Search, covers: Covers, counts: Floats) -> tuple[Search, np.ndarray]:
    """The problem that is left once these rounds have run, and its options' indices."""
    problem = relaxed.problem
    if not counts.any():
        return relaxed, np.arange(len(problem.power))
    left = np.maximum(1 - covers.loads(problem, counts), 0.0) + (FULL - 1) / 2
    affordable = problem.power <= left[problem.sensor]
    rest = keep_options(problem, affordable)
    rest = rest._replace(power=rest.power / left[rest.sensor])
    search = Search(rest, int(relaxed.random.integers(2**32)), relaxed.deadline)
    search.prices, search.shares = relaxed.prices * left, relaxed.shares
    search.bound = float(search.prices.sum())
    return search, np.flatnonzero(affordable)

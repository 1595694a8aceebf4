"""Whole rounds from the LP: round its schedule down, and go on greedily at its prices."""

from dataclasses import dataclass

import numpy as np

from wsnlife.colgen.greedy_run import GreedyRun, even_prices
from wsnlife.colgen.loop import COVER_CONDITIONS, URGENT, Columns, Stage
from wsnlife.colgen.rounds.search import RoundSearch, affordable_counts
from wsnlife.core.arrays import Floats
from wsnlife.covers.builders.ruin_recreate import building_work
from wsnlife.covers.builders.sequence import Charging
from wsnlife.covers.cover_list import Covers


@dataclass(frozen=True)
class Tuning:
    large_pairs: int = 20_000
    """A larger instance gets a greedy schedule before any LP."""
    steepnesses: tuple[float, ...] = (5.0, 2.5, 8.0)
    """Tried in turn. An empty battery costs `exp` of this times a full one."""
    efforts: tuple[float, ...] = (1.0, 1.5, 3.0, 4.0)
    """By run. The last is for all later ones."""
    huge_work: float = 6e5
    """If building every cover afresh takes more, the first run only mends each from the last."""
    floor: float = 0.05
    """The lowest price, as a share of the mean."""
    most_covers: int = 1500
    """Past this many rounds, a cover runs for several."""


TUNING = Tuning()


def round_down_relaxation(rounds: RoundSearch) -> int:
    """Round the continuous schedule down, then up where the batteries allow. Returns the gain."""
    covers, durations, lifetime = rounds.relaxed.incumbent
    if lifetime * (1 + 1e-9) < rounds.lifetime + 1:
        return 0
    counts = np.floor(durations * (1 + 1e-12))
    both = covers + covers.take(np.argsort(counts - durations, kind="stable"))
    wanted = np.append(counts, np.ones(len(covers)))
    rounds.relaxed.charge(300 + 20 * len(covers))
    fitted = affordable_counts(rounds.problem, both, wanted, np.arange(1.0, len(both) + 1))
    return rounds.offer_schedule(both, fitted)


class RoundRelaxation(Stage):
    name = "rounding"
    supports = COVER_CONDITIONS

    def __init__(self, rounds: RoundSearch) -> None:
        self._rounds, self._rounded = rounds, 0.0

    def next_work(self) -> float | None:
        """Whenever the continuous schedule has gained half a round, or is at its best."""
        rounds, lifetime = self._rounds, self._rounds.relaxed.lifetime
        gain = lifetime - self._rounded
        is_due = gain >= 0.5 or (gain > 0 and not rounds.relaxation_may_help)
        return URGENT if is_due and lifetime * (1 + 1e-9) >= rounds.lifetime + 1 else None

    def step(self) -> Columns:
        self._rounded = self._rounds.relaxed.lifetime
        round_down_relaxation(self._rounds)
        return {}


class GreedyRounds(Stage):
    name = "greedy rounds"
    supports = COVER_CONDITIONS

    def __init__(self, rounds: RoundSearch) -> None:
        self._rounds, self._runs = rounds, 0

    def least_share(self) -> float:
        return 0.05

    def next_work(self) -> float | None:
        rounds, problem = self._rounds, self._rounds.problem
        if self._runs == 0 and len(problem.targets) + len(problem.links) > TUNING.large_pairs:
            return URGENT
        count = min(rounds.bound, TUNING.most_covers)
        return 2_000 * 2.0 ** min(self._runs, 30) + count * building_work(problem) * (
            0.1 + self._effort()
        )

    def step(self) -> Columns:
        """The first run trusts no prices. The others follow the guide."""
        rounds, relaxed = self._rounds, self._rounds.relaxed
        covers, counts = self._rounds_kept()
        longest = max(1.0, float(np.ceil((rounds.bound - counts.sum()) / TUNING.most_covers)))
        steepness = TUNING.steepnesses[self._runs % len(TUNING.steepnesses)]
        load, prices = covers.loads(rounds.problem, counts), even_prices(rounds.problem)
        if self._runs > 0:
            prices = relaxed.guide + TUNING.floor * relaxed.guide.mean()
        afresh = self._runs == 0 and not self._is_huge()
        charging = Charging(steepness, longest, 1.0, load, afresh)
        run = GreedyRun(relaxed, prices * np.exp(steepness * load), charging, self._effort())
        self._runs += 1
        run.advance()
        while not (run.is_over or rounds.deadline.expired):
            run.advance()
        gain = rounds.offer_schedule(covers + run.covers, np.append(counts, run.durations))
        return {self.name: len(run.covers)} if gain else {}

    def _is_huge(self) -> bool:
        covers = min(self._rounds.bound, TUNING.most_covers)
        return covers * building_work(self._rounds.problem) > TUNING.huge_work

    def _effort(self) -> float:
        if self._runs == 0 and self._is_huge():
            return 0.0
        return TUNING.efforts[min(self._runs, len(TUNING.efforts) - 1)]

    def _rounds_kept(self) -> tuple[Covers, Floats]:
        """Every other run begins where the LP's whole rounds end."""
        covers, durations, _ = self._rounds.relaxed.incumbent
        counts = np.floor(durations) * (self._runs % 2)
        return covers.take(np.flatnonzero(counts)), counts[counts > 0]

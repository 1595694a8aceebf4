"""Whole rounds from the LP: round its schedule down, and then up where the batteries allow."""

import numpy as np

from wsnlife.colgen.loop import URGENT, Added, Stage
from wsnlife.colgen.round_search import RoundSearch
from wsnlife.core.arrays import Floats
from wsnlife.covers.cover_list import Covers, FlatSchedule
from wsnlife.covers.trimming import affordable_counts


def rounded_up(covers: Covers, durations: Floats) -> FlatSchedule:
    """The whole rounds of each cover, and then one more of each, the nearest to that first."""
    counts = np.floor(durations * (1 + 1e-12))
    further = covers.take(np.argsort(counts - durations, kind="stable"))
    return FlatSchedule(covers + further, np.append(counts, np.ones(len(further))))


def offer_in_turn(rounds: RoundSearch, covers: Covers, counts: Floats) -> int:
    """Each cover runs as often as what those before it have left allows. Returns the gain."""
    rounds.relaxed.charge(300 + 10 * len(covers))
    columns, turns = rounds.model.columns(covers), np.arange(1.0, len(covers) + 1)
    return rounds.offer_schedule(covers, affordable_counts(columns, counts, turns))


def round_relaxation(rounds: RoundSearch) -> None:
    if rounds.relaxed.lifetime * (1 + 1e-9) >= rounds.lifetime + 1:
        offer_in_turn(rounds, *rounded_up(*rounds.relaxed.incumbent))


class Rounding(Stage):
    name = "rounding"

    def __init__(self, rounds: RoundSearch) -> None:
        self._rounds, self._rounded = rounds, 0.0

    def next_work(self) -> float | None:
        """Whenever the continuous schedule has gained half a round, or is at its best."""
        rounds, lifetime = self._rounds, self._rounds.relaxed.lifetime
        gain = lifetime - self._rounded
        is_due = gain >= 0.5 or (gain > 0 and not rounds.relaxation_may_help)
        return URGENT if is_due and lifetime * (1 + 1e-9) >= rounds.lifetime + 1 else None

    def step(self) -> Added:
        self._rounded = self._rounds.relaxed.lifetime
        round_relaxation(self._rounds)
        return {}

"""Dives for whole rounds: fix part of the LP's schedule, solve what is left, and repeat."""

from collections.abc import Callable, Iterator

import numpy as np

from wsnlife.colgen.rounds.search import RoundSearch, affordable_counts, residual
from wsnlife.colgen.search import Columns, Search
from wsnlife.core.arrays import Floats
from wsnlife.covers.cover_list import Covers
from wsnlife.covers.min_target import min_target_bound

# A dive solves dozens of LPs, which only a small instance can afford.
_MOST_PAIRS = 15_000
_FIRST_STEPS, _LATER_STEPS = 150, 6
_SHARE_ROUNDED_UP = 0.1


class DiveRounds:
    name = "dive"

    def __init__(self, rounds: RoundSearch, lengthen: Callable[[Search, int], None]) -> None:
        """`lengthen` runs the continuous stages on a search, for at most so many steps."""
        self._rounds, self._lengthen = rounds, lengthen
        self._turns = 0

    def turn(self) -> Iterator[Columns]:
        """Where the integer program has a sketch of the bound, local search is the better bet."""
        rounds, relaxed = self._rounds, self._rounds.relaxed
        self._turns += 1
        if self._turns < 2 or len(relaxed.problem.targets) > _MOST_PAIRS:
            return
        has_sketch = any(sketch.rounds >= rounds.bound for sketch in rounds.sketches)
        if has_sketch and self._turns < 3:
            return
        if rounds.relaxation_may_help:
            self._lengthen(relaxed, _FIRST_STEPS)
            yield {}
        fixed, counts = Covers.of(), np.zeros(0)
        search, origin = relaxed, np.arange(len(relaxed.problem.power))
        while len(search.covers) and not rounds.deadline.expired:
            running = search.covers.in_whole(origin)
            taken = self._to_fix(search)
            if not taken.any():
                break
            fixed, counts = (fixed + running).merged(np.concatenate((counts, taken)))
            pool = search.master.covers + search.covers
            pool = pool.in_whole(origin)
            search, origin = residual(relaxed, fixed, counts)
            search.bound, search.prices = min_target_bound(search.problem)
            if search.bound < 1 - 1e-9:
                break
            search.add_covers(_within(pool, origin, len(relaxed.problem.power)))
            self._lengthen(search, _LATER_STEPS)
        rounds.offer_schedule(fixed, counts)
        yield {}

    def _to_fix(self, search: Search) -> Floats:
        """The whole rounds of each cover, or if there are none, one each of the longest few."""
        counts = np.floor(search.durations + 1e-9)
        order = -search.durations * (1 + 0.2 * search.random.random(len(counts)))
        if not counts.any():
            counts[np.argsort(order)[: 1 + int(_SHARE_ROUNDED_UP * search.lifetime)]] = 1
        return affordable_counts(search.problem, search.covers, counts, order)


def _within(covers: Covers, kept: np.ndarray, option_count: int) -> Covers:
    """The covers that use only the kept options, renumbered for those."""
    is_lost = np.ones(option_count)
    is_lost[kept] = 0.0
    covers = covers.take(np.flatnonzero(covers.costs(is_lost) == 0))
    return covers.in_part(kept)

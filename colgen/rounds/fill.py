"""Local search for a given number of rounds: overdraw batteries at first, and fine that away."""

from collections.abc import Iterator

import numpy as np

from wsnlife.colgen.balancer import Balancer
from wsnlife.colgen.covers import Covers
from wsnlife.colgen.guidance import fitted_shares
from wsnlife.colgen.kernels.sweep import FULL
from wsnlife.colgen.rounds.search import MOST_FREE_ROUNDS, RoundSearch
from wsnlife.colgen.search import Columns, Search
from wsnlife.colgen.tune import P
from wsnlife.core.arrays import Floats, indices
from wsnlife.core.options import keep_options


class FillRounds:
    name = "fill rounds"

    def __init__(self, rounds: RoundSearch) -> None:
        self._rounds = rounds
        self._sweeps = P.rsweeps

    def turn(self) -> Iterator[Columns]:
        """Aim at the bound, then climb from the best schedule. Each turn tries harder."""
        rounds = self._rounds
        rounds.round_down_relaxation()
        yield {}
        self._aim_high()
        yield {}
        before = 0
        while rounds.lifetime > before and rounds.bound - rounds.lifetime > P.climb:
            before = rounds.lifetime
            self._climb(min(1 + (rounds.bound - before) // 4, MOST_FREE_ROUNDS // 2))
            yield {}
        self._sweeps += int(self._sweeps * P.rmore)

    def _aim_high(self) -> None:
        """Finish the integer program's sketch, or without one start from nothing."""
        rounds = self._rounds
        has_sketch = rounds.lifetime < len(rounds.sketch) <= rounds.bound
        goal = len(rounds.sketch) if has_sketch else rounds.bound
        if goal <= 2 * MOST_FREE_ROUNDS:
            start = rounds.sketch if has_sketch else Covers.of()
            found = self._least_overdrawn(rounds.relaxed, start, goal)
            rounds.offer_schedule(found, np.ones(len(found)))

    def _climb(self, more: int) -> None:
        rounds = self._rounds
        fixed = self._fixed_counts(rounds.lifetime + more)
        search, origin = _residual(rounds.relaxed, rounds.covers, fixed)
        if len(origin) == 0:
            return
        freed = np.repeat(np.arange(len(fixed)), (rounds.durations - fixed).astype(int))
        start = rounds.covers.take(freed)
        start = Covers(start.starts, indices(np.searchsorted(origin, start.members)))
        found = self._least_overdrawn(search, start, len(start) + more)
        found = Covers(found.starts, indices(origin[found.members]))
        rounds.offer_schedule(rounds.covers + found, np.concatenate((fixed, np.ones(len(found)))))

    def _fixed_counts(self, goal: int) -> Floats:
        """How many rounds of each of the best schedule's covers stay as they are."""
        rounds = self._rounds
        to_free = MOST_FREE_ROUNDS - (goal - rounds.lifetime)
        if to_free >= rounds.lifetime:
            return np.zeros(len(rounds.durations))
        ends = np.floor(np.cumsum(rounds.durations) * max(to_free, 0) / max(rounds.lifetime, 1))
        return np.maximum(rounds.durations - np.diff(ends, prepend=0.0), 0.0)

    def _least_overdrawn(self, search: Search, start: Covers, count: int) -> Covers:
        balancer = Balancer(search, np.ones(count), P.rfloor)
        balancer.start_from(start)
        slots = balancer.slots
        slots.fine[:] = P.rfine0 * slots.price * (len(start) > 0)
        unit = P.runit * search.prices.max()
        best, least, sweeps_left = Covers.of(), np.inf, self._sweeps
        effort = 0.0
        while sweeps_left > 0:
            in_time = balancer.sweep(P.reta, effort)
            if not in_time and len(start):
                break
            effort = P.reff
            is_overdrawn = slots.load > FULL
            fault = is_overdrawn.sum() + np.count_nonzero(slots.sizes == 0)
            sweeps_left -= 1
            if fault < least:
                best, least, sweeps_left = balancer.covers, fault, self._sweeps
            if fault == 0 or not in_time or search.deadline.expired:
                break
            slots.fine[:] = np.where(
                is_overdrawn,
                slots.fine * P.rgrow + P.radd * slots.price + unit,
                slots.fine * P.rdecay,
            )
            slots.fine[:] = np.minimum(slots.fine, 1e9 * search.prices.max())
            if P.rrate:
                balancer.reprice(P.rrate)
        if P.debug:
            print("   fill", len(slots.sizes), least, round(search.deadline.elapsed, 2))
        self._rounds.trouble = fitted_shares(
            search.options, search.costs(slots.price + slots.fine), np.ones(len(search.shares))
        )
        return best


def _residual(relaxed: Search, covers: Covers, counts: Floats) -> tuple[Search, np.ndarray]:
    """The problem that is left once these rounds have run, and its options' indices."""
    options = relaxed.options
    if not counts.any():
        return relaxed, np.arange(len(options.power))
    left = np.maximum(1 - covers.loads(options, counts), 0.0) + (FULL - 1) / 2
    affordable = options.power <= left[options.sensor]
    rest = keep_options(options, affordable)
    rest = rest._replace(power=rest.power / left[rest.sensor])
    search = Search(rest, int(relaxed.random.integers(2**32)), relaxed.deadline)
    search.prices, search.shares = relaxed.prices * left, relaxed.shares
    search.bound = float(search.prices.sum())
    return search, np.flatnonzero(affordable)

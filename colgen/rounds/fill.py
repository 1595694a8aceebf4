"""Local search for a given number of rounds: overdraw batteries at first, and fine that away."""

from collections.abc import Iterator

import numpy as np

from wsnlife.colgen.balancer import Balancer
from wsnlife.colgen.guidance import fitted_shares
from wsnlife.colgen.kernels.sweep import FULL
from wsnlife.colgen.rounds.search import MOST_FREE_ROUNDS, RoundSearch, Sketch, residual
from wsnlife.colgen.search import Columns, Search
from wsnlife.core.arrays import Floats
from wsnlife.covers.cover_list import Covers

# Prices only steer toward thrifty covers here. The fines keep the batteries.
_STEEPNESS = 1.0
# What is left of a sensor's fine after a sweep in which it was not overdrawn.
_FORGIVING = 0.97


class FillRounds:
    name = "fill rounds"

    def __init__(self, rounds: RoundSearch) -> None:
        self._rounds = rounds
        self._patience = 2
        """How many sweeps without progress end an attempt."""

    def turn(self) -> Iterator[Columns]:
        """Aim at the bound, then climb from the best schedule. Each turn tries harder."""
        rounds = self._rounds
        rounds.round_down_relaxation()
        yield {}
        for sketch in rounds.sketches or [Sketch(rounds.bound, Covers.of())]:
            if rounds.lifetime < sketch.rounds <= min(rounds.bound, 2 * MOST_FREE_ROUNDS):
                self._finish(sketch)
                yield {}
        rounds.sketches = []
        if self._relaxation_gains_faster():
            return
        before = 0
        while before < rounds.lifetime < rounds.bound:
            before = rounds.lifetime
            self._climb(min(1 + (rounds.bound - before) // 4, MOST_FREE_ROUNDS // 2))
            yield {}
        self._patience *= 3

    def _relaxation_gains_faster(self) -> bool:
        """With many rounds it does, until less is open than rounding loses: one round a cover."""
        rounds, relaxed = self._rounds, self._rounds.relaxed
        is_wide_open = rounds.bound - relaxed.lifetime > 1 + len(relaxed.covers)
        return rounds.bound > 2 * MOST_FREE_ROUNDS and is_wide_open

    def _finish(self, sketch: Sketch) -> None:
        """Quotas spare the search all knapsack problems. If they are too strict, drop them."""
        rounds = self._rounds
        found = self._least_overdrawn(rounds.relaxed, sketch)
        rounds.offer_schedule(found, np.ones(len(found)))
        if sketch.quotas is not None and rounds.lifetime < sketch.rounds:
            self._finish(Sketch(sketch.rounds, found))

    def _climb(self, more: int) -> None:
        rounds = self._rounds
        fixed = self._fixed_counts(rounds.lifetime + more)
        search, origin = residual(rounds.relaxed, rounds.covers, fixed)
        if len(origin) == 0:
            return
        freed = np.repeat(np.arange(len(fixed)), (rounds.durations - fixed).astype(int))
        start = rounds.covers.take(freed)
        start = start.in_part(origin)
        found = self._least_overdrawn(search, Sketch(len(start) + more, start))
        found = found.in_whole(origin)
        rounds.offer_schedule(rounds.covers + found, np.concatenate((fixed, np.ones(len(found)))))

    def _fixed_counts(self, goal: int) -> Floats:
        """How many rounds of each of the best schedule's covers stay as they are."""
        rounds = self._rounds
        to_free = MOST_FREE_ROUNDS - (goal - rounds.lifetime)
        if to_free >= rounds.lifetime:
            return np.zeros(len(rounds.durations))
        ends = np.floor(np.cumsum(rounds.durations) * max(to_free, 0) / max(rounds.lifetime, 1))
        return np.maximum(rounds.durations - np.diff(ends, prepend=0.0), 0.0)

    def _least_overdrawn(self, search: Search, sketch: Sketch) -> Covers:
        """Covers for the sketch's rounds that overdraw as little as the search can manage."""
        problem, (count, start, quotas) = search.problem, sketch
        balancer = Balancer(search, np.ones(count), floor=0.3)
        if quotas is not None:
            balancer.set_quotas(quotas)
        balancer.start_from(start)
        slots = balancer.slots
        slots.fine[:] = slots.price if len(start) else 0.0
        raises = 0.3 * slots.price + 0.002 * slots.price.max()
        largest_step = np.full(len(slots.load), 1e-12)
        np.maximum.at(largest_step, slots.account, slots.step)
        best, least, sweeps_left = Covers.of(), np.inf, self._patience
        while sweeps_left > 0 and least > 0 and balancer.sweep(_STEEPNESS, effort=0.0):
            steps = 20 * self._patience * int(np.count_nonzero(slots.load > FULL))
            balancer.repair(_STEEPNESS, min(steps, 3 * count), raises)
            overdraft = np.maximum(slots.load - FULL, 0.0)
            rounds_lost = np.ceil(overdraft / largest_step).sum() + np.sum(slots.sizes == 0)
            sweeps_left -= 1
            if rounds_lost < least:
                best, least, sweeps_left = balancer.covers, rounds_lost, self._patience
            if search.deadline.expired:
                break
            slots.fine[:] = np.where(overdraft > 0, slots.fine + raises, slots.fine * _FORGIVING)
        dearness = (slots.price + slots.fine)[slots.account] * slots.step
        self._rounds.trouble = fitted_shares(problem, dearness, np.ones(len(problem.demand)))
        return best

"""Local search in which every round has a cover, and overdrawn batteries are penalised away."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from wsnlife.colgen.coverage.balancing.balancer import Balancer
from wsnlife.colgen.coverage.rounds.search import (
    MOST_FREE_ROUNDS,
    CoverageRounds,
    Residual,
    WarmStart,
)
from wsnlife.colgen.loop import COVER_CONDITIONS, URGENT, Added, Stage
from wsnlife.covers.builders.ruin_recreate import building_work
from wsnlife.covers.builders.target_prices import fitted_target_prices
from wsnlife.covers.cover_list import Covers, FlatSchedule
from wsnlife.covers.rounds import FULL


@dataclass(frozen=True, kw_only=True)
class Tuning:
    steepness: float
    """Prices only steer toward thrifty covers here. The penalties keep the batteries."""
    floor: float
    """The lowest price, as a share of the mean, so that no sensor is wasted for being free."""
    effort: float
    """Moves in a sweep for each sensor of a cover."""
    repricing: float
    """How fast prices follow the loads."""
    repairs: int
    """After each sweep, at most this many steps a round on the overdrawn sensors alone."""
    patience: int
    """Sweeps without progress that end an attempt."""
    increment: float = 0.3
    """A penalty grows by this share of its sensor's price."""
    forgiving: float = 0.97
    """What is left of a penalty after a sweep in which its sensor was not overdrawn."""


FILLING = Tuning(steepness=1.0, floor=0.3, effort=0.0, repricing=0.0, repairs=3, patience=2)
"""At the bound, its prices are right and all that is left is to make the rounds fit."""
CLIMBING = Tuning(
    steepness=3.0, floor=0.05, effort=0.4, repricing=0.4, repairs=2, patience=6, increment=0.12
)
"""Below it, cheaper covers make the room for more rounds. Quick penalties would spoil them."""

# Up to this work for a sweep, the bound is aimed at before all else, which ends most small solves.
_QUICK_WORK = 30_000
# A climb aims at most these shares further: of the way to the continuous schedule, and of the
# lifetime. With more rounds than can fit, the penalties grow everywhere and tell nothing.
_SHARE_OF_SHORTFALL, _SHARE_OF_LIFETIME = 0.4, 0.005
_MOST_MORE = MOST_FREE_ROUNDS // 4
# A stalled climb begins again once the continuous schedule has grown by this share.
_BETTER_START = 0.006
# It starts with at least this share of the rounds that the continuous schedule promises.
_SAFE_SHARE = 0.95
# An attempt at several more rounds is halved after so many sweeps. Its cheaper covers are kept.
_MOST_SWEEPS = 3


class FillRounds(Stage):
    """Aims straight at the bound: from nothing, then from each warm start."""

    name = "fill rounds"
    supports = COVER_CONDITIONS

    def __init__(self, rounds: CoverageRounds, is_quick: bool) -> None:
        self._rounds, self._is_quick = rounds, is_quick
        self._tuning = FILLING
        self._attempt: Iterator[Added] | None = None

    def least_share(self) -> float:
        return 2.5 if self._rounds.is_nearly_closed else 0.1

    def next_work(self) -> float | None:
        rounds = self._rounds
        work = 1 + rounds.bound * building_work(rounds.problem)
        self._is_quick &= work <= _QUICK_WORK and rounds.bound <= MOST_FREE_ROUNDS
        if self._is_quick:
            return URGENT
        return work / 4 if self._attempt or rounds.warm_starts else None

    def step(self) -> Added:
        rounds = self._rounds
        if self._is_quick:
            columns: dict[str, int] = {}
            self._is_quick, limit = False, rounds.budget.work + 2 * _QUICK_WORK
            self._attempt = self._finish(WarmStart(rounds.bound, Covers.of()))
            while self._attempt and rounds.budget.work < limit and rounds.gap > 0:
                columns |= self.step()
            self._attempt = None
            return columns
        if self._attempt is None:
            self._tuning = replace(FILLING, patience=min(self._tuning.patience * 2, 8))
            self._attempt = self._finish(rounds.take_warm_start())
        if (added := next(self._attempt, None)) is None:
            self._attempt = None
        return added or {}

    def _finish(self, start: WarmStart) -> Iterator[Added]:
        rounds = self._rounds
        balancer = Balancer(rounds.relaxed, np.ones(start.rounds), FILLING.floor)
        balancer.start_from(start.covers)
        balancer.slots.penalty[:] = balancer.slots.price * bool(len(start.covers))
        whole = rounds.residual(Covers.of(), np.zeros(0))
        yield from _search(rounds, whole, balancer, self._tuning, self.name)


class PenaltySearch(Stage):
    """Holds some rounds more than the incumbent: more after a success, fewer after a failure."""

    name = "penalty search"
    supports = COVER_CONDITIONS

    def __init__(self, rounds: CoverageRounds) -> None:
        self._rounds = rounds
        self._steps = (columns for number in count() for columns in self._climb(3 + number))

    def least_share(self) -> float:
        if self._rounds.is_nearly_closed:
            return 0.4
        return 6.0 if self._rounds.is_far else 4.0

    def next_work(self) -> float | None:
        rounds = self._rounds
        return 5_000 + min(rounds.bound, MOST_FREE_ROUNDS) * building_work(rounds.problem)

    def step(self) -> Added:
        return next(self._steps)

    def _leap(self) -> int:
        """The further rounds that the continuous schedule promises with some safety."""
        rounds, relaxed = self._rounds, self._rounds.relaxed
        promised = rounds.guide.lifetime * min(rounds.bound / relaxed.bound, 1.0)
        return int(_SAFE_SHARE * promised) - rounds.lifetime

    def _climb(self, failures_left: int) -> Iterator[Added]:
        """Penalties pile up with failures and drown the prices, so each climb starts afresh."""
        rounds, continuous = self._rounds, self._rounds.guide.lifetime
        shortfall = max(min(rounds.bound, continuous) - rounds.lifetime, 0)
        stride = 1 + int(min(_SHARE_OF_SHORTFALL * shortfall, _SHARE_OF_LIFETIME * rounds.lifetime))
        more = min(max(stride, self._leap()), _MOST_MORE)
        is_leap, better = more > stride, continuous * (1 + _BETTER_START)
        residual, covers = rounds.freed(MOST_FREE_ROUNDS - more)
        fixed = int(residual.counts.sum())
        if not fixed and shortfall > 1:  # The guide's covers are thriftier than the incumbent's.
            covers = _evenly_spaced(rounds.guide, rounds.lifetime + more)
        balancer = Balancer(residual.search, np.ones(1), CLIMBING.floor)
        balancer.slots.penalty[:] = balancer.slots.price
        while failures_left > 0 and len(residual.origin):
            goal, sweeps = min(rounds.lifetime + more, rounds.bound), 0
            balancer = balancer.resized(
                np.ones(goal - fixed), _cheapest(residual, covers, balancer, goal - fixed)
            )
            for added in _search(rounds, residual, balancer, CLIMBING, self.name):
                sweeps += 1
                yield added
                if rounds.guide.lifetime > better and self._leap() > 1:
                    return
                if sweeps >= _MOST_SWEEPS and goal > rounds.lifetime + 1:
                    break
            covers, lacking = balancer.covers, goal - rounds.lifetime
            if lacking < 0 or (lacking > 0 and rounds.guide.lifetime > better):
                return  # Another stage has gained.
            if lacking == 1:
                failures_left -= 1
            if is_leap:
                more, is_leap = stride, False
            elif lacking > 0:
                more = max(1, lacking // 2)
            elif sweeps == 1:
                more = min(more + 1 + more // 2, _MOST_MORE)
            elif sweeps > 2:
                more = max(1, more // 2)
        yield {}


def _search(
    rounds: CoverageRounds, residual: Residual, balancer: Balancer, tuning: Tuning, name: str
) -> Iterator[Added]:
    """A sweep a step, until that stops helping."""
    slots, count = balancer.slots, len(balancer.durations)
    load, price, penalty = slots.load, slots.price, slots.penalty
    largest_step = residual.search.model.highest_draw + 1e-12
    fewest, sweeps_left = np.inf, tuning.patience
    while sweeps_left > 0 and count + residual.counts.sum() > rounds.lifetime:
        if not balancer.sweep(tuning.steepness, tuning.effort):
            break
        increments = tuning.increment * (price + 0.01 * price.max())
        steps = 20 * tuning.patience * int(np.count_nonzero(load > FULL))
        balancer.repair(min(steps, tuning.repairs * count), increments)
        violation = np.maximum(load - FULL, 0.0)
        lost = np.ceil(violation / largest_step).sum() + np.sum(slots.sizes == 0)
        sweeps_left, gain = sweeps_left - 1, 0
        if lost < fewest:
            fewest, sweeps_left = lost, tuning.patience
            covers = balancer.covers.in_original(residual.origin)
            counts = np.append(residual.counts, np.ones(len(covers)))
            gain = rounds.offer_schedule(residual.covers + covers, counts)
        penalty[:] = np.where(violation > 0, penalty + increments, penalty * tuning.forgiving)
        balancer.reprice(tuning.repricing)
        yield {name: gain} if gain else {}
    cost, guess = residual.search.costs(price + penalty), np.ones(len(rounds.problem.demand))
    rounds.offer_target_costs(fitted_target_prices(residual.search.problem, cost, guess))


def _evenly_spaced(schedule: FlatSchedule, count: int) -> Covers:
    """The covers that run at so many evenly spaced times."""
    ends = np.cumsum(schedule.durations)
    return schedule.covers.take(np.searchsorted(ends, (np.arange(count) + 0.5) * ends[-1] / count))


def _cheapest(residual: Residual, covers: Covers, balancer: Balancer, count: int) -> Covers:
    """At most this many covers, without those that lean most on overdrawn sensors."""
    slots = balancer.slots
    cost = residual.search.costs(slots.price + slots.penalty * (slots.load > FULL))
    return covers.take(np.argsort(covers.costs(cost), kind="stable")[:count])

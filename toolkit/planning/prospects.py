"""Bounds on the lifetime that each candidate could give, so that few need solving.

The prices of the aggregated program with one candidate bound every other too: a sensor can add no
more than its battery times what its best level earns for its power, at the targets' prices.
"""

from typing import Any

import numpy as np
from scipy.sparse import csr_array, hstack

from wsnlife.core.arrays import Flags, Floats, indices
from wsnlife.core.deadline import Deadline
from wsnlife.core.instance import Instance
from wsnlife.core.network import unchecked_copy
from wsnlife.core.parts import TOLERANCE
from wsnlife.covers.dominance import affordable_options
from wsnlife.covers.flatten import flatten
from wsnlife.covers.min_target import cheapest_watchers
from wsnlife.covers.problem import keep_options, keep_targets
from wsnlife.covers.reduction import with_unit_batteries
from wsnlife.covers.rounds import whole_rounds
from wsnlife.covers.sleep import with_sleep_paid
from wsnlife.models.sparse.aggregated import solve_aggregated
from wsnlife.planning.links import links_to_network

# Any of the targets give a valid bound, and the worst watched give nearly the best one.
_WEAKEST_TARGETS = 400
_MOST_WATCH_TIMES = 2_000_000


class Prospects:
    """`joint` is the network with all the candidates, which come after its `existing` sensors."""

    def __init__(
        self,
        joint: Instance,
        existing: int,
        round_length: float | None,
        deadline: Deadline | None = None,
    ) -> None:
        # With its radio, it would link each candidate to all its neighbours among the others.
        self.problem, self.existing = flatten(unchecked_copy(joint, radio=None)), existing
        self.links = links_to_network(joint, joint.sensors[existing:], joint.sensors[:existing])
        self._deadline = deadline or Deadline()
        self._round_length = round_length
        self._sleep = np.array(joint.sleep_powers)
        # More to watch is no gain under max_watch, and an area's faces change with each candidate.
        self._has_dominance = joint.outline is None and "max_watch" not in joint.conditions
        # Free levels differ from site to site, and so do their powers.
        self._has_dominance &= joint.free is None
        self._reach = self._what_each_reaches(by_level=joint.free is None)
        self._proven = np.full(len(joint.sensors) - existing, np.inf)
        self._prices: list[tuple[Floats, Floats]] = []
        self.is_tightened = np.zeros(len(self._proven), dtype=np.bool_)
        self.aim_at(0.0, is_first=True)

    @property
    def bounds(self) -> Floats:
        """By candidate. One that can reach the goal has a bound of at least the goal."""
        bounds: Floats = np.minimum(self._relaxed, self._proven)
        if self._round_length is None:
            return bounds
        return np.asarray(
            whole_rounds(bounds.clip(max=1e100), self._round_length) * self._round_length
        )

    @property
    def is_open(self) -> Flags:
        """By candidate: whether it might reach the goal."""
        bounds = self.bounds
        return (bounds >= self.goal * (1 - TOLERANCE)) & (bounds > 0)

    def aim_at(self, goal: float, is_first: bool = False) -> None:
        """Raise the lifetime that a candidate must reach. Sleep is paid for that long."""
        self.goal = goal
        # The bounds for a lower goal stay valid, and are only weaker.
        if not is_first and (not self._sleep.any() or self._deadline.expired):
            return
        problem = with_sleep_paid(self.problem, self._sleep, goal, rounds=False)
        usable = affordable_options(problem, self._round_length)
        self._awake = keep_options(problem, usable)
        self.is_tightened[:] = False
        self._relaxed = self._by_weakest_targets()
        for prices, target_prices in self._prices:
            if not self._deadline.expired:
                self._apply(prices, target_prices)

    def limit(self, candidate: int, bound: float) -> None:
        """Take in a solve's bound, which holds too for those that reach no more than it."""
        self._proven[candidate] = min(self._proven[candidate], bound)
        if self._has_dominance:
            shared = self._reach @ self._reach[[candidate]].toarray()[0]
            is_within = shared == np.diff(self._reach.indptr)
            self._proven[is_within] = np.minimum(self._proven[is_within], bound)

    def tighten(self, candidate: int | None, deadline: Deadline) -> Floats:
        """Solve the aggregated program with this candidate, or none. Returns each one's gain."""
        problem = self._awake
        is_present = np.arange(len(problem.battery)) < self.existing
        if candidate is not None:
            is_present[self.existing + candidate] = self.is_tightened[candidate] = True
        is_partial = problem.required < len(problem.demand)
        targets = np.arange(len(problem.demand)) if is_partial else np.sort(self._weakest)
        part = keep_options(problem, is_present[problem.sensor])
        part = part if is_partial else keep_targets(part, indices(targets))
        relaxed = None
        if len(part.targets) and self.goal > 0 and not deadline.expired:
            relaxed = solve_aggregated(with_unit_batteries(part), self.goal, deadline)
        if relaxed is None:
            return np.zeros(len(self._proven))
        if candidate is not None:
            self._relaxed[candidate] = min(self._relaxed[candidate], relaxed.prices.sum())
        target_prices = np.zeros(len(problem.demand))
        target_prices[targets] = relaxed.target_prices
        battery = np.where(problem.battery > 0, problem.battery, 1)
        self._prices.append(((relaxed.prices / battery)[: self.existing], target_prices))
        return self._apply(*self._prices[-1])

    def _apply(self, prices: Floats, target_prices: Floats) -> Floats:
        """Under these prices every cover of the existing sensors costs at least 1."""
        problem, count = self._awake, len(self._awake.battery)
        earned = _matrix(problem.target_start, problem.targets, len(target_prices)) @ target_prices
        best_rate, most_earned = np.zeros(count), np.zeros(count)
        np.maximum.at(best_rate, problem.sensor, earned / problem.power)
        np.maximum.at(most_earned, problem.sensor, earned)
        worth = float(prices @ problem.battery[: self.existing])
        gain = (best_rate * problem.battery)[self.existing :]
        # However large its battery, a sensor takes only so much off the cost of a cover.
        still_costs = 1 - most_earned[self.existing :]
        if_free = np.divide(
            worth, still_costs, np.full(len(gain), np.inf), where=still_costs > 1e-6
        )
        self._relaxed = np.minimum(self._relaxed, np.minimum(worth + gain, if_free))
        return np.asarray(gain)

    def _by_weakest_targets(self) -> Floats:
        """Each candidate's min-target bound. Also ranks them by what they do for the weakest."""
        problem, count = self._awake, len(self._proven)
        target, sensor, power = cheapest_watchers(problem)
        lasts = problem.battery[sensor] / power
        if self._round_length is not None:
            lasts = whole_rounds(lasts, self._round_length) * self._round_length
        shape = len(problem.battery), len(problem.demand)
        times = csr_array((lasts / problem.demand[target], (sensor, target)), shape=shape)
        today = times[: self.existing].sum(axis=0)
        spare = len(today) - problem.required
        by_weakness = np.argsort(today, kind="stable")
        self._weakest = by_weakness[: spare + _WEAKEST_TARGETS]
        counted = self._weakest[: _MOST_WATCH_TIMES // count]
        ascending = np.sort(today[counted] + times[self.existing :][:, counted].toarray(), axis=1)
        order = np.lexsort((-np.diff(self._reach.indptr), *-ascending.T[::-1]))
        self.rank = np.argsort(order)
        """By candidate: 0 does most for the worst watched target, then for the next, and so on."""
        sums = np.cumsum(ascending, axis=1)[:, spare:]
        return np.asarray((sums / np.arange(1, sums.shape[1] + 1)).min(axis=1, initial=np.inf))

    def _what_each_reaches(self, by_level: bool) -> Any:
        """A row for each candidate, of its targets at each level and its links."""
        problem, first = self.problem, self.problem.option_start[self.existing]
        count = len(problem.battery) - self.existing
        watched = _matrix(problem.target_start, problem.targets, len(problem.demand))[first:]
        if not by_level:
            options = np.arange(watched.shape[0])
            own = _matrix(problem.option_start[self.existing :] - first, options, len(options))
            return csr_array(own @ watched)
        levels = watched.shape[0] // count
        return csr_array(hstack([*(watched[at::levels] for at in range(levels)), self.links]))


def _matrix(starts: np.ndarray, entries: np.ndarray, columns: int) -> Any:
    return csr_array((np.ones(len(entries)), entries, starts), shape=(len(starts) - 1, columns))

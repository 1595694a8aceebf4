"""Solves the configuration LP, which gives a bound, and then dives in it for whole rounds."""

from collections.abc import Generator, Iterator

import numpy as np

from wsnlife.colgen.coverage.rounds.configuration_lp import ConfigurationLP
from wsnlife.colgen.coverage.rounds.configuration_pricing import MARGIN, NEARLY, regain, solve_root
from wsnlife.colgen.coverage.rounds.search import MOST_FREE_ROUNDS, CoverageRounds, WarmStart
from wsnlife.colgen.loop import COVER_CONDITIONS, Added, Stage
from wsnlife.colgen.stages.rounding import offer_in_turn, rounded_up
from wsnlife.covers.builders.target_prices import fitted_target_prices

_MOST_ROWS = 1600
"""A dive solves hundreds of LPs."""
_MOST_ROUNDS = 100_000
"""Among more, the remainders of the batteries are worth next to nothing."""
_RETREATS = 15
"""How often a dive may take back a configuration that lost the goal."""
_PROMISING_COST = 1.02
_FEW_OPTIONS = 550
"""With so few the LP is quick, and often does what no other stage can."""


class Dive(Stage):
    name = "dive"
    supports = COVER_CONDITIONS

    def __init__(self, rounds: CoverageRounds) -> None:
        self._rounds, self._dives = rounds, 0
        self._is_scarce = np.zeros(len(rounds.problem.battery), dtype=np.bool_)
        self._lp: ConfigurationLP | None = None
        self._steps: Iterator[Added] | None = None

    def least_share(self) -> float:
        is_quick = len(self._rounds.problem.power) < _FEW_OPTIONS
        if self._rounds.is_nearly_closed or (is_quick and not self._rounds.problem.has_radio):
            return 2.0
        return 0.1 if self._rounds.is_far else 0.3

    def next_work(self) -> float | None:
        """It starts from the continuous schedule, once that is within a few rounds of its best."""
        rounds, relaxed = self._rounds, self._rounds.relaxed
        if self._steps is not None:
            return 10_000
        is_near = relaxed.lifetime > max(0.97 * rounds.bound - 2, 0) or relaxed.is_stalled
        # With one level each, the configuration LP is the master.
        has_levels = np.diff(rounds.problem.option_start).max() > 1
        is_ready = is_near and relaxed.master.prices.any()
        if not (is_ready and has_levels) or rounds.bound > _MOST_ROUNDS:
            return None
        options = int(self._scarce_sensors()[rounds.problem.sensor].sum())
        rows = options + len(relaxed.prices)
        return 10_000 + 0.003 * rows**3 if options and rows <= _MOST_ROWS else None

    def step(self) -> Added:
        self._steps = self._steps or self._dive()
        if (columns := next(self._steps, None)) is None:
            self._steps, self._dives = None, self._dives + 1
        return columns or {}

    def _scarce_sensors(self) -> np.ndarray:
        master = self._rounds.relaxed.master
        has_options = np.diff(self._rounds.problem.option_start) > 0
        is_priced = master.prices > 1e-3 * master.prices.max()
        return np.asarray((self._is_scarce | is_priced) & has_options)

    def _root(self) -> ConfigurationLP:
        """The last dive's LP is still warm, unless more sensors have become scarce since."""
        rounds, relaxed, lp = self._rounds, self._rounds.relaxed, self._lp
        self._is_scarce = self._scarce_sensors()
        sensors = np.flatnonzero(self._is_scarce)
        if lp and len(sensors) <= len(lp.sensors) and not lp.has_many_columns:
            lp.release()
            return lp
        self._lp = lp = ConfigurationLP(relaxed, sensors)
        master = relaxed.master
        cheapest = np.argsort(master.covers.costs(relaxed.costs(master.prices)))
        lp.add_covers(rounds.promising_covers + relaxed.incumbent.covers + rounds.incumbent.covers)
        lp.add_covers(master.covers.take(cheapest[: 2 * master.row_count]))
        for _ in range(3):
            noise = relaxed.random.uniform(1, 1.2, len(lp.cost))
            lp.add_configurations(rounds.problem.power * noise)
        return lp

    def _dive(self) -> Iterator[Added]:
        rounds, lp = self._rounds, self._root()
        value = yield from solve_root(rounds, lp, self._dives)
        if value > 0:
            worth = lp.worth(lp.cost)
            self._is_scarce |= worth > 1e-3 * worth.max()
            is_promising = lp.covers.costs(lp.cost) < _PROMISING_COST
            rounds.promising_covers = lp.covers.take(np.flatnonzero(is_promising))
            rounds.configuration_lp = value
            cost, guess = lp.cost + 1e-6 * rounds.problem.power, np.ones(len(rounds.target_costs))
            rounds.offer_target_costs(fitted_target_prices(rounds.problem, cost, guess, passes=6))
        goal = yield from self._fix_configurations(lp, min(int(value + NEARLY), rounds.bound))
        if goal > rounds.lifetime:
            yield self._round(lp, goal)

    def _fix_configurations(self, lp: ConfigurationLP, goal: int) -> Generator[Added, None, int]:
        """Give each sensor one, taking back a choice that loses the goal. Returns the goal."""
        rounds, retreats = self._rounds, _RETREATS
        while goal > rounds.lifetime:
            blend = lp.blend * lp.is_listed[lp.owner]
            used = np.flatnonzero(blend > NEARLY)
            blended = used[np.bincount(lp.owner[used])[lp.owner[used]] > 1]
            if len(blended) == 0:
                break
            noise = rounds.relaxed.random.uniform(1, 1.3, len(blended))
            chosen = int(blended[np.argmax(blend[blended] * noise)])
            lp.fix_configuration(chosen, 1)
            value = yield from regain(rounds, lp, goal + MARGIN / 4)
            if value < goal - NEARLY and retreats > 0:
                lp.fix_configuration(chosen, 0)
                value = yield from regain(rounds, lp, goal + MARGIN / 4)
                retreats -= 1
            goal = min(goal, int(value + NEARLY))
        return goal

    def _round(self, lp: ConfigurationLP, goal: int) -> Added:
        """Round the LP's solution: as far as it fits, and up to the goal as a warm start."""
        rounds, running = self._rounds, np.flatnonzero(lp.counts > NEARLY)
        wanted = rounded_up(lp.covers.take(running), lp.counts[running] + NEARLY)
        if goal <= MOST_FREE_ROUNDS:
            start = wanted.by_round()
            rounds.offer_warm_start(WarmStart(goal, start.take(np.arange(min(goal, len(start))))))
        return {self.name: len(running)} if offer_in_turn(rounds, *wanted) else {}

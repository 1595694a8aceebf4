"""What the stages share: the cover model, the incumbent, the best bound and the master."""

from functools import cached_property

import numpy as np

from wsnlife.colgen.budget import Budget
from wsnlife.colgen.cover_model import CoverModel, Pricing
from wsnlife.colgen.master.basic_solution import basic_durations
from wsnlife.colgen.master.master import Master
from wsnlife.core.arrays import Floats
from wsnlife.core.result import relative_gap
from wsnlife.covers.cover_list import NO_SCHEDULE, Covers
from wsnlife.covers.trimming import shortened

_EMPTY = 1 - 1e-7
# Cutting a schedule down takes time by the cube of its covers.
_MOST_MADE_BASIC = 2_500
# A large master has stalled after so many solves that each close less than this share of the gap.
_SLOW_STEPS, _SLOW_GAIN = 3, 0.003
# A master with fewer rows is quick to solve, and gets ten times as many.
_SLOW_ROWS = 250
# A large master is solved only as exactly as the gap calls for, between these.
_COARSEST, _FINEST = 1e-3, 1e-9


class Search:
    """The state of one solve in continuous time. Every battery is 1, so a load is a share.

    Stages change it only through its methods. Only `offer_bound` lowers the bound, and no oracle
    calls it, so none can cause a false "optimal".
    """

    def __init__(
        self, model: CoverModel, conditions: frozenset[str], seed: int, budget: Budget
    ) -> None:
        self.model, self.conditions, self.budget = model, conditions, budget
        self.deadline = budget.deadline
        self.random = np.random.default_rng(seed)
        self.incumbent, self.lifetime = NO_SCHEDULE, 0.0
        self._bound, self._prices = model.first_bound()
        self._guide: Floats | None = None
        self._stalls, self._has_failed = 0, False
        self.is_exhausted = False
        """Whether exact pricing has nothing to add, so that any gap left is numerical."""
        self._coarsest = _COARSEST

    def new_seed(self) -> int:
        return int(self.random.integers(2**32))

    def charge(self, work: float) -> None:
        self.budget.work += work

    @property
    def relaxed(self) -> "Search":
        """The search in continuous time, as in `RoundSearch`."""
        return self

    @property
    def bound(self) -> float:
        return self._bound

    @property
    def gap(self) -> float:
        return relative_gap(self.lifetime, self._bound)

    @property
    def shortfall(self) -> float:
        return self._bound - self.lifetime

    @property
    def prices(self) -> Floats:
        """By sensor: those that prove the bound."""
        return self._prices

    @property
    def guide(self) -> Floats:
        """The best guess at the optimal prices. The bound's mislead where it cannot be reached."""
        return self._prices if self._guide is None else self._guide

    @property
    def is_stalled(self) -> bool:
        """Whether heuristic pricing finds nothing, or next to nothing."""
        patience = _SLOW_STEPS * (1 if self.master.row_count > _SLOW_ROWS else 10)
        return self._has_failed or self._stalls >= patience

    @cached_property
    def master(self) -> Master:
        """Made on first use, when the bound that scales it is no longer the crudest."""
        return Master(self.model.columns, len(self._prices), self._bound)

    def pricing_at(self, prices: Floats) -> Pricing:
        energy_left = np.maximum(1 - self.master.loads, 0.0)
        return Pricing(
            prices=prices, energy_left=energy_left, budget=self.budget, random=self.random
        )

    def offer_bound(self, prices: Floats) -> bool:
        """Take prices under which every cover is proven to cost at least 1, unless they are worse.

        No schedule outlasts their sum, since each unit of time spends at least 1 of it.
        """
        bound = float(prices.sum())
        is_taken = self.lifetime * (1 - 1e-9) <= bound <= self._bound * (1 + 1e-12)
        if is_taken:
            self._bound, self._prices = bound, prices
        return is_taken

    def offer_guide(self, prices: Floats) -> None:
        self._guide = prices * (self._bound / (prices.sum() or 1.0))

    def offer_schedule(self, covers: Covers, durations: Floats) -> None:
        """Cut it to fit the batteries, and take it if it is then the longest."""
        running = np.flatnonzero(durations > 1e-13 * durations.sum())
        if len(running) == 0:
            return
        schedule = shortened(self.model.columns(covers.take(running)), durations[running])
        if schedule.lifetime >= self.lifetime * (1 - 1e-12):
            self.incumbent, self.lifetime = schedule, schedule.lifetime
            self.budget.keep_back(self.model.finishing_seconds(schedule.covers))

    def offer_covers(self, covers: Covers) -> int:
        """Give covers to the master, solve it if any are new, and return how many are."""
        added = self.master.add(covers)
        if added:
            self.solve_master()
        return added

    def report_pricing_failure(self, is_exact: bool = False) -> None:
        self._has_failed = True
        self.is_exhausted |= is_exact

    def solve_master(self) -> None:
        master, before = self.master, self.lifetime
        if len(master.covers) == 0:
            return
        # The bound's prices are on the sensors that are the most likely to run out.
        master.constrain(self._prices > 1e-6 * self._prices.max())
        tolerance = max(min(self.gap / 50, self._coarsest), _FINEST)
        self.charge(master.solve(self.deadline, tolerance))
        self.offer_schedule(master.covers, master.durations)
        gain = self.lifetime - before
        self._stalls = 0 if gain > _SLOW_GAIN * (self._bound - before) else self._stalls + 1
        self._has_failed &= gain <= 0

    def refine_master(self) -> bool:
        """Solve a large master more exactly, and return whether that was still possible."""
        master = self.master
        if master.tolerance <= _FINEST:
            return False
        self._coarsest = master.tolerance / 100
        self.solve_master()
        return True

    def make_basic(self) -> None:
        """Cut the schedule down, if it has more covers than empty batteries."""
        covers, durations = self.incumbent
        columns = self.model.columns(covers)
        if np.count_nonzero(columns.loads(durations) > _EMPTY) < len(covers) <= _MOST_MADE_BASIC:
            self.offer_schedule(covers, basic_durations(columns, durations, self.deadline))

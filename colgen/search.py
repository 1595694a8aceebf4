"""What the stages share: the problem, the best schedule, the best bound and the master."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Protocol

import numpy as np

from wsnlife.colgen.basic import basic_durations
from wsnlife.colgen.master import Master
from wsnlife.core.arrays import Floats
from wsnlife.core.deadline import Deadline
from wsnlife.core.result import relative_gap
from wsnlife.covers.builders.partial_cover import PartialCover, new_partial_cover
from wsnlife.covers.cover_list import Covers
from wsnlife.covers.min_target import min_target_bound
from wsnlife.covers.problem import Problem

IMPROVING = 1 - 1e-9
"""A cover that costs less than this under the master's prices can lengthen the schedule."""

# About the seconds that each (slot, sensor) entry of a schedule takes to be named and verified.
_FINISHING = 1e-6
_EMPTY = 1 - 1e-7


class Search:
    """The state of one solve in continuous time. Every battery is 1, so a load is a share.

    Only `offer_bound` lowers the bound, and only stages that prove a bound call it. No oracle
    does, so no oracle can cause a false "optimal".
    """

    def __init__(self, problem: Problem, seed: int, deadline: Deadline) -> None:
        self.problem = problem
        self.tightened = problem
        """The same, with the separators found so far as further targets."""
        self.deadline = deadline
        self.random = np.random.default_rng(seed)
        self.partial = new_partial_cover(problem, seed)
        self.covers = Covers.of()
        self.durations: Floats = np.zeros(0)
        self.lifetime = 0.0
        self.bound, self.prices = min_target_bound(problem)
        self.shares: Floats = np.zeros(len(problem.demand))
        """By target: its part in the cost of a cover under `prices`, where that is known."""
        self.oracles_failed = False
        """Whether the last attempt to price a cover, short of exact pricing, found none."""

    @property
    def gap(self) -> float:
        return relative_gap(self.lifetime, self.bound)

    @cached_property
    def master(self) -> Master:
        """Made on first use, when the bound that scales it is no longer the crudest."""
        return Master(self.problem, self.bound)

    @cached_property
    def second_partial_cover(self) -> PartialCover:
        """For a second thread."""
        return new_partial_cover(self.problem, int(self.random.integers(2**32)))

    def offer_bound(self, prices: Floats) -> bool:
        """Take prices under which every cover is proven to cost at least 1, unless they are worse.

        No schedule outlasts their sum, since each unit of time spends at least 1 of it.
        """
        bound = float(prices.sum())
        if bound > self.bound * (1 + 1e-12):
            return False
        self.bound, self.prices = bound, prices
        return True

    def add_covers(self, covers: Covers) -> int:
        """Give covers to the master, solve it if any are new, and return how many are."""
        added = self.master.add(covers)
        if added:
            self.solve_master()
        return added

    def offer_schedule(self, covers: Covers, durations: Floats) -> None:
        """Shorten each cover by its most overdrawn sensor, and take the result if it is longer."""
        running = np.flatnonzero(durations > 1e-13 * durations.sum())
        if len(running) == 0:
            return
        covers, durations = covers.take(running), durations[running]
        loads = covers.loads(self.problem, durations)[self.problem.sensor[covers.members]]
        durations = durations / np.maximum(np.maximum.reduceat(loads, covers.starts[:-1]), 1.0)
        if durations.sum() >= self.lifetime * (1 - 1e-12):
            self.covers, self.durations, self.lifetime = covers, durations, float(durations.sum())
            # With a radio, each cover is also routed and checked on a graph of all the links.
            entries = len(covers.members) * (12 if self.problem.has_radio else 1)
            finishing = _FINISHING * (entries + len(self.problem.links))
            self.deadline.reserve = max(self.deadline.reserve, finishing)

    def make_basic(self) -> None:
        """Cut the schedule down, if it has more covers than empty batteries."""
        loads = self.covers.loads(self.problem, self.durations)
        if len(self.covers) > np.count_nonzero(loads > _EMPTY):
            basic = basic_durations(self.problem, self.covers, self.durations, self.deadline)
            self.offer_schedule(self.covers, basic)

    def solve_master(self) -> None:
        master = self.master
        if len(master.covers) == 0:
            return
        # Every cover has a sensor with a price in the bound, so their rows keep the LP bounded.
        master.constrain(self.prices > 0)
        master.solve(self.deadline)
        self.offer_schedule(master.covers, master.durations)

    def costs(self, prices: Floats) -> Floats:
        """By option."""
        return prices[self.problem.sensor] * self.problem.power

    def improving(self, covers: Covers) -> Covers:
        """Those that can lengthen the master's schedule."""
        return covers.take(np.flatnonzero(covers.costs(self.costs(self.master.prices)) < IMPROVING))


Columns = Mapping[str, int]


class Stage(Protocol):
    """One way to lengthen the schedule or to lower the bound."""

    name: str

    def turn(self) -> Iterator[Columns]:
        """Work for as long as it pays, yielding after each step the covers that it added.

        A stage decides by counts and never by the clock, so that a solve can be repeated.
        """

"""Closes the last gap in whole rounds, through the Pyomo models."""

import math
from collections.abc import Iterator

import numpy as np

from wsnlife.colgen.rounds.search import RoundSearch, rounded_down
from wsnlife.colgen.search import Columns
from wsnlife.core.errors import UnsupportedError
from wsnlife.covers.cover_list import Covers
from wsnlife.covers.problem import Problem
from wsnlife.covers.rounds import SLACK

# Local search nearly always gets there first, and the models take a while even to import.
_TURNS_TO_WAIT = 2
_TURNS_BEFORE_COMPACT = 6
# The number of covers explodes with the options, so a larger instance waits longer for its list.
_OPTIONS_PER_TURN = 30


class ExactRounds:
    name = "exact rounds"

    def __init__(self, rounds: RoundSearch) -> None:
        self._rounds = rounds
        self._turns = 0

    def turn(self) -> Iterator[Columns]:
        self._turns += 1
        try:
            if self._turns == _TURNS_TO_WAIT + len(self._options.power) // _OPTIONS_PER_TURN:
                self._pack_all_covers()
                yield {}
            elif self._turns >= _TURNS_BEFORE_COMPACT:
                self._try_one_more_round(nodes=100 << 2 * (self._turns - _TURNS_BEFORE_COMPACT))
                yield {}
        except UnsupportedError:  # Too large for this model; the other stages go on.
            return

    @property
    def _options(self) -> Problem:
        """The models add the slack that the engine's batteries already hold."""
        problem = self._rounds.relaxed.problem
        return problem._replace(battery=problem.battery * (1 + 5e-12) / SLACK)

    def _pack_all_covers(self) -> None:
        from wsnlife.models.minimal_covers import minimal_covers
        from wsnlife.models.packing import pack

        rounds, deadline = self._rounds, self._rounds.relaxed.deadline
        covers, is_complete = minimal_covers(self._options, deadline)
        if is_complete:
            packing = pack(self._options, covers, 1.0, deadline)
            rounds.offer_schedule(Covers.of(packing.plan.covers), np.round(packing.plan.durations))
            if math.isfinite(packing.upper_bound):
                rounds.offer_bound(rounded_down(packing.upper_bound))

    def _try_one_more_round(self, nodes: int) -> None:
        from wsnlife.models import program
        from wsnlife.models.layout import Layout
        from wsnlife.models.pyomo_highs import solve_with_highs

        rounds, deadline = self._rounds, self._rounds.relaxed.deadline
        layout = Layout(self._options, rounds=True, ceiling=rounds.lifetime + 1)
        layout.check_size()
        model = program.build_program(layout, deadline, plain=False)
        if model is None:
            return
        for slot in model.slot.values():
            slot.extent.setlb(1)
        answer = solve_with_highs(model, deadline, settings={"mip_max_nodes": min(nodes, 2**30)})
        if answer.has_solution:
            covers = program.read_schedule(model, layout).covers
            rounds.offer_schedule(Covers.of(covers), np.ones(len(covers)))
        elif answer.bound == -math.inf:
            rounds.offer_bound(rounds.lifetime)

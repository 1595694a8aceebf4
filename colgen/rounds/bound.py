"""Bounds the rounds by the aggregated program in whole numbers, which also sketches schedules."""

from collections.abc import Iterator

import numpy as np

from wsnlife.colgen.rounds.program import RoundProgram
from wsnlife.colgen.rounds.search import RoundSearch
from wsnlife.colgen.search import Columns
from wsnlife.core.arrays import Indices, indices
from wsnlife.covers.min_target import watch_times
from wsnlife.covers.reduction import part_for_targets

# HiGHS's tolerances cannot tell one round from the next among more than these.
_MOST_ROUNDS = 1_000_000
# A larger program spends many seconds at its first node.
_MOST_PAIRS = 10_000
_MOST_ARCS = 20_000
# These double with each turn.
_FIRST_ARCS = 3_000
_FIRST_CHOICES = 600
_FIRST_NODES = 50


class IntegerBound:
    name = "integer bound"

    def __init__(self, rounds: RoundSearch) -> None:
        self._rounds = rounds
        self._turns = 0

    def turn(self) -> Iterator[Columns]:
        """Few targets prove a bound soonest; all of them give the best sketch."""
        rounds, turn = self._rounds, min(self._turns, 20)
        self._turns += 1
        ranked, scarce_count = self._ranked_targets()
        arcs = min(_FIRST_ARCS << turn, _MOST_ARCS)
        narrow = self._program(ranked[: scarce_count + turn], arcs)
        if narrow is None:
            return
        narrow.relax()
        yield {}
        before = rounds.bound + 1
        while rounds.bound < before and narrow.open_choices(rounds.bound) <= _FIRST_CHOICES << turn:
            before = rounds.bound
            narrow.branch(rounds.bound, nodes=_FIRST_NODES << turn)
            yield {}
        if turn > 0 or not rounds.sketches:
            wide = self._program(ranked, arcs) or narrow
            wide.relax()
            yield {}
            wide.dive(rounds.bound)
            yield {}

    def _ranked_targets(self) -> tuple[Indices, int]:
        """The scarce targets and their number, then the rest by where local search is stuck."""
        relaxed = self._rounds.relaxed
        priced = np.argsort(-relaxed.shares, kind="stable")[: np.count_nonzero(relaxed.shares)]
        weakest = int(np.argmin(watch_times(relaxed.problem, 1.0)))
        scarce = dict.fromkeys([*priced.tolist(), weakest])
        troubled = np.argsort(-self._rounds.trouble, kind="stable").tolist()
        ranked = indices(list(scarce | dict.fromkeys(troubled)))
        # Under partial coverage no target binds by itself, so none can be left out.
        return ranked, len(ranked) if relaxed.problem.required < len(ranked) else len(scarce)

    def _program(self, ranked: Indices, most_arcs: int) -> RoundProgram | None:
        targets = indices(np.sort(ranked))
        part = part_for_targets(self._rounds.relaxed.problem, targets)
        if self._rounds.bound > _MOST_ROUNDS or not 0 < len(part.problem.targets) <= _MOST_PAIRS:
            return None
        ranked = indices(np.searchsorted(targets, ranked))
        is_partial = part.problem.required < len(ranked)
        return RoundProgram(self._rounds, part, ranked[: 0 if is_partial else None], most_arcs)

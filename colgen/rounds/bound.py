"""The aggregated program in whole numbers, which usually bounds the rounds exactly."""

from collections.abc import Iterator

import numpy as np

from wsnlife.colgen import highs
from wsnlife.colgen.aggregated import aggregated_program
from wsnlife.colgen.reduction import part_for_targets
from wsnlife.colgen.rounds.search import RoundSearch, rounded_down
from wsnlife.colgen.search import Columns
from wsnlife.colgen.tune import P
from wsnlife.core.arrays import Indices, indices
from wsnlife.core.min_target import watch_times

# HiGHS's tolerances cannot tell one round from the next among more than these.
_MOST_ROUNDS = 1_000_000
# A larger program spends many seconds at its first node.
_MOST_PAIRS = 10_000


class IntegerBound:
    name = "integer bound"

    def __init__(self, rounds: RoundSearch) -> None:
        self._rounds = rounds
        self._turns = 0

    def turn(self) -> Iterator[Columns]:
        """Each turn takes in more targets and searches more nodes."""
        rounds, relaxed = self._rounds, self._rounds.relaxed
        part = part_for_targets(relaxed.options, self._targets())
        nodes = 100 << self._turns
        self._turns += 1
        if rounds.bound > _MOST_ROUNDS or not 0 < len(part.options.targets) <= _MOST_PAIRS:
            return
        program, layout = aggregated_program(part.options, 1.0, whole=True)
        solver = program.load(highs.new_mip_solver(mip_max_nodes=nodes))
        highs.check(solver.changeColBounds(int(layout.lifetime[0]), 0, rounds.bound), "a bound")
        status = highs.run(solver, relaxed.deadline, is_mip=True)
        bound = -highs.dual_bound(solver, status)
        if P.debug:
            print(
                "   int",
                len(part.options.demand),
                status,
                bound,
                solver.getObjectiveValue(),
                round(relaxed.deadline.elapsed, 2),
            )
        if np.isfinite(bound):
            rounds.offer_bound(rounded_down(bound))
        yield {}

    def _targets(self) -> Indices:
        relaxed = self._rounds.relaxed
        options = relaxed.options
        if options.required < len(options.demand):
            return indices(np.arange(len(options.demand)))
        scarcest = np.argsort(watch_times(options, 1.0), kind="stable")[: 4 << self._turns]
        return indices(np.union1d(scarcest, np.flatnonzero(relaxed.shares)))

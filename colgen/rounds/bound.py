"""The aggregated program in whole numbers: it bounds the rounds, and sketches a schedule."""

from collections.abc import Iterator

import numpy as np

from wsnlife.colgen import highs
from wsnlife.colgen.aggregated import aggregated_program
from wsnlife.colgen.covers import Covers
from wsnlife.colgen.reduction import part_for_targets
from wsnlife.colgen.rounds.patterns import add_flow, largest_patterns, rounds_by_role
from wsnlife.colgen.rounds.search import MOST_FREE_ROUNDS, RoundSearch, rounded_down
from wsnlife.colgen.rounds.sketch import deal_rounds
from wsnlife.colgen.search import Columns
from wsnlife.colgen.tune import P
from wsnlife.core.arrays import Indices, indices
from wsnlife.core.min_target import watch_times

# HiGHS's tolerances cannot tell one round from the next among more than these.
_MOST_ROUNDS = 1_000_000
# A larger program spends many seconds at its first node.
_MOST_PAIRS = 10_000
_MOST_ARCS = 20_000


class IntegerBound:
    name = "integer bound"

    def __init__(self, rounds: RoundSearch) -> None:
        self._rounds = rounds
        self._turns = 0

    def turn(self) -> Iterator[Columns]:
        """Each turn takes in more targets and searches more nodes."""
        rounds, relaxed = self._rounds, self._rounds.relaxed
        ranked = self._scarce_targets()
        part = part_for_targets(relaxed.options, indices(np.sort(ranked)))
        options, effort = part.options, 1 << min(self._turns, 20)
        self._turns += 1
        if rounds.bound > _MOST_ROUNDS or not 0 < len(options.targets) <= _MOST_PAIRS:
            return
        program, layout = aggregated_program(options, 1.0, whole=True)
        patterns = None
        if options.required == len(options.demand):
            ranked = indices(np.searchsorted(np.sort(ranked), ranked))
            single = ranked[options.demand[ranked] == 1]
            patterns = largest_patterns(options, single, min(P.arcs * effort, _MOST_ARCS))
        flow = None if patterns is None else add_flow(program, layout, patterns)
        solver = program.load(highs.new_mip_solver(mip_max_nodes=P.nodes * effort, **P.mip))
        highs.check(solver.changeColBounds(int(layout.lifetime[0]), 0, rounds.bound), "a bound")
        bound = -highs.dual_bound(solver, highs.run(solver, relaxed.deadline, is_mip=True))
        if P.debug:
            print(
                "   int",
                len(options.demand),
                patterns and (patterns.everything.bit_length(), len(patterns.arcs)),
                bound,
                solver.getObjectiveValue(),
                solver.getInfo().mip_node_count,
                round(relaxed.deadline.elapsed, 2),
            )
        if np.isfinite(bound):
            rounds.offer_bound(rounded_down(bound))
        if highs.has_solution(solver):
            values = np.round(solver.getSolution().col_value)
            count = int(values[layout.lifetime[0]])
            if rounds.lifetime < count <= 2 * MOST_FREE_ROUNDS:
                role, needing = np.zeros(len(options.power)), {}
                if patterns is not None:
                    role, needing = patterns.role, rounds_by_role(patterns, values[flow])
                dealt = deal_rounds(options, indices(values[layout.times]), count, role, needing)
                rounds.sketch = Covers.of([part.origin[cover] for cover in dealt])
        yield {}

    def _scarce_targets(self) -> Indices:
        """Those of the continuous bound first, then those where local search is stuck."""
        rounds, relaxed = self._rounds, self._rounds.relaxed
        options = relaxed.options
        if options.required < len(options.demand):
            return indices(np.arange(len(options.demand)))
        priced = np.argsort(-relaxed.shares, kind="stable")[: np.count_nonzero(relaxed.shares)]
        scarcest = np.argsort(watch_times(options, 1.0), kind="stable")[: 2 + P.more * self._turns]
        troubled = np.argsort(-rounds.trouble, kind="stable")[: P.more * (1 + self._turns)]
        ranked = np.concatenate((priced, troubled, scarcest))
        return indices(list(dict.fromkeys(ranked.tolist())))

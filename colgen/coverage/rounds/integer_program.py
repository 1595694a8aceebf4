"""The aggregated program of some targets in whole rounds."""

import numpy as np

from wsnlife.colgen.coverage.rounds.search import MOST_FREE_ROUNDS, CoverageRounds, WarmStart
from wsnlife.colgen.round_search import rounded_down
from wsnlife.core.arrays import Flags, Indices, indices
from wsnlife.covers.reduction import Part
from wsnlife.models import highs
from wsnlife.models.sparse.aggregated import aggregated_program
from wsnlife.models.sparse.arc_flow import add_flow, largest_arc_flow
from wsnlife.models.sparse.configurations import add_configurations, limit_rounds_by_level
from wsnlife.models.sparse.dealing import deal_rounds
from wsnlife.models.sparse.program import find_solution, work_of
from wsnlife.models.tolerances import mip_can_count

_NEARLY = 1e-6
# Past this, interior point is far quicker. The bound is worked out from its duals in any case.
_MANY_PAIRS = 10_000
# Unless it has so many columns to a row, which are mostly configurations.
_WIDE = 5


class RoundProgram:
    def __init__(self, rounds: CoverageRounds, part: Part, exact: Indices, most_arcs: int) -> None:
        """Bound the rounds by its LP. As many `exact` targets as fit get an arc-flow."""
        self._rounds, self._part, problem = rounds, part, part.problem
        self._program, self._index = program, index = aggregated_program(problem, 1.0, integer=True)
        limit_rounds_by_level(program, index, problem)
        add_configurations(program, index, problem)
        self._graph = largest_arc_flow(problem, exact, most_arcs)
        self._flow = indices([]) if self._graph is None else add_flow(program, index, self._graph)
        solver = program.load(highs.new_solver(presolve="off", run_crossover="off"), relaxed=True)
        is_wide = solver.getNumCol() > _WIDE * solver.getNumRow()
        is_large = len(problem.targets) > _MANY_PAIRS and not is_wide
        highs.configure(solver, solver="ipm" if is_large else "simplex")
        is_solved = highs.run(solver, rounds.deadline) == highs.OPTIMAL
        rounds.relaxed.charge(3_000 + 2 * program.size + 3 * most_arcs + work_of(solver))
        duals = np.zeros(solver.getNumRow())
        if is_solved:
            duals = np.array(solver.getSolution().row_dual)
        lowest, self._loss = program.proven_by(duals, largest=max(rounds.bound, 1))
        self._ceiling = -lowest
        rounds.offer_bound(rounded_down(self._ceiling))

    def branch(self, goal: int, most_work: float) -> None:
        """Prove by branch and bound that `goal` rounds are too many, or find a warm start."""
        rounds, is_open = self._rounds, self.open_variables(goal)
        solver = self._program.load(highs.new_mip_solver())
        highs.check(solver.changeColBounds(int(self._index.lifetime[0]), goal, goal), "the goal")
        closed = indices(np.flatnonzero(~is_open))
        highs.check(solver.deleteCols(len(closed), closed), "to drop variables")
        is_infeasible, solution, work = find_solution(solver, rounds.deadline, most_work)
        rounds.relaxed.charge(work)
        if is_infeasible and mip_can_count(self._part.problem, 1.0, goal):
            rounds.offer_bound(goal - 1)
        elif solution is not None and goal <= MOST_FREE_ROUNDS:
            values = np.zeros(len(is_open))
            values[is_open] = solution
            counts, flow = indices(np.round(values[self._index.times])), values[self._flow]
            dealt = deal_rounds(self._part.problem, counts, goal, self._graph, flow)
            rounds.offer_warm_start(WarmStart(goal, dealt.in_original(self._part.origin)))

    def open_variables(self, goal: int) -> Flags:
        """Reduced-cost fixing: a variable is 0 if one unit of it takes the LP below the goal."""
        is_open = self._ceiling - self._loss >= goal - _NEARLY
        is_open[self._index.lifetime] = True
        return is_open

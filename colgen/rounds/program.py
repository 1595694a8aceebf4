"""The aggregated program of some targets in whole rounds, and three ways to use it."""

from typing import Any

import numpy as np

from wsnlife.colgen.rounds.menus import add_menus, limit_rounds_by_level
from wsnlife.colgen.rounds.patterns import add_flow, largest_patterns, rounds_by_role
from wsnlife.colgen.rounds.search import MOST_FREE_ROUNDS, RoundSearch, Sketch, rounded_down
from wsnlife.colgen.rounds.sketch import deal_rounds
from wsnlife.core.arrays import Floats, Indices, indices
from wsnlife.covers.cover_list import Covers
from wsnlife.covers.reduction import Part
from wsnlife.models import highs
from wsnlife.models.sparse.aggregated import aggregated_program

_NEARLY = 1e-6
_MOST_RETREATS = 30


class RoundProgram:
    def __init__(self, rounds: RoundSearch, part: Part, exact: Indices, most_arcs: int) -> None:
        """The first of the `exact` targets, as many as fit, get patterns."""
        self._rounds, self._part = rounds, part
        problem = part.problem
        self._program, self._layout = program, layout = aggregated_program(problem, 1.0, whole=True)
        limit_rounds_by_level(program, layout, problem)
        self._menus = add_menus(program, layout, problem)
        self._patterns = largest_patterns(problem, exact, most_arcs)
        self._flow = None if self._patterns is None else add_flow(program, layout, self._patterns)
        self._relaxation = program.load(highs.new_solver(), relaxed=True)
        self._ceiling = np.inf
        self._loss: Floats | None = None

    def relax(self) -> None:
        """Bound the rounds by the LP."""
        rounds, solver = self._rounds, self._relaxation
        if highs.run(solver, rounds.deadline) == highs.OPTIMAL:
            duals = np.array(solver.getSolution().row_dual)
            lowest, self._loss = self._program.proven_by(duals, largest=max(rounds.bound, 1))
            self._ceiling = -lowest
            rounds.offer_bound(rounded_down(self._ceiling))

    def dive(self, goal: int) -> None:
        """Sketch a schedule: fix menus one by one, and take back a choice that loses the goal."""
        rounds, solver = self._rounds, self._relaxation
        if self._loss is None or not self._menus or goal > 2 * MOST_FREE_ROUNDS:
            return
        self._drop_wasteful(solver, max(goal - 1, rounds.lifetime + 1))
        picked = np.concatenate([menu.picked for menu in self._menus])
        last, retreats = None, 0
        while highs.run(solver, rounds.deadline) == highs.OPTIMAL:
            values = np.array(solver.getSolution().col_value)
            lifetime = rounded_down(values[self._layout.lifetime[0]])
            if lifetime < goal and last is not None and retreats < _MOST_RETREATS:
                solver.changeColBounds(last, 0, 0)
                last, retreats = None, retreats + 1
                continue
            goal = min(goal, lifetime)
            undecided = picked[(values[picked] > _NEARLY) & (values[picked] < 1 - _NEARLY)]
            if goal <= rounds.lifetime:
                return
            if len(undecided) == 0:
                self._sketch(values, goal)
                return
            noise = 1 + 0.5 * rounds.relaxed.random.random(len(undecided))
            last = int(undecided[np.argmax(values[undecided] * noise)])
            solver.changeColBounds(last, 1, 1)

    def branch(self, goal: int, nodes: int) -> None:
        """Prove by branch and bound that `goal` rounds are too many, or sketch that many."""
        rounds = self._rounds
        solver = self._program.load(highs.new_mip_solver(mip_max_nodes=nodes))
        self._drop_wasteful(solver, goal)
        highs.check(solver.changeColBounds(int(self._layout.lifetime[0]), goal, goal), "the goal")
        status = highs.run(solver, rounds.deadline, is_mip=True)
        if status == highs.INFEASIBLE:
            rounds.offer_bound(goal - 1)
        elif highs.has_solution(solver):
            self._sketch(np.array(solver.getSolution().col_value), goal)

    def open_choices(self, goal: int) -> int:
        """How many variables the LP leaves to branch on."""
        return (
            0 if self._loss is None else int(np.sum(self._ceiling - self._loss >= goal - _NEARLY))
        )

    def _drop_wasteful(self, solver: Any, goal: int) -> None:
        """Fix at 0 each variable of which one unit takes the LP below the goal."""
        if self._loss is not None:
            wasteful = indices(np.flatnonzero(self._ceiling - self._loss < goal - _NEARLY))
            zeros = np.zeros(len(wasteful))
            highs.check(solver.changeColsBounds(len(wasteful), wasteful, zeros, zeros), "fixing")

    def _sketch(self, values: Floats, count: int) -> None:
        part, relaxed = self._part, self._rounds.relaxed
        if count > 2 * MOST_FREE_ROUNDS:
            return
        role, needing = np.zeros(len(part.origin)), {}
        if self._patterns is not None:
            role = self._patterns.role
            needing = rounds_by_role(self._patterns, values[self._flow], count)
        counts, quotas = np.round(values[self._layout.times]), np.full(len(part.origin), np.nan)
        for menu in self._menus:
            counts[menu.problem] = quotas[menu.problem] = menu.ways[np.argmax(values[menu.picked])]
        dealt = deal_rounds(part.problem, indices(counts), count, role, needing)
        covers = Covers.of([part.origin[cover] for cover in dealt])
        # Quotas from a part would forbid the levels that only the other targets need.
        is_whole = len(part.problem.targets) == len(relaxed.problem.targets)
        is_whole &= len(part.origin) == len(relaxed.problem.power)
        self._rounds.sketches.append(Sketch(count, covers, quotas if is_whole else None))

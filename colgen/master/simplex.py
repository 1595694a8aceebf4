"""A small master's LP, kept warm in HiGHS."""

import numpy as np

from wsnlife.core.arrays import Floats, Indices, indices
from wsnlife.core.deadline import Deadline
from wsnlife.models import highs
from wsnlife.models.sparse.program import work_of

_PRIMAL, _DUAL = 4, 1
TOLERANCE = 1e-9


class WarmPacking:
    """The most `worth · x` with `A x ≤ 1`. Rows and columns come as compressed vectors."""

    def __init__(self) -> None:
        self._solver = highs.new_solver(
            presolve="off",
            simplex_dual_edge_weight_strategy=highs.DEVEX,
            primal_feasibility_tolerance=TOLERANCE,
            dual_feasibility_tolerance=TOLERANCE,
            small_matrix_value=1e-12,
        )
        self._strategy = _DUAL
        self.work = 0.0

    def add_columns(self, worth: Floats, starts: Indices, rows: Indices, values: Floats) -> None:
        # A column's largest entry is 1, so this limit binds only while that row is missing.
        limits = np.zeros(len(worth)), np.full(len(worth), 2.0)
        matrix = len(values), starts, rows, values
        highs.check(self._solver.addCols(len(worth), -worth, *limits, *matrix), "covers")

    def add_rows(self, starts: Indices, columns: Indices, values: Floats) -> None:
        limits = np.full(len(starts), -np.inf), np.ones(len(starts))
        matrix = len(values), starts, columns, values
        highs.check(self._solver.addRows(len(starts), *limits, *matrix), "the batteries")
        self._strategy = _DUAL

    def drop_columns(self, columns: np.ndarray) -> None:
        highs.check(self._solver.deleteCols(len(columns), indices(columns)), "to drop covers")

    def solve(self, deadline: Deadline) -> tuple[Floats, Floats] | None:
        """The solution and its duals, or None if the deadline or the figures prevent it."""
        solver = self._solver
        highs.configure(solver, simplex_strategy=self._strategy)
        status = highs.run(solver, deadline)
        if status != highs.OPTIMAL and not deadline.expired:
            solver.clearSolver()
            highs.configure(solver, simplex_strategy=_DUAL)
            status = highs.run(solver, deadline)
        self._strategy = _PRIMAL
        self.work += work_of(solver)
        if status != highs.OPTIMAL:
            return None
        solution = solver.getSolution()
        return np.maximum(solution.col_value, 0.0), np.maximum(np.negative(solution.row_dual), 0.0)

"""An LP that is kept in HiGHS, changed a little, and solved again from its last basis."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wsnlife.core.arrays import Floats, indices
from wsnlife.core.deadline import Deadline
from wsnlife.models import highs
from wsnlife.models.sparse.program import Program, work_of

TOLERANCE = 1e-9
EXACT: dict[str, Any] = {
    "primal_feasibility_tolerance": TOLERANCE,
    "dual_feasibility_tolerance": TOLERANCE,
    "small_matrix_value": 1e-12,
}
"""The settings of an LP whose solution is to be a schedule."""

Vectors = tuple[np.ndarray, np.ndarray, np.ndarray]
"""Compressed rows or columns: where each starts, then their places and their entries."""
_EMPTY: Vectors = (indices([]), indices([]), np.zeros(0))


class WarmLP:
    """A minimisation over variables that are not negative.

    New columns leave the basis feasible for the primal method, and new limits for the dual.
    """

    def __init__(self, program: Program | None = None, **settings: Any) -> None:
        self._solver = highs.new_solver(
            presolve="off", simplex_dual_edge_weight_strategy=highs.DEVEX, **settings
        )
        if program is not None:
            program.load(self._solver)
        self._strategy = highs.DUAL if program is None else highs.PRIMAL
        self.values: Floats = np.zeros(0)
        self.duals: Floats = np.zeros(0)
        """These two are of the last solution. A binding upper limit has a positive dual."""

    @property
    def shape(self) -> tuple[int, int]:
        return self._solver.getNumRow(), self._solver.getNumCol()

    @property
    def activities(self) -> Floats:
        return np.array(self._solver.getSolution().row_value, dtype=np.float64)

    @property
    def work(self) -> float:
        """Of the last solve."""
        return work_of(self._solver)

    def values_of(self, columns: np.ndarray) -> Floats:
        """0 for a column that is newer than the solution, and for -1, which stands for none."""
        padded = np.append(self.values, 0.0)
        return np.asarray(padded[np.minimum(columns, len(self.values))])

    def add_rows(self, upper: Floats, rows: Vectors = _EMPTY) -> None:
        lower = np.full(len(upper), -np.inf)
        highs.check(self._solver.addRows(len(upper), lower, upper, *_arrays(rows)), "the rows")
        self._strategy = highs.DUAL

    def add_columns(self, cost: ArrayLike, columns: Vectors, upper: float = np.inf) -> np.ndarray:
        """Returns their indices."""
        first, count = self._solver.getNumCol(), len(columns[0])
        figures = (np.full(count, figure, np.float64) for figure in (cost, 0.0, upper))
        highs.check(self._solver.addCols(count, *figures, *_arrays(columns)), "the columns")
        return np.arange(first, first + count)

    def limit_columns(self, columns: np.ndarray, lower: ArrayLike, upper: ArrayLike) -> None:
        limits = (np.full(len(columns), limit, np.float64) for limit in (lower, upper))
        status = self._solver.changeColsBounds(len(columns), indices(columns), *limits)
        highs.check(status, "the limits of columns")
        self._strategy = highs.DUAL

    def drop_columns(self, columns: np.ndarray) -> None:
        highs.check(self._solver.deleteCols(len(columns), indices(columns)), "to drop columns")

    def solve(self, deadline: Deadline) -> bool:
        """Return whether there is a new solution."""
        solver = self._solver
        highs.configure(solver, simplex_strategy=self._strategy)
        status, self._strategy = highs.run(solver, deadline), highs.PRIMAL
        if status not in (highs.OPTIMAL, highs.INFEASIBLE) and not deadline.expired:
            solver.clearSolver()  # The old basis may be what defeated it.
            highs.configure(solver, simplex_strategy=highs.DUAL)
            status = highs.run(solver, deadline)
        if status == highs.OPTIMAL:
            solution = solver.getSolution()
            self.values = np.maximum(solution.col_value, 0.0)
            self.duals = np.negative(solution.row_dual)
        return bool(status == highs.OPTIMAL)


def _arrays(vectors: Vectors) -> tuple[Any, ...]:
    starts, places, entries = vectors
    return len(entries), indices(starts), indices(places), entries

"""A linear or integer program, put together from blocks of arrays."""

from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wsnlife.core.arrays import Flags, Floats, indices, row_starts
from wsnlife.core.deadline import Deadline
from wsnlife.models.highs import INFEASIBLE, Matrix, check, has_solution, lagrangian_bound, run
from wsnlife.models.stoppable import run_stoppably

# Cuts and propagation make a pivot of a MIP this many times dearer than one of an LP.
_MIP_OVERHEAD = 4
_NODE_WORK = 200
_PIVOTS_PER_POLL = 40
# HiGHS can go for seconds without a look at the clock in a MIP of this size.
_ENTRIES_WORTH_A_PROCESS = 8_000


class Arrays(NamedTuple):
    """A program, with its coefficients in no order."""

    rows: np.ndarray
    columns: np.ndarray
    entries: Floats
    row_lower: Floats
    row_upper: Floats
    cost: Floats
    lower: Floats
    upper: Floats
    is_integer: Flags


@dataclass
class Program:
    """A minimisation. Variables are non-negative unless they are given other limits."""

    _columns: list[tuple[Any, ...]] = field(default_factory=list)
    _rows: list[tuple[Any, ...]] = field(default_factory=list)
    _entries: list[tuple[Any, ...]] = field(default_factory=list)

    def variables(
        self,
        count: int,
        cost: ArrayLike = 0.0,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        integer: ArrayLike = False,
    ) -> np.ndarray:
        """Add variables, and return their indices."""
        first = sum(len(block[0]) for block in self._columns)
        figures = (np.full(count, figure, float) for figure in (cost, lower, upper))
        self._columns.append((*figures, np.full(count, integer, bool)))
        return np.arange(first, first + count)

    def minimise(self, variables: np.ndarray, costs: ArrayLike) -> None:
        """Give costs to variables that were added without."""
        self._columns = [tuple(_joined(self._columns))]
        self._columns[0][0][variables] = costs

    def exclude(self, variables: np.ndarray) -> None:
        """Hold these variables at 0."""
        self._columns = [tuple(_joined(self._columns))]
        self._columns[0][2][variables] = 0.0

    def constraints(
        self, count: int, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> np.ndarray:
        """Add empty constraints, and return their indices."""
        first = sum(len(lows) for lows, _ in self._rows)
        self._rows.append((np.full(count, lower, float), np.full(count, upper, float)))
        return np.arange(first, first + count)

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Set coefficients, each at most once. The three arguments broadcast."""
        self._entries.append(np.broadcast_arrays(rows, columns, np.asarray(values, dtype=float)))

    @property
    def size(self) -> int:
        """How many coefficients there are."""
        return sum(rows.size for rows, _, _ in self._entries)

    def load(self, solver: Any, relaxed: bool = False) -> Any:
        """Hand the program, or its LP relaxation, to a new solver."""
        rows, columns, values, lows, highs, costs, lower, upper, is_integer = self.arrays()
        order = np.argsort(columns, kind="stable")
        starts = row_starts(np.bincount(columns, minlength=len(costs)))[:-1]
        none = indices([])
        check(solver.addRows(len(lows), lows, highs, 0, none, none, np.zeros(0)), "the rows")
        matrix = len(order), starts, indices(rows[order]), values[order]
        check(solver.addCols(len(costs), costs, lower, upper, *matrix), "the columns")
        if is_integer.any() and not relaxed:
            integers = indices(np.flatnonzero(is_integer))
            kinds = np.ones(len(integers), dtype=np.uint8)
            check(
                solver.changeColsIntegrality(len(integers), integers, kinds),
                "the integer variables",
            )
        return solver

    def proven_by(self, duals: Floats, largest: float) -> tuple[float, Floats]:
        """The lower bound that any row duals prove where no variable is above `largest`.

        Also the reduced costs: what a unit of each variable adds to that bound, if positive.
        """
        matrix = self.matrix()
        return lagrangian_bound(matrix._replace(upper=np.minimum(matrix.upper, largest)), duals)

    def arrays(self) -> Arrays:
        return Arrays(*_joined(self._entries), *_joined(self._rows), *_joined(self._columns))

    def matrix(self) -> Matrix:
        from scipy.sparse import csr_array

        rows, columns, values, lows, highs, costs, lower, upper, is_integer = self.arrays()
        entries = csr_array((values, (rows, columns)), shape=(len(lows), len(costs)))
        return Matrix(entries, lows, highs, costs, lower, upper, is_integer)


def _joined(blocks: list[tuple[Any, ...]]) -> list[Any]:
    return [np.concatenate(part) for part in zip(*blocks, strict=True)]


def work_of(solver: Any) -> float:
    """About the microseconds that the last run took, from its counts alone."""
    info, size = solver.getInfo(), solver.getNumNz()
    pivots = max(info.simplex_iteration_count, 0) * _pivot_work(solver)
    if info.mip_node_count >= 0:
        return float(1_000 + 10 * size + _MIP_OVERHEAD * pivots + _NODE_WORK * info.mip_node_count)
    return float(200 + size + pivots + 0.4 * size * max(info.ipm_iteration_count, 0))


def run_mip(solver: Any, deadline: Deadline, most_work: float) -> Any:
    """Solve until done, or until about this much work is spent. Returns the model's status."""
    # HiGHS tells a callback no count of pivots, but it polls after about this many.
    polls, most_polls = count(), most_work / (_PIVOTS_PER_POLL * _pivot_work(solver))

    def stop_if_spent(event: Any) -> None:
        if next(polls) > most_polls:
            event.interrupt()

    solver.cbMipInterrupt.subscribe(stop_if_spent)
    return run(solver, deadline, is_mip=True)


def find_solution(
    solver: Any, deadline: Deadline, most_work: float
) -> tuple[bool, Floats | None, float]:
    """Whether the MIP is proven to have none, the solution if one is found, and the work."""

    def search(_report: object = None) -> tuple[bool, Floats | None, float]:
        is_infeasible = run_mip(solver, deadline, most_work) == INFEASIBLE
        found = np.array(solver.getSolution().col_value) if has_solution(solver) else None
        return is_infeasible, found, work_of(solver)

    is_large = solver.getNumNz() > _ENTRIES_WORTH_A_PROCESS
    return (run_stoppably(search, deadline) if is_large else search()) or (False, None, 0.0)


def _pivot_work(solver: Any) -> float:
    return float(4 + 0.04 * solver.getNumRow() + 0.002 * solver.getNumNz())

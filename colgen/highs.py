"""The engine's thin layer over highspy: quiet, interruptible, and checked."""

from dataclasses import dataclass, field
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from wsnlife.core.arrays import Floats, indices, row_starts
from wsnlife.core.deadline import Deadline
from wsnlife.core.errors import SolverError

OPTIMAL = highspy.HighsModelStatus.kOptimal
INFEASIBLE = highspy.HighsModelStatus.kInfeasible
_TRUSTED = (
    OPTIMAL,
    highspy.HighsModelStatus.kTimeLimit,
    highspy.HighsModelStatus.kInterrupt,
    highspy.HighsModelStatus.kSolutionLimit,
)

# A smaller LP is over long before anyone could notice that it did not hear Ctrl-C.
_ENTRIES_WORTH_WATCHING = 8_000


def new_solver(**settings: Any) -> Any:
    solver: Any = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    configure(solver, **settings)
    return solver


def new_mip_solver(**settings: Any) -> Any:
    """Exact gaps, and none of the set-up work that makes a tiny MIP twenty times slower."""
    return new_solver(
        mip_rel_gap=0.0,
        mip_heuristic_run_feasibility_jump=False,
        mip_find_analytic_centre=False,
        **settings,
    )


def configure(solver: Any, /, **settings: Any) -> None:
    for name, value in settings.items():
        check(solver.setOptionValue(name, value), f"the option {name}")


def check(status: Any, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS refused {what}")


def run(solver: Any, deadline: Deadline, is_mip: bool = False) -> Any:
    """Solve until done or until the deadline, and return the model's status."""
    # An LP's limit counts all its runs so far; a MIP's counts this one.
    spent = 0.0 if is_mip else solver.getRunTime()
    solver.setOptionValue("time_limit", spent + deadline.remaining)
    events = [solver.cbMipInterrupt] if is_mip else []
    if not is_mip and solver.getNumNz() > _ENTRIES_WORTH_WATCHING:
        events = [solver.cbSimplexInterrupt, solver.cbIpmInterrupt]

    def stop_if_interrupted(event: Any) -> None:
        if deadline.interrupted:
            event.interrupt()

    for event in events:
        event.subscribe(stop_if_interrupted)
    try:
        solver.run()
    finally:
        for event in events:
            event.unsubscribe(stop_if_interrupted)
    return solver.getModelStatus()


def dual_bound(solver: Any, status: Any) -> float:
    """The lower bound that a MIP run has proven, if it ended in a way that can be trusted."""
    bound = float(solver.getInfo().mip_dual_bound)
    return bound if status in _TRUSTED and np.isfinite(bound) else -np.inf


def has_solution(solver: Any) -> bool:
    return bool(solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible)


@dataclass
class Program:
    """A minimisation over non-negative variables, put together from blocks of arrays."""

    _columns: list[tuple[Floats, Floats, bool]] = field(default_factory=list)
    _rows: list[tuple[Floats, Floats]] = field(default_factory=list)
    _entries: list[tuple[Any, ...]] = field(default_factory=list)

    def variables(
        self, count: int, cost: ArrayLike = 0.0, most: ArrayLike = np.inf, whole: bool = False
    ) -> np.ndarray:
        """Add variables, and return their indices."""
        first = sum(len(costs) for costs, _, _ in self._columns)
        self._columns.append((np.zeros(count) + cost, np.zeros(count) + most, whole))
        return np.arange(first, first + count)

    def constraints(
        self, count: int, least: ArrayLike = -np.inf, most: ArrayLike = np.inf
    ) -> np.ndarray:
        """Add empty constraints, and return their indices."""
        first = sum(len(lows) for lows, _ in self._rows)
        self._rows.append((np.zeros(count) + least, np.zeros(count) + most))
        return np.arange(first, first + count)

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Set coefficients, each at most once. The three arguments broadcast."""
        self._entries.append(np.broadcast_arrays(rows, columns, np.asarray(values, dtype=float)))

    def load(self, solver: Any) -> Any:
        lows, highs = (np.concatenate(part) for part in zip(*self._rows, strict=True))
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        costs = np.concatenate([block[0] for block in self._columns])
        most = np.concatenate([block[1] for block in self._columns])
        order = np.argsort(columns, kind="stable")
        starts = row_starts(np.bincount(columns, minlength=len(costs)))[:-1]
        none = indices([])
        check(solver.addRows(len(lows), lows, highs, 0, none, none, np.zeros(0)), "the rows")
        matrix = len(order), starts, indices(rows[order]), values[order]
        check(solver.addCols(len(costs), costs, np.zeros(len(costs)), most, *matrix), "the columns")
        is_whole = np.concatenate([np.full(len(cost), whole) for cost, _, whole in self._columns])
        if is_whole.any():
            whole = indices(np.flatnonzero(is_whole))
            kinds = np.ones(len(whole), dtype=np.uint8)
            check(solver.changeColsIntegrality(len(whole), whole, kinds), "the integer variables")
        return solver

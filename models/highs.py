"""The one adapter to HiGHS: quiet, interruptible, and checked.

The engine keeps a solver and calls `run` on it again and again. The models call `solve` once.
"""

import math
from typing import Any, NamedTuple

import highspy
import numpy as np

from wsnlife.core.arrays import Flags, Floats
from wsnlife.core.deadline import Deadline
from wsnlife.core.errors import SolverError

OPTIMAL = highspy.HighsModelStatus.kOptimal
INFEASIBLE = highspy.HighsModelStatus.kInfeasible
DEVEX = 1
"""The pricing rule of the dual simplex method that suits small LPs best."""
_TRUSTED = (
    OPTIMAL,
    highspy.HighsModelStatus.kTimeLimit,
    highspy.HighsModelStatus.kInterrupt,
    highspy.HighsModelStatus.kSolutionLimit,
)

# A smaller LP is over long before anyone could notice that it did not hear Ctrl-C.
_ENTRIES_WORTH_WATCHING = 8_000

# These cost a small MIP twenty times its own solve, and often solve one of many variables.
_SET_UP = "mip_heuristic_run_feasibility_jump", "mip_find_analytic_centre"
_MANY_VARIABLES = 2000

_TOLERANCES = {
    "mip_abs_gap": 0.0,
    # At 1e-9, HiGHS 1.16 cuts off the optimum of some programs with a few dozen variables.
    "mip_feasibility_tolerance": 1e-7,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}

LEAN: dict[str, Any] = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
}
"""No searches within the search, for where the bound matters more than the incumbent."""

BRIEF: dict[str, Any] = {**LEAN, "mip_pscost_minreliable": 0, "mip_max_nodes": 50}
"""For where a long search is not worth its time. A count of nodes, unlike a clock, repeats."""


class Matrix(NamedTuple):
    """A minimisation in which every variable has finite limits."""

    rows: Any
    """A SciPy CSR array."""
    row_lower: Floats
    row_upper: Floats
    cost: Floats
    lower: Floats
    upper: Floats
    is_integer: Flags


class Answer(NamedTuple):
    """What a solver found."""

    bound: float
    """Proven on the objective. Infinite toward the worse side if there is no solution."""
    values: Floats | None = None
    """By variable: the best solution."""
    finished: bool = False
    duals: Floats | None = None
    """By row, of a finished LP."""

    @property
    def has_solution(self) -> bool:
        return self.values is not None


def new_solver(**settings: Any) -> Any:
    solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    configure(solver, **settings)
    return solver


def new_mip_solver(**settings: Any) -> Any:
    """Exact gaps, and none of the set-up work that makes a tiny MIP twenty times slower."""
    return new_solver(**{"mip_rel_gap": 0.0, **dict.fromkeys(_SET_UP, False), **settings})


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


def solve(
    matrix: Matrix,
    deadline: Deadline,
    *,
    start: Floats | None = None,
    enough: float = math.inf,
    **settings: Any,
) -> Answer:
    """Solve a program, from the solution `start` if given, until its bound reaches `enough`."""
    is_mip = bool(matrix.is_integer.any())
    set_up = dict.fromkeys(_SET_UP, len(matrix.cost) > _MANY_VARIABLES)
    solver = new_mip_solver(**_TOLERANCES | set_up | settings)
    _load(solver, matrix)
    if start is not None:
        solution = highspy.HighsSolution()
        solution.col_value = start.tolist()
        solver.setSolution(solution)

    def stop_at_enough(event: Any) -> None:
        if event.data_out.mip_dual_bound >= enough:
            event.interrupt()

    solver.cbMipInterrupt.subscribe(stop_at_enough)
    status = run(solver, deadline, is_mip)
    if status in (INFEASIBLE, highspy.HighsModelStatus.kUnboundedOrInfeasible):
        return Answer(math.inf, finished=True)
    if status not in _TRUSTED:
        raise SolverError(f"HiGHS stopped with the status {solver.modelStatusToString(status)}")
    solution, finished = solver.getSolution(), status == OPTIMAL
    values = np.array(solution.col_value) if finished or has_solution(solver) else None
    if is_mip or not finished:
        return Answer(dual_bound(solver, status) if is_mip else -math.inf, values, finished)
    duals = np.array(solution.row_dual)
    return Answer(_lagrangian_bound(matrix, duals), values, True, duals)


def _load(solver: Any, matrix: Matrix) -> None:
    rows = matrix.rows
    shape = len(matrix.cost), len(matrix.row_lower), rows.nnz
    form = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0
    sides = matrix.cost, matrix.lower, matrix.upper, matrix.row_lower, matrix.row_upper
    kinds = matrix.is_integer.astype(np.int32)
    status = solver.passModel(*shape, *form, *sides, rows.indptr, rows.indices, rows.data, kinds)
    check(status, "the model: its figures span too many orders of magnitude")


def _lagrangian_bound(matrix: Matrix, duals: Floats) -> float:
    """A bound that holds for any duals, so it does not rest on the solver's tolerances."""
    side = np.where(duals > 0, matrix.row_lower, matrix.row_upper)
    is_usable = np.isfinite(side)
    reduced = matrix.cost - matrix.rows.T @ (duals * is_usable)
    at_limit = np.where(reduced > 0, matrix.lower, matrix.upper)
    return float(duals[is_usable] @ side[is_usable] + reduced @ at_limit)

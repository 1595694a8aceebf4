"""The one adapter to HiGHS: quiet, interruptible, and checked.

The engine keeps a solver and calls `run` on it again and again. The models call `solve` once.
"""

import logging
import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import highspy
import numpy as np

from wsnlife.core.arrays import Flags, Floats
from wsnlife.core.deadline import Deadline
from wsnlife.core.errors import SolverError
from wsnlife.core.quiet_highs import load, quiet_highs
from wsnlife.models.stoppable import run_stoppably

OPTIMAL = highspy.HighsModelStatus.kOptimal
INFEASIBLE = highspy.HighsModelStatus.kInfeasible
DUAL, PRIMAL = 1, 4
"""The two simplex methods."""
DEVEX = 1
"""The pricing rule of the dual simplex method that suits small LPs best."""
_TRUSTED = (
    OPTIMAL,
    highspy.HighsModelStatus.kTimeLimit,
    highspy.HighsModelStatus.kInterrupt,
    highspy.HighsModelStatus.kSolutionLimit,
)
_NO_SOLUTION = INFEASIBLE, highspy.HighsModelStatus.kUnboundedOrInfeasible
_ROUNDING = 1e-15

# A smaller LP is over long before anyone could notice that it did not hear Ctrl-C.
_ENTRIES_WORTH_WATCHING = 8_000
# A MIP hears neither Ctrl-C nor the clock in its first LP, which past this size can take seconds.
_ENTRIES_WORTH_A_PROCESS = 30_000

# These cost a small MIP twenty times its own solve, and often solve one of many variables.
_SET_UP = "mip_heuristic_run_feasibility_jump", "mip_find_analytic_centre"
_MANY_VARIABLES = 2000

_TOLERANCES = {
    "mip_abs_gap": 0.0,
    # At 1e-9, HiGHS 1.16 cuts off the optimum of some programs with a few dozen variables.
    "mip_feasibility_tolerance": 1e-7,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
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
    """A minimisation. Its LP proves a bound only if every variable has finite limits."""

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
    """By row, of an LP."""

    @property
    def has_solution(self) -> bool:
        return self.values is not None


def new_solver(**settings: Any) -> Any:
    solver = quiet_highs()
    configure(solver, **settings)
    return solver


def new_mip_solver(**settings: Any) -> Any:
    """Exact gaps, and none of the set-up work that makes a tiny MIP twenty times slower."""
    return new_solver(**{"mip_rel_gap": 0.0, **dict.fromkeys(_SET_UP, False), **settings})


def configure(solver: Any, /, **settings: Any) -> None:
    for name, value in settings.items():
        if (status := solver.setOptionValue(name, value)) != highspy.HighsStatus.kOk:
            if solver.getOptionType(name)[0] == highspy.HighsStatus.kOk:
                check(status, f"the option {name}")
            else:
                _say_missing(name)


@cache
def _say_missing(name: str) -> None:
    logging.getLogger("wsnlife").warning("This HiGHS has no option %s, and goes without it.", name)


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
    """Solve a program, from the solution `start` if given, until its bound reaches `enough`.

    Figures that defeat the solver raise nothing: the answer is then not `finished`.
    """
    set_up = dict.fromkeys(_SET_UP, len(matrix.cost) > _MANY_VARIABLES)
    solver = new_mip_solver(**_TOLERANCES | set_up | settings)
    limits = matrix.lower, matrix.upper, matrix.row_lower, matrix.row_upper
    if deadline.expired or not load(solver, matrix.rows, matrix.cost, limits, matrix.is_integer):
        return Answer(-math.inf)
    if not matrix.is_integer.any():
        return _solve_linear(solver, matrix, deadline)
    search = partial(_search, solver, deadline, start, enough)
    if matrix.rows.nnz > _ENTRIES_WORTH_A_PROCESS:
        return run_stoppably(search, deadline) or Answer(-math.inf)
    return search(None)


def _solve_linear(solver: Any, matrix: Matrix, deadline: Deadline) -> Answer:
    status = run(solver, deadline)
    if status in _NO_SOLUTION:
        return Answer(math.inf, finished=True)
    solution, finished = solver.getSolution(), status == OPTIMAL
    values = np.array(solution.col_value) if finished or has_solution(solver) else None
    duals = np.array(solution.row_dual)
    if not (solution.dual_valid and np.isfinite(duals).all()):
        return Answer(-math.inf, values)
    return Answer(lagrangian_bound(matrix, duals)[0], values, finished, duals)


def _search(
    solver: Any,
    deadline: Deadline,
    start: Floats | None,
    enough: float,
    report: Callable[[Answer], None] | None,
) -> Answer:
    """Branch and bound, which tells `report` of each better solution."""

    def stop_at_enough(event: Any) -> None:
        if event.data_out.mip_dual_bound >= enough:
            event.interrupt()

    if enough < math.inf:
        solver.cbMipInterrupt.subscribe(stop_at_enough)
    if report is not None:
        _report_progress(solver, report)
    if start is not None:
        solution = highspy.HighsSolution()
        solution.col_value = start.tolist()
        solver.setSolution(solution)
    status = run(solver, deadline, is_mip=True)
    if status in _NO_SOLUTION:
        return Answer(math.inf, finished=True)
    finished = status == OPTIMAL
    values = np.array(solver.getSolution().col_value) if finished or has_solution(solver) else None
    return Answer(dual_bound(solver, status), values, finished)


def _report_progress(solver: Any, report: Callable[[Answer], None]) -> None:
    best = Answer(-math.inf)

    def on_solution(event: Any) -> None:
        nonlocal best
        report(best := best._replace(values=np.array(event.data_out.mip_solution)))

    def on_pause(event: Any) -> None:
        nonlocal best
        if best.bound < event.data_out.mip_dual_bound < math.inf:
            report(best := best._replace(bound=event.data_out.mip_dual_bound))

    solver.cbMipImprovingSolution.subscribe(on_solution)
    solver.cbMipInterrupt.subscribe(on_pause)


def lagrangian_bound(matrix: Matrix, duals: Floats) -> tuple[float, Floats]:
    """A bound that holds for any duals, so it does not rest on the solver's tolerances.

    Also the reduced costs: what a unit of each variable adds to that bound, if positive.
    """
    side = np.where(duals > 0, matrix.row_lower, matrix.row_upper)
    duals, side = (np.where(np.isfinite(side), part, 0.0) for part in (duals, side))
    reduced = matrix.cost - matrix.rows.T @ duals
    # The terms can cancel, so allow for the rounding of each at its own size.
    noise = _ROUNDING * (np.abs(matrix.cost) + abs(matrix.rows).T @ np.abs(duals))
    if not (np.isfinite(matrix.lower).all() and np.isfinite(matrix.upper).all()):
        return -math.inf, reduced
    ends = [reduced * limit - noise * np.abs(limit) for limit in (matrix.lower, matrix.upper)]
    from_rows = math.fsum(duals * side) - _ROUNDING * float(np.abs(duals) @ np.abs(side))
    return from_rows + math.fsum(np.minimum(*ends)), reduced

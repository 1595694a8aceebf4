"""Solves a linear Pyomo model with HiGHS.

Pyomo's own interface cannot be stopped at Ctrl-C with the incumbent kept, nor once a bound is
reached, and it captures the process's output. So the rows are handed to highspy here.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import highspy
import numpy as np
import pyomo.core as pyo
from pyomo.repn import generate_standard_repn
from scipy.sparse import csr_array

from wsnlife.core.arrays import Flags, Floats
from wsnlife.core.deadline import Deadline
from wsnlife.core.errors import SolverError

_Status = highspy.HighsModelStatus
_STOPPED = (_Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit)
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)  # Every variable is bounded.

_SETTINGS: dict[str, Any] = {
    "output_flag": False,
    "mip_abs_gap": 0.0,
    # At 1e-9, HiGHS 1.16 cuts off the optimum of some programs with a few dozen variables.
    "mip_feasibility_tolerance": 1e-7,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}
_SMALL = 2000

LEAN: dict[str, Any] = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
}
"""No searches within the search, for where the bound matters more than the incumbent."""

BRIEF: dict[str, Any] = {**LEAN, "mip_pscost_minreliable": 0, "mip_max_nodes": 50}
"""For where a long search is not worth its time. A count of nodes, unlike a clock, repeats."""


@dataclass(frozen=True, kw_only=True)
class Answer:
    """What a solver found. With `has_solution`, the model's variables hold it."""

    bound: float
    """Proven on the objective. Infinite toward the worse side if the model is infeasible."""
    has_solution: bool = False
    finished: bool = False
    duals: dict[Any, float] = field(default_factory=dict)
    """Of a linear program: the size of each constraint's multiplier."""


class _Matrix(NamedTuple):
    """A model as a minimisation."""

    variables: list[Any]
    constraints: list[Any]
    rows: Any
    row_low: Floats
    row_high: Floats
    cost: Floats
    low: Floats
    high: Floats
    is_integer: Flags


def settings_for(variable_count: int) -> dict[str, Any]:
    # These two cost a small program twenty times its own solve, and often solve a large one.
    costly = "mip_heuristic_run_feasibility_jump", "mip_find_analytic_centre"
    return _SETTINGS | dict.fromkeys(costly, variable_count > _SMALL)


def sign_of(model: Any) -> float:
    """1 for a minimisation and -1 for a maximisation."""
    return 1.0 if model.objective.is_minimizing() else -1.0


def solve_with_highs(
    model: Any,
    deadline: Deadline,
    *,
    gap: float = 0.0,
    relaxed: bool = False,
    warm: bool = False,
    enough: float | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Answer:
    """Solve `model`, or with `relaxed` its LP relaxation.

    `warm` starts from the variables' values. The search stops once its bound reaches `enough`.
    """
    sign = sign_of(model)
    matrix = _matrix(model, sign, deadline)
    if matrix is None:
        return Answer(bound=-sign * math.inf)
    is_mip = not relaxed and bool(matrix.is_integer.any())
    highs = _loaded(matrix, is_mip)
    highs.setOptionValue("mip_rel_gap", gap)
    highs.setOptionValue("time_limit", deadline.remaining)
    for name, setting in (settings or {}).items():
        highs.setOptionValue(name, setting)
    goal = math.inf if enough is None else sign * enough
    stop_when(highs, lambda bound: deadline.expired or bound >= goal, is_mip)
    if warm:
        start = highspy.HighsSolution()
        start.col_value = [variable.value or 0.0 for variable in matrix.variables]
        highs.setSolution(start)
    highs.run()
    status = highs.getModelStatus()
    if status in _INFEASIBLE:
        return Answer(bound=sign * math.inf, finished=True)
    if status != _Status.kOptimal and status not in _STOPPED:
        raise SolverError(f"HiGHS stopped with the status {highs.modelStatusToString(status)}")
    info, solution = highs.getInfo(), highs.getSolution()
    finished = status == _Status.kOptimal
    has_solution = finished or info.primal_solution_status == highspy.kSolutionStatusFeasible
    if has_solution:
        for variable, value in zip(matrix.variables, solution.col_value, strict=True):
            variable.set_value(value, skip_validation=True)
    bound, duals = info.mip_dual_bound if is_mip else -math.inf, {}
    if finished and not is_mip:
        multipliers = np.array(solution.row_dual)
        bound = _lagrangian_bound(matrix, multipliers)
        duals = dict(zip(matrix.constraints, np.abs(multipliers).tolist(), strict=True))
    return Answer(bound=sign * bound, has_solution=has_solution, finished=finished, duals=duals)


def stop_when(highs: Any, is_done: Callable[[float], bool], is_mip: bool) -> None:
    """Have HiGHS ask `is_done`, with its bound so far. Asking also lets Python notice Ctrl-C."""
    if is_mip:
        highs.cbMipInterrupt += lambda ask: ask.interrupt(is_done(ask.data_out.mip_dual_bound))
    else:
        highs.cbSimplexInterrupt += lambda ask: ask.interrupt(is_done(-math.inf))


def _matrix(model: Any, sign: float, deadline: Deadline) -> _Matrix | None:
    variables = list(model.component_data_objects(pyo.Var))
    column = {id(variable): at for at, variable in enumerate(variables)}
    constraints = list(model.component_data_objects(pyo.Constraint, active=True))
    starts, sides = [0], []
    columns: list[int] = []
    entries: list[float] = []
    for constraint in constraints:
        if deadline.expired:
            return None
        low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
        terms = generate_standard_repn(body, quadratic=False)
        columns.extend([column[id(variable)] for variable in terms.linear_vars])
        entries.extend(terms.linear_coefs)
        starts.append(len(columns))
        low, high = -math.inf if low is None else low, math.inf if high is None else high
        sides.append((low - terms.constant, high - terms.constant))
    terms = generate_standard_repn(model.objective.expr, quadratic=False)
    cost = np.zeros(len(variables))
    cost[[column[id(variable)] for variable in terms.linear_vars]] = terms.linear_coefs
    row_low, row_high = np.array(sides, dtype=np.float64).reshape(-1, 2).T
    lows, highs = np.array([variable.bounds for variable in variables], dtype=np.float64).T
    rows = csr_array((entries, columns, starts), (len(sides), len(variables)), dtype=np.float64)
    is_integer = np.array([variable.is_integer() for variable in variables])
    return _Matrix(
        variables, constraints, rows, row_low, row_high, sign * cost, lows, highs, is_integer
    )


def _loaded(matrix: _Matrix, is_mip: bool) -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in settings_for(len(matrix.variables)).items():
        highs.setOptionValue(name, value)
    rows = matrix.rows
    shape = len(matrix.variables), len(matrix.constraints), rows.nnz
    layout = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0
    sides = matrix.cost, matrix.low, matrix.high, matrix.row_low, matrix.row_high
    kinds = (matrix.is_integer & is_mip).astype(np.int32)
    status = highs.passModel(*shape, *layout, *sides, rows.indptr, rows.indices, rows.data, kinds)
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model: its figures span too many orders of magnitude")
    return highs


def _lagrangian_bound(matrix: _Matrix, multipliers: Floats) -> float:
    """A bound that holds for any multipliers, so it does not rest on the solver's tolerances."""
    side = np.where(multipliers > 0, matrix.row_low, matrix.row_high)
    is_usable = np.isfinite(side)
    reduced = matrix.cost - matrix.rows.T @ (multipliers * is_usable)
    at_limit = np.where(reduced > 0, matrix.low, matrix.high)
    return float(multipliers[is_usable] @ side[is_usable] + reduced @ at_limit)

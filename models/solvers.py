"""Solves a Pyomo model with the solver that the user names."""

import math
from typing import Any

import numpy as np

from wsnlife.core.deadline import Deadline
from wsnlife.core.errors import InputError, SolverError
from wsnlife.core.parameters import suggestion
from wsnlife.models.highs import Answer
from wsnlife.models.pyomo_highs import set_values, sign_of, solve_with_highs, variables_of
from wsnlife.models.stoppable import run_outside

DEFAULT_SOLVER = "highs"


def check_solver(name: str) -> None:
    """Refuse a solver that Pyomo does not know or cannot find, before any model is built."""
    if name.lower() == DEFAULT_SOLVER:
        return
    from pyomo.environ import SolverFactory

    if name.lower() not in SolverFactory:
        raise InputError(f"Pyomo has no solver {name}{suggestion(name, SolverFactory)}")
    if not SolverFactory(name.lower()).available(exception_flag=False):
        raise InputError(f"the solver {name} is not installed")


def solve_model(model: Any, deadline: Deadline, solver: str, **steering: Any) -> Answer:
    """Only HiGHS takes the `steering` of `solve_with_highs`, or proves a bound if it is stopped."""
    if solver.lower() == DEFAULT_SOLVER:
        return solve_with_highs(model, deadline, **steering)
    answer = run_outside(lambda seconds: _solve(model, solver.lower(), seconds), deadline)
    if answer is None:
        return Answer(-sign_of(model) * math.inf)
    set_values(model, answer)
    return answer


def _solve(model: Any, solver: str, seconds: int | None) -> Answer:
    from pyomo.environ import SolverFactory
    from pyomo.opt import SolutionStatus, TerminationCondition

    sign, clock = sign_of(model), Deadline(seconds or math.inf)
    nothing = Answer(-sign * math.inf)
    limit = {} if seconds is None else {"timelimit": seconds}
    try:
        report = SolverFactory(solver).solve(model, load_solutions=False, **limit)
    except Exception as error:  # Each of Pyomo's interfaces has its own errors.
        if clock.expired:
            return nothing
        raise SolverError(f"{solver}: {' '.join(str(error).split())}") from error
    ending = report.solver.termination_condition
    if ending == TerminationCondition.infeasible and not clock.expired:
        return Answer(sign * math.inf, finished=True)
    if len(report.solution) == 0 or ending == TerminationCondition.intermediateNonInteger:
        return nothing
    finished = ending == TerminationCondition.optimal
    report.solver.status, report.solution(0).status = "ok", SolutionStatus.feasible
    model.solutions.load_from(report, default_variable_value=0.0)
    values = np.array([variable.value or 0.0 for variable in variables_of(model)])
    if not finished:
        return Answer(nothing.bound, values)
    # "Optimal" allows the solver's default gap, so take the weakest figure that it reports.
    figures = model.objective(), report.problem.lower_bound, report.problem.upper_bound
    bound = min(sign * value for value in figures if value is not None and math.isfinite(value))
    return Answer(sign * bound, values, finished=True)

"""Solves a Pyomo model with the solver that the user names."""

import math
from typing import Any

import numpy as np

from wsnlife.core.deadline import Deadline
from wsnlife.core.errors import InputError, SolverError
from wsnlife.core.parameters import suggestion
from wsnlife.models.highs import Answer
from wsnlife.models.pyomo_highs import sign_of, solve_with_highs, variables_of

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
    from pyomo.environ import SolverFactory
    from pyomo.opt import SolutionStatus, TerminationCondition

    sign = sign_of(model)
    nothing = Answer(bound=-sign * math.inf)
    if deadline.expired:
        return nothing
    limit = {} if math.isinf(deadline.remaining) else {"timelimit": math.ceil(deadline.remaining)}
    try:
        report = SolverFactory(solver.lower()).solve(model, load_solutions=False, **limit)
    except Exception as error:  # Each of Pyomo's interfaces has its own errors.
        if deadline.expired:
            return nothing
        raise SolverError(f"the solver {solver} failed: {' '.join(str(error).split())}") from error
    ending = report.solver.termination_condition
    if ending == TerminationCondition.infeasible and not deadline.expired:
        return Answer(bound=sign * math.inf, finished=True)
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

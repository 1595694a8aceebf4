"""The method `ip`: the AR-SC integer program in Pyomo."""

from dataclasses import dataclass

from wsnlife.core.deadline import Deadline
from wsnlife.core.parameters import parameter
from wsnlife.core.result import OPTIMAL_GAP
from wsnlife.covers.cover_list import NO_SCHEDULE, FlatSchedule
from wsnlife.covers.task import Outcome, Task
from wsnlife.models import program
from wsnlife.models.compact import Attempt, search_settings, solve_compact
from wsnlife.models.horizon import Horizon
from wsnlife.models.shortcuts import SYMMETRY
from wsnlife.models.solvers import DEFAULT_SOLVER, check_solver, solve_model


@dataclass(frozen=True)
class Parameters:
    plain: bool = parameter(False, "As printed: no symmetry breaking, tight K or warm start")
    solver: str = parameter(DEFAULT_SOLVER, "Any installed solver that Pyomo drives")


def run(task: Task, parameters: Parameters) -> Outcome:
    check_solver(parameters.solver)
    plain = parameters.plain or not task.instance.conditions <= SYMMETRY

    def attempt(horizon: Horizon, start: FlatSchedule, deadline: Deadline) -> Attempt:
        model = program.build_program(horizon, deadline, plain=plain, reached=start.lifetime)
        if model is None:
            return Attempt()
        program.add_conditions(model, task.instance, horizon)
        # A start that is optimal already would leave the program nothing to find.
        warm = 0 < start.lifetime < horizon.ceiling * (1 - OPTIMAL_GAP)
        if warm:
            program.write_schedule(model, horizon, start)
        steering = {"gap": task.gap, "warm": warm, "settings": search_settings(task)}
        answer = solve_model(model, deadline, parameters.solver, **steering)
        schedule = program.read_schedule(model, horizon) if answer.has_solution else NO_SCHEDULE
        is_outside = parameters.solver.lower() != DEFAULT_SOLVER
        return Attempt(schedule, answer.bound, timed_out=is_outside and not answer.finished)

    return solve_compact(task, parameters.plain, attempt)

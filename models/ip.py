"""The method `ip`: the AR-SC integer program in Pyomo."""

from dataclasses import dataclass

from wsnlife.core.parameters import parameter
from wsnlife.core.task import Outcome, Task
from wsnlife.models import program
from wsnlife.models.compact import NO_PLAN, Attempt, Plan, solve_compact
from wsnlife.models.greedy import greedy_schedule
from wsnlife.models.layout import Layout, usable_options
from wsnlife.models.relaxation import aggregated_bound
from wsnlife.models.solvers import DEFAULT_SOLVER, check_solver, solve_model


@dataclass(frozen=True)
class Parameters:
    plain: bool = parameter(False, "As printed: no symmetry breaking, tight K or warm start")
    solver: str = parameter(DEFAULT_SOLVER, "Any installed solver that Pyomo drives")


def run(task: Task, parameters: Parameters) -> Outcome:
    check_solver(parameters.solver)
    options, original = usable_options(task.options, task.whole_round, parameters.plain)
    layout = Layout(options, task.rounds, task.min_target.value, task.round_length)
    layout.check_size()
    known, start = task.min_target, NO_PLAN
    if not parameters.plain:
        start = greedy_schedule(options, task.whole_round, task.deadline)
        known = min(known, aggregated_bound(layout, task.deadline), key=lambda bound: bound.value)

    def attempt(layout: Layout, start: Plan) -> Attempt:
        model = program.build_program(layout, task.deadline, plain=parameters.plain)
        if model is None:
            return Attempt()
        warm = bool(start[0]) and not parameters.plain
        if warm:
            program.write_schedule(model, layout, *start)
        answer = solve_model(model, task.deadline, parameters.solver, gap=task.gap, warm=warm)
        plan = program.read_schedule(model, layout) if answer.has_solution else NO_PLAN
        return Attempt(plan, answer.bound, answer.finished)

    return solve_compact(task, layout, original, known, start, attempt)

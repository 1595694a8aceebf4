"""The method `ip`: the AR-SC integer program in Pyomo."""

from dataclasses import dataclass, replace

from wsnlife.core.deadline import Deadline
from wsnlife.core.parameters import parameter
from wsnlife.covers.greedy_schedule import NO_PLAN, greedy_schedule
from wsnlife.covers.task import Outcome, Task
from wsnlife.models import program
from wsnlife.models.compact import Attempt, aggregated_bound, solve_compact
from wsnlife.models.highs import BRIEF
from wsnlife.models.layout import Layout, usable_options
from wsnlife.models.solvers import DEFAULT_SOLVER, check_solver, solve_model


@dataclass(frozen=True)
class Parameters:
    plain: bool = parameter(False, "As printed: no symmetry breaking, tight K or warm start")
    solver: str = parameter(DEFAULT_SOLVER, "Any installed solver that Pyomo drives")


def run(task: Task, parameters: Parameters) -> Outcome:
    check_solver(parameters.solver)
    problem, original = usable_options(task.problem, task.whole_round, parameters.plain)
    layout = Layout(problem, task.rounds, task.min_target.value, task.round_length)
    layout.check_size()
    known, start = task.min_target, NO_PLAN
    if not parameters.plain:
        start = greedy_schedule(problem, task.whole_round, task.deadline)
        known = aggregated_bound(task, problem)
        layout = replace(layout, ceiling=known.value)

    def attempt(deadline: Deadline) -> Attempt:
        model = program.build_program(
            layout, deadline, plain=parameters.plain, reached=start.lifetime
        )
        if model is None:
            return Attempt()
        if start.covers:
            program.write_greedy_schedule(model, layout, start)
        answer = solve_model(
            model,
            deadline,
            parameters.solver,
            gap=task.gap,
            warm=bool(start.covers),
            settings=None if task.rounds else BRIEF,
        )
        plan = program.read_schedule(model, layout) if answer.has_solution else NO_PLAN
        return Attempt(plan, answer.bound)

    return solve_compact(task, layout, original, known, start, attempt)

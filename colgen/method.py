"""`colgen`: runs the engine on a task, and gives its answer in the instance's own terms."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wsnlife.colgen.cause import limiting_cause
from wsnlife.colgen.loop import take_turns
from wsnlife.colgen.oracles import ORACLES, Oracle
from wsnlife.colgen.oracles.own import OwnOracle
from wsnlife.colgen.ordering import running_order
from wsnlife.colgen.plan import Goal, Plan
from wsnlife.colgen.rounds.search import RoundSearch
from wsnlife.colgen.set_up import Setup, set_up
from wsnlife.colgen.stages.first import FirstSchedule
from wsnlife.core.errors import InputError
from wsnlife.core.parameters import function_name, parameter, suggestion
from wsnlife.core.plugins import load_function
from wsnlife.core.result import Iteration
from wsnlife.covers.reduction import Reduction, reduced
from wsnlife.covers.task import Outcome, Task


@dataclass(frozen=True)
class Parameters:
    oracles: tuple[Any, ...] = parameter(
        tuple(ORACLES), "The pricing oracles: names, functions or module:function"
    )
    balance: bool = parameter(True, "Whether searches other than the oracles add covers too")


def run(task: Task, parameters: Parameters) -> Outcome:
    reduction = reduced(task.problem, task.whole_round)
    oracles = _chosen_oracles(parameters.oracles, task, reduction)
    own = [oracle for oracle in oracles.values() if isinstance(oracle, OwnOracle)]
    plan = Plan(oracles, parameters.balance)
    setup = set_up(task, reduction.problem, plan)
    iterations = _recorded_run(task, setup)
    cut_short = task.deadline.expired
    search, best = setup.continuous, setup.best
    if search.lifetime == 0 and best.lifetime == 0 and best.bound > 0:
        FirstSchedule(search).build()
    if isinstance(best, RoundSearch):
        best.round_down_relaxation()
    elif not cut_short:
        search.make_basic()
    lifetime, bound, cause = best.lifetime * setup.unit, best.bound * setup.unit, None
    if task.problem.has_radio and lifetime > 0:
        cause = limiting_cause(task, plan.without_own_oracles(), lifetime, bound)
    order = running_order(search.problem, best.covers)
    battery = task.problem.battery
    return Outcome(
        covers=[reduction.origin[cover] for cover in best.covers.take(order)],
        durations=best.durations[order] * setup.unit,
        upper_bound=bound,
        prices=np.divide(search.prices, battery, out=np.zeros(len(battery)), where=battery > 0),
        cut_short=cut_short,
        cause=cause,
        statistics={"rejected_covers": sum(oracle.rejected for oracle in own)} if own else {},
        iterations=iterations,
    )


def _recorded_run(task: Task, setup: Setup) -> list[Iteration]:
    best, unit, iterations = setup.best, setup.unit, []
    since = task.deadline.elapsed
    for stage, columns in take_turns(setup.stages, Goal(best, task.gap)):
        now = task.deadline.elapsed
        iteration = Iteration(
            stage=stage,
            lifetime=best.lifetime * unit,
            upper_bound=best.bound * unit,
            columns=columns,
            seconds=now,
            stage_seconds=now - since,
        )
        iterations.append(iteration)
        task.on_iteration(iteration)
        since = now
    return iterations


def _chosen_oracles(
    choices: tuple[Any, ...], task: Task, reduction: Reduction
) -> dict[str, Oracle]:
    oracles: dict[str, Oracle] = {}
    for choice in choices:
        if callable(choice):
            oracles[function_name(choice)] = OwnOracle(choice, task, reduction)
        elif isinstance(choice, str) and ":" in choice:
            oracles[choice] = OwnOracle(load_function(choice), task, reduction)
        elif isinstance(choice, str) and choice in ORACLES:
            oracles[choice] = ORACLES[choice]
        else:
            known = ", ".join(ORACLES)
            hint = suggestion(choice, ORACLES)
            raise InputError(f"colgen: there is no oracle {choice}{hint}; there are {known}")
    return oracles

"""`colgen`: runs the engine on a task, and gives its answer in the instance's own terms."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wsnlife.colgen.loop import take_turns
from wsnlife.colgen.oracles import ORACLES, Oracle
from wsnlife.colgen.oracles.own import OwnOracle
from wsnlife.colgen.ordering import running_order
from wsnlife.colgen.plan import Goal, Plan
from wsnlife.colgen.reduction import Reduction, reduced, with_unit_batteries
from wsnlife.colgen.rounds.search import RoundSearch, counted_in_rounds
from wsnlife.colgen.search import Search, Stage
from wsnlife.colgen.stages.first import FirstSchedule
from wsnlife.core.errors import InputError
from wsnlife.core.parameters import function_name, parameter, suggestion
from wsnlife.core.plugins import load_function
from wsnlife.core.result import Iteration
from wsnlife.core.task import Outcome, Task


@dataclass(frozen=True)
class Parameters:
    oracles: tuple[Any, ...] = parameter(
        tuple(ORACLES), "The pricing oracles: names, functions or module:function"
    )
    balance: bool = parameter(True, "Whether to add covers by balancing equal slots as well")


def run(task: Task, parameters: Parameters) -> Outcome:
    reduction = reduced(task.options, task.whole_round)
    oracles = _chosen_oracles(parameters.oracles, task, reduction)
    own = [oracle for oracle in oracles.values() if isinstance(oracle, OwnOracle)]
    built_in = {name: oracle for name, oracle in oracles.items() if oracle not in own}
    plan = Plan(oracles, built_in, parameters.balance)
    best: Search | RoundSearch
    if task.rounds:
        unit = task.round_length
        search = Search(counted_in_rounds(reduction.options, unit), task.seed, task.deadline)
        best = RoundSearch(search, bound=round(task.min_target.value / unit))
        stages = plan.whole_rounds(best)
    else:
        unit = 1.0
        best = search = Search(with_unit_batteries(reduction.options), task.seed, task.deadline)
        stages = plan.continuous(search)
    iterations = _recorded_run(task, stages, best, unit)
    cut_short = task.deadline.expired
    if search.lifetime == 0 and best.lifetime == 0 and best.bound > 0:
        FirstSchedule(search).build()
    if isinstance(best, RoundSearch):
        best.round_down_relaxation()
    order = running_order(search.options, best.covers)
    battery = task.options.battery
    return Outcome(
        covers=[reduction.origin[cover] for cover in best.covers.take(order)],
        durations=best.durations[order] * unit,
        upper_bound=best.bound * unit,
        prices=np.divide(search.prices, battery, out=np.zeros(len(battery)), where=battery > 0),
        cut_short=cut_short,
        statistics={"rejected_covers": sum(oracle.rejected for oracle in own)} if own else {},
        iterations=iterations,
    )


def _recorded_run(
    task: Task, stages: Sequence[Stage], best: Search | RoundSearch, unit: float
) -> list[Iteration]:
    iterations = []
    since = task.deadline.elapsed
    for stage, columns in take_turns(stages, Goal(best, task.gap)):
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

"""`colgen`: sets up the stages for a task, runs them, and records each step."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wsnlife.colgen.loop import take_turns
from wsnlife.colgen.oracles import ORACLES, Oracle
from wsnlife.colgen.oracles.own import OwnOracle
from wsnlife.colgen.reduction import Reduction, reduced, with_unit_batteries
from wsnlife.colgen.search import Search, Stage
from wsnlife.colgen.stages.balance import Balance
from wsnlife.colgen.stages.bound import AggregatedBound
from wsnlife.colgen.stages.exact import ExactPricing
from wsnlife.colgen.stages.pricing import OraclePricing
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
    search = Search(with_unit_batteries(reduction.options), task.seed, task.deadline)
    oracles = _chosen_oracles(parameters.oracles, task, reduction)
    stages: list[Stage] = [AggregatedBound(search)]
    if parameters.balance:
        stages.append(Balance(search))
    stages += [OraclePricing(search, oracles), ExactPricing(search)]
    iterations: list[Iteration] = []
    since = task.deadline.elapsed
    for stage, columns in take_turns(
        stages, lambda: search.gap <= max(task.gap, 1e-9) or task.deadline.expired
    ):
        now = task.deadline.elapsed
        iterations.append(
            Iteration(
                stage=stage,
                lifetime=search.lifetime,
                upper_bound=search.bound,
                columns=columns,
                seconds=now,
                stage_seconds=now - since,
            )
        )
        task.on_iteration(iterations[-1])
        since = now
    battery = task.options.battery
    durations = search.durations
    if task.rounds:
        durations = np.floor(durations / task.round_length) * task.round_length
    return Outcome(
        covers=[reduction.origin[cover] for cover, d in zip(search.covers, durations) if d > 0],
        durations=durations[durations > 0],
        upper_bound=search.bound,
        prices=np.divide(search.prices, battery, out=np.zeros(len(battery)), where=battery > 0),
        cut_short=task.deadline.expired,
        statistics={
            "rejected_covers": sum(o.rejected for o in oracles.values() if isinstance(o, OwnOracle))
        },
        iterations=iterations,
    )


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

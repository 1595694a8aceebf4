"""The distributed greedy heuristic of Cardei, Wu, Lu and Pervaiz (section 4.2.2)."""

from dataclasses import dataclass

import numpy as np

from wsnlife.core.arrays import Indices, indices
from wsnlife.core.parameters import parameter
from wsnlife.covers.task import Outcome, Task
from wsnlife.heuristics.shared.back_off import Protocol, Timing
from wsnlife.heuristics.shared.channels import shared_targets
from wsnlife.heuristics.shared.partial_schedule import PartialSchedule


@dataclass(frozen=True)
class Parameters(Timing):
    d: float = parameter(0.25, "The length of a slot; with 0 nothing collides", least=0)
    failure: str = parameter(
        "target",
        "What ends the run: an unwatched target, or a sensor that cannot pay for its range",
        choices=("target", "sensor"),
    )


def run(task: Task, parameters: Parameters) -> Outcome:
    problem = task.problem
    schedule = PartialSchedule.in_rounds(task)
    rules = parameters.rules(by_steps=False)
    protocol = Protocol(problem, shared_targets(problem), rules, schedule, task.seed)
    considered = (
        schedule.energy.usable if parameters.failure == "target" else schedule.energy.usable.copy()
    )
    sleep_messages = 0

    def next_cover() -> Indices | None:
        nonlocal sleep_messages
        cover = protocol.play_round(considered, awake=indices([]))
        alive = np.logical_or.reduceat(considered, problem.option_start[:-1])
        sleep_messages += int(np.count_nonzero(alive)) - protocol.awake_count
        return cover

    schedule.run_all(next_cover)
    return schedule.outcome(**protocol.statistics(sleep_messages))

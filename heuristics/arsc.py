"""The centralised greedy heuristic of Cardei, Wu, Lu and Pervaiz (section 4.2.1)."""

import math

import numpy as np

from wsnlife.core.arrays import Indices
from wsnlife.core.parameters import NoParameters
from wsnlife.covers.builders.partial_cover import cover_of, new_partial_cover
from wsnlife.covers.task import Outcome, Task
from wsnlife.heuristics.shared.cover_building import build_by_contribution
from wsnlife.heuristics.shared.partial_schedule import PartialSchedule


def run(task: Task, _parameters: NoParameters) -> Outcome:
    problem = task.problem
    # The rule ignores residual energy, so it builds the same cover until one of its sensors
    # cannot pay. Those rounds are run at once.
    schedule = PartialSchedule(task, math.inf, task.round_length)
    partial, zeros = new_partial_cover(problem), np.zeros(len(problem.demand))

    def next_cover() -> Indices | None:
        is_complete = build_by_contribution(
            problem, schedule.energy.cost(problem.power), zeros, partial
        )
        return cover_of(partial) if is_complete else None

    schedule.run_all(next_cover)
    return schedule.outcome()

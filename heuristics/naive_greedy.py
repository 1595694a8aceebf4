"""The naive greedy heuristic of Manju and Pujari (section 4): run each cover to its end."""

import math

import numpy as np

from wsnlife.core.arrays import Indices
from wsnlife.core.parameters import NoParameters
from wsnlife.covers.builders.partial_cover import cover_of, new_partial_cover
from wsnlife.covers.task import Outcome, Task
from wsnlife.heuristics.shared.cover_building import build_by_contribution, make_minimal
from wsnlife.heuristics.shared.partial_schedule import PartialSchedule


def run(task: Task, _parameters: NoParameters) -> Outcome:
    problem = task.problem
    schedule = PartialSchedule(task, math.inf, task.whole_round)
    partial, zeros = new_partial_cover(problem), np.zeros(len(problem.demand))

    def next_cover() -> Indices | None:
        cost = schedule.energy.cost(problem.power)
        if not build_by_contribution(problem, cost, zeros, partial):
            return None
        make_minimal(problem, cost, partial)
        return cover_of(partial)

    schedule.run_all(next_cover)
    return schedule.outcome()

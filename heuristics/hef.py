"""High-Energy-First of Manju and Pujari (section 5)."""

from dataclasses import dataclass

import numpy as np

from wsnlife.core.arrays import Flags, Floats, Indices, indices
from wsnlife.core.jit import bound, kernel
from wsnlife.core.parameters import parameter
from wsnlife.covers.builders.minimal import minimalise
from wsnlife.covers.builders.partial_cover import PartialCover, clear, cover_of, new_partial_cover
from wsnlife.covers.builders.priority import complete_in_order
from wsnlife.covers.problem import Problem
from wsnlife.covers.task import Outcome, Task
from wsnlife.heuristics.shared.partial_schedule import PartialSchedule
from wsnlife.heuristics.shared.ties import coarse


@dataclass(frozen=True)
class Parameters:
    w: float = parameter(1.0, "The longest that a cover runs before the next is built", above=0)


def run(task: Task, parameters: Parameters) -> Outcome:
    problem = task.problem
    schedule = PartialSchedule(task, parameters.w, task.whole_round)
    partial, strain = new_partial_cover(problem), np.zeros(len(problem.power))
    left, fullest_first = problem.battery.copy(), indices(np.arange(len(problem.battery)))
    build = bound(_build, problem, fullest_first, left, schedule.energy.usable, strain, partial)

    def next_cover() -> Indices | None:
        left[:] = coarse(schedule.energy.left)
        fullest_first[:] = (-left).argsort(kind="stable")
        return cover_of(partial) if build() else None

    schedule.run_all(next_cover)
    return schedule.outcome()


@kernel
def _build(
    problem: Problem,
    order: Indices,
    residual: Floats,
    usable: Flags,
    strain: Floats,
    partial: PartialCover,
) -> bool:
    # The paper leaves the order of minimalising open: we spare first who would run out first.
    for option in range(len(strain)):
        left = residual[problem.sensor[option]]
        strain[option] = problem.power[option] / left if usable[option] and left > 0 else np.inf
    clear(problem, partial)
    if not complete_in_order(problem, strain, order, partial):
        return False
    minimalise(problem, strain, partial)
    return True

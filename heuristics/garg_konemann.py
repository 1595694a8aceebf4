"""Garg and Könemann's multiplicative weights for the packing LP, over greedy covers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from wsnlife.core.arrays import Floats, Indices
from wsnlife.core.jit import bound, kernel
from wsnlife.core.parameters import parameter
from wsnlife.covers.builders.contribution import complete_by_contribution
from wsnlife.covers.builders.minimal import minimalise
from wsnlife.covers.builders.partial_cover import PartialCover, clear, cover_of, new_partial_cover
from wsnlife.covers.builders.weights import charge_cover
from wsnlife.covers.cover_list import Covers
from wsnlife.covers.dominance import needed_targets
from wsnlife.covers.problem import Problem, keep_targets
from wsnlife.covers.residual_energy import ResidualEnergy
from wsnlife.covers.task import Outcome, Task
from wsnlife.heuristics.shared.partial_schedule import PartialSchedule
from wsnlife.heuristics.shared.reach import cheapest_levels

# Prices are held over a common factor, kept as a logarithm, and between these extremes.
_LARGEST_WORTH, _SMALLEST_WORTH = 1e50, 1e-100


@dataclass(frozen=True)
class Parameters:
    epsilon: float = parameter(0.1, "Smaller is closer to the optimum, and slower", above=0, most=1)


def run(task: Task, parameters: Parameters) -> Outcome:
    # Without the targets that others imply, the covers are the same and are built faster.
    problem, epsilon = keep_targets(task.problem, needed_targets(task.problem)), parameters.epsilon
    problem = problem._replace(required=min(problem.required, task.problem.required))
    schedule = PartialSchedule(task, math.inf, task.whole_round)
    usable = schedule.energy.usable
    # A sensor's worth is battery × price, which all start equal.
    cost_per_worth = np.full(len(usable), np.inf)
    cost_per_worth[usable] = problem.power[usable] / problem.battery[problem.sensor[usable]]
    cost = cost_per_worth.copy()
    lowest = cheapest_levels(problem)
    lowest = lowest[usable[lowest]]
    worth_per_cost = 1 / cost_per_worth[lowest]
    log_factor = math.log1p(epsilon) - math.log((1 + epsilon) * len(lowest)) / epsilon
    partial, zeros = new_partial_cover(problem), np.zeros(len(problem.demand))
    step = bound(_step, problem, cost, epsilon, zeros, partial)
    while not schedule.out_of_time() and (time := step()) > 0:
        schedule.add(cover_of(partial), time)
        total_worth = float(cost[lowest] @ worth_per_cost)
        if log_factor + math.log(total_worth) >= 0:
            break
        if total_worth > _LARGEST_WORTH:
            cost[:] = np.maximum(cost / total_worth, cost_per_worth * _SMALLEST_WORTH)
            log_factor += math.log(total_worth)
    unscaled = schedule.outcome()
    covers, durations = unscaled.covers, np.asarray(unscaled.durations)
    if covers:
        entries = np.concatenate(covers)
        drawn = np.repeat(durations, [len(cover) for cover in covers]) * cost_per_worth[entries]
        durations = durations / np.bincount(problem.sensor[entries], drawn).max()
        if task.rounds:
            durations = _whole_rounds(schedule.energy, covers, durations, task.round_length)
    kept = np.flatnonzero(durations > 0).tolist()
    return replace(unscaled, covers=[covers[at] for at in kept], durations=durations[kept])


@kernel
def _step(
    problem: Problem, cost: Floats, epsilon: float, zeros: Floats, partial: PartialCover
) -> float:
    """Build a cheap cover and charge it. Returns its running time, or 0 if there is none."""
    clear(problem, partial)
    if not complete_by_contribution(problem, cost, zeros, 0.0, partial):
        return 0.0
    minimalise(problem, cost, partial)
    return charge_cover(problem, cost, epsilon, partial)


def _whole_rounds(
    energy: ResidualEnergy, covers: Sequence[Indices] | Covers, times: Floats, length: float
) -> Floats:
    """Round down, then up where the batteries allow, the largest remainders first."""
    remainders, counts = np.modf(times / length)
    durations = np.array(list(map(energy.spend, covers, counts * length)))
    for at in np.argsort(-remainders, kind="stable"):
        durations[at] += energy.spend(covers[at], length)
    return durations

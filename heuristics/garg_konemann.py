"""Garg and Könemann's multiplicative weights for the packing LP, over greedy covers."""

import math
from dataclasses import dataclass

import numpy as np

from wsnlife.core.arrays import Floats, Indices
from wsnlife.core.parameters import parameter
from wsnlife.covers.builders.contribution import complete_by_contribution
from wsnlife.covers.builders.minimal import minimalise
from wsnlife.covers.builders.partial_cover import PartialCover, clear, cover_of, new_partial_cover
from wsnlife.covers.builders.weights import charge_cover
from wsnlife.covers.dominance import affordable_options, needed_targets
from wsnlife.covers.jit import kernel
from wsnlife.covers.problem import Problem, keep_targets
from wsnlife.covers.rounds import SLACK
from wsnlife.covers.task import Outcome, Task
from wsnlife.heuristics.shared.reach import cheapest_levels
from wsnlife.heuristics.shared.tally import Tally

# Prices are held over a common factor, kept as a logarithm, and between these extremes.
_LARGEST_WORTH, _SMALLEST_WORTH = 1e50, 1e-100


@dataclass(frozen=True)
class Parameters:
    epsilon: float = parameter(0.1, "Smaller is closer to the optimum, and slower", above=0, most=1)


def run(task: Task, parameters: Parameters) -> Outcome:
    # Without the targets that others imply, the covers are the same and are built faster.
    problem, epsilon = keep_targets(task.problem, needed_targets(task.problem)), parameters.epsilon
    problem = problem._replace(required=min(problem.required, task.problem.required))
    usable = affordable_options(problem, task.whole_round)
    # A sensor's worth is battery × price, which all start equal.
    cost_per_worth = np.full(len(usable), np.inf)
    cost_per_worth[usable] = problem.power[usable] / problem.battery[problem.sensor[usable]]
    cost = cost_per_worth.copy()
    lowest = cheapest_levels(problem)
    lowest = lowest[usable[lowest]]
    worth_per_cost = 1 / cost_per_worth[lowest]
    log_factor = math.log1p(epsilon) - math.log((1 + epsilon) * len(lowest)) / epsilon
    tally, partial, zeros = Tally(task), new_partial_cover(problem), np.zeros(len(problem.demand))
    while not tally.out_of_time() and (time := _step(problem, cost, epsilon, zeros, partial)) > 0:
        tally.add(cover_of(partial), time)
        total_worth = float(cost[lowest] @ worth_per_cost)
        if log_factor + math.log(total_worth) >= 0:
            break
        if total_worth > _LARGEST_WORTH:
            cost = np.maximum(cost / total_worth, cost_per_worth * _SMALLEST_WORTH)
            log_factor += math.log(total_worth)
    covers, durations = tally.covers(), tally.amounts()
    if covers:
        charged = problem.battery > 0
        durations /= (_drawn(problem, covers, durations)[charged] / problem.battery[charged]).max()
        if task.rounds:
            durations = _whole_rounds(problem, covers, durations, task.round_length)
    kept = np.flatnonzero(durations > 0)
    return Outcome(
        covers=[covers[at] for at in kept],
        durations=durations[kept],
        cut_short=tally.cut_short,
        statistics={"steps": tally.steps},
    )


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


def _drawn(problem: Problem, covers: list[Indices], durations: Floats) -> Floats:
    entries = np.concatenate(covers)
    energy = np.repeat(durations, [len(cover) for cover in covers]) * problem.power[entries]
    return np.asarray(np.bincount(problem.sensor[entries], energy, len(problem.battery)), float)


def _whole_rounds(problem: Problem, covers: list[Indices], times: Floats, length: float) -> Floats:
    """Round down, then up where the batteries allow, the largest remainders first."""
    remainders, counts = np.modf(times / length)
    left = problem.battery * SLACK - _drawn(problem, covers, counts * length)
    for at in np.argsort(-remainders, kind="stable"):
        sensors, energy = problem.sensor[covers[at]], problem.power[covers[at]] * length
        if (energy <= left[sensors]).all():
            left[sensors] -= energy
            counts[at] += 1
    return np.asarray(counts * length)

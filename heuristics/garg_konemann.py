"""Garg and Könemann's multiplicative weights for the packing LP, over greedy covers."""

import math
from dataclasses import dataclass

import numpy as np

from wsnlife.core.arrays import Floats, Indices
from wsnlife.core.dominance import affordable_options, needed_targets
from wsnlife.core.jit import kernel
from wsnlife.core.options import Options, keep_targets
from wsnlife.core.parameters import parameter
from wsnlife.core.rounds import SLACK
from wsnlife.core.task import Outcome, Task
from wsnlife.heuristics.builders.contribution import complete_by_contribution
from wsnlife.heuristics.builders.draft import Draft, clear, cover_of, new_draft
from wsnlife.heuristics.builders.minimal import minimalise
from wsnlife.heuristics.builders.weights import charge_cover
from wsnlife.heuristics.reach import cheapest_levels
from wsnlife.heuristics.tally import Tally

# Prices are held over a common factor, kept as a logarithm, and between these extremes.
_LARGEST_WORTH, _SMALLEST_WORTH = 1e50, 1e-100


@dataclass(frozen=True)
class Parameters:
    epsilon: float = parameter(0.1, "Smaller is closer to the optimum, and slower", above=0, most=1)


def run(task: Task, parameters: Parameters) -> Outcome:
    # Without the targets that others imply, the covers are the same and are built faster.
    options, epsilon = keep_targets(task.options, needed_targets(task.options)), parameters.epsilon
    options = options._replace(required=min(options.required, task.options.required))
    usable = affordable_options(options, task.whole_round)
    # A sensor's worth is battery × price, which all start equal.
    cost_per_worth = np.full(len(usable), np.inf)
    cost_per_worth[usable] = options.power[usable] / options.battery[options.sensor[usable]]
    cost = cost_per_worth.copy()
    lowest = cheapest_levels(options)
    lowest = lowest[usable[lowest]]
    worth_per_cost = 1 / cost_per_worth[lowest]
    log_factor = math.log1p(epsilon) - math.log((1 + epsilon) * len(lowest)) / epsilon
    tally, draft, zeros = Tally(task), new_draft(options), np.zeros(len(options.demand))
    while not tally.out_of_time() and (time := _step(options, cost, epsilon, zeros, draft)) > 0:
        tally.add(cover_of(draft), time)
        total_worth = float(cost[lowest] @ worth_per_cost)
        if log_factor + math.log(total_worth) >= 0:
            break
        if total_worth > _LARGEST_WORTH:
            cost = np.maximum(cost / total_worth, cost_per_worth * _SMALLEST_WORTH)
            log_factor += math.log(total_worth)
    covers, durations = tally.covers(), tally.amounts()
    if covers:
        charged = options.battery > 0
        durations /= (_drawn(options, covers, durations)[charged] / options.battery[charged]).max()
        if task.rounds:
            durations = _whole_rounds(options, covers, durations, task.round_length)
    kept = np.flatnonzero(durations > 0)
    return Outcome(
        covers=[covers[at] for at in kept],
        durations=durations[kept],
        cut_short=tally.cut_short,
        statistics={"steps": tally.steps},
    )


@kernel
def _step(options: Options, cost: Floats, epsilon: float, zeros: Floats, draft: Draft) -> float:
    """Build a cheap cover and charge it. Returns its running time, or 0 if there is none."""
    clear(options, draft)
    if not complete_by_contribution(options, cost, zeros, 0.0, draft):
        return 0.0
    minimalise(options, cost, draft)
    return charge_cover(options, cost, epsilon, draft)


def _drawn(options: Options, covers: list[Indices], durations: Floats) -> Floats:
    entries = np.concatenate(covers)
    energy = np.repeat(durations, [len(cover) for cover in covers]) * options.power[entries]
    return np.asarray(np.bincount(options.sensor[entries], energy, len(options.battery)), float)


def _whole_rounds(options: Options, covers: list[Indices], times: Floats, length: float) -> Floats:
    """Round down, then up where the batteries allow, the largest remainders first."""
    remainders, counts = np.modf(times / length)
    left = options.battery * SLACK - _drawn(options, covers, counts * length)
    for at in np.argsort(-remainders, kind="stable"):
        sensors, energy = options.sensor[covers[at]], options.power[covers[at]] * length
        if (energy <= left[sensors]).all():
            left[sensors] -= energy
            counts[at] += 1
    return np.asarray(counts * length)

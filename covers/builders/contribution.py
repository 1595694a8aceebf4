"""The ARSC builder: raise the sensor that watches the most new targets per extra cost.

Cardei, Wu, Lu and Pervaiz, section 4.2.1. An option of infinite cost is never used.
"""

import numpy as np

from wsnlife.core.arrays import Floats
from wsnlife.core.jit import inlined, subroutine, wide
from wsnlife.covers.builders import heap
from wsnlife.covers.builders.partial_cover import (
    ASLEEP,
    SHORT,
    PartialCover,
    list_once,
    spare_targets,
    wake,
)
from wsnlife.covers.builders.random_numbers import uniform
from wsnlife.covers.problem import Problem


@subroutine
def complete_by_contribution(
    problem: Problem, cost: Floats, weight: Floats, noise: float, partial: PartialCover
) -> bool:
    """Raise sensors until enough targets are watched, and return whether they are.

    A target counts `1 + floor(weight)`, so weights of 0 give the paper's rule. Each weight is
    first raised by a random share of up to `noise`. Ties go to the first sensor and level.
    """
    # Where levels do not nest, a raise can lose a target, and another pass is needed.
    while spare_targets(problem, partial) < 0:
        if not _raise_sensors(
            problem, cost, _count_gains(problem, weight, noise, partial), partial
        ):
            return False
    return True


@inlined
def _count_gains(problem: Problem, weight: Floats, noise: float, partial: PartialCover) -> int:
    """Give each option the worth of its short targets, and queue the sensors that have any."""
    gain, queued = partial.gain, wide(0)
    for place in range(partial.sizes[SHORT]):
        target = partial.short[place]
        worth = 1 + wide(weight[target] * (1 + noise * uniform(partial.random_state)))
        partial.worth[target] = worth
        for entry in range(problem.watcher_start[target], problem.watcher_start[target + 1]):
            option = np.uint32(problem.watchers[entry])
            if gain[option] == 0:
                queued = list_once(partial.queue, queued, partial.marked, problem.sensor[option])
            gain[option] += worth
    return queued


@inlined
def _best_raise(
    problem: Problem, cost: Floats, partial: PartialCover, sensor: int
) -> tuple[float, int]:
    """The least extra cost per gain among the sensor's dearer options, and that option."""
    current = partial.chosen[sensor]
    paid, had, power = 0.0, 0, 0.0
    if current != ASLEEP:
        paid, had, power = cost[current], partial.gain[current], problem.power[current]
    best_rate, best = np.inf, ASLEEP
    for option in range(problem.option_start[sensor], problem.option_start[sensor + 1]):
        gained = partial.gain[option] - had
        if gained > 0 and problem.power[option] > power:
            rate = (cost[option] - paid) / gained
            if rate < best_rate:
                best_rate, best = rate, option
    return best_rate, best


@inlined
def _raise_sensors(problem: Problem, cost: Floats, queued: int, partial: PartialCover) -> bool:
    keys, nodes, size = partial.heap_keys, partial.heap_nodes, heap.empty()
    for place in range(queued):
        rate, _ = _best_raise(problem, cost, partial, partial.queue[place])
        if rate < np.inf:
            size = heap.push(keys, nodes, size, rate, partial.queue[place])
    raised = False
    # Gains only fall, so a key is brought up to date only when it comes first.
    while size > 0:
        rate, option = _best_raise(problem, cost, partial, nodes[0])
        if rate == np.inf:
            size = heap.pop(keys, nodes, size)
        elif rate > keys[0]:
            heap.replace_first(keys, nodes, size, rate, nodes[0])
        else:
            wake(problem, partial, option)
            raised = True
            _withdraw_gains(problem, partial, option)
            if spare_targets(problem, partial) >= 0:
                break
    for place in range(partial.sizes[SHORT]):
        partial.worth[partial.short[place]] = 0
    for place in range(queued):
        sensor = partial.queue[place]
        partial.marked[sensor] = False
        for option in range(problem.option_start[sensor], problem.option_start[sensor + 1]):
            partial.gain[option] = 0
    return raised


@inlined
def _withdraw_gains(problem: Problem, partial: PartialCover, raised: int) -> None:
    """Take the targets that the raised option has just satisfied out of every gain."""
    is_done = spare_targets(problem, partial) >= 0
    for place in range(problem.target_start[raised], problem.target_start[raised + 1]):
        target = problem.targets[place]
        worth = partial.worth[target]
        if worth > 0 and partial.lacking[target] <= 0:
            partial.worth[target] = 0
            if is_done:
                continue
            for entry in range(problem.watcher_start[target], problem.watcher_start[target + 1]):
                partial.gain[np.uint32(problem.watchers[entry])] -= worth

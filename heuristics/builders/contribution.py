"""The ARSC builder: raise the sensor that watches the most new targets per extra cost.

Cardei, Wu, Lu and Pervaiz, section 4.2.1. An option of infinite cost is never used.
"""

import numpy as np

from wsnlife.core.arrays import Floats
from wsnlife.core.jit import inlined, subroutine, wide
from wsnlife.core.options import Options
from wsnlife.heuristics.builders import heap
from wsnlife.heuristics.builders.chance import uniform
from wsnlife.heuristics.builders.draft import ASLEEP, SHORT, Draft, spare_targets, wake


@subroutine
def complete_by_contribution(
    options: Options, cost: Floats, weight: Floats, noise: float, draft: Draft
) -> bool:
    """Raise sensors until enough targets are watched, and return whether they are.

    A target counts `1 + floor(weight)`, so weights of 0 give the paper's rule. Each weight is
    first raised by a random share of up to `noise`. Ties go to the first sensor and level.
    """
    # Where levels do not nest, a raise can lose a target, and another pass is needed.
    while spare_targets(options, draft) < 0:
        if not _raise_sensors(options, cost, _count_gains(options, weight, noise, draft), draft):
            return False
    return True


@inlined
def _count_gains(options: Options, weight: Floats, noise: float, draft: Draft) -> int:
    """Give each option the worth of its short targets, and queue the sensors that have any."""
    gain, queued = draft.gain, 0
    for place in range(draft.sizes[SHORT]):
        target = draft.short[place]
        worth = 1 + wide(weight[target] * (1 + noise * uniform(draft.random_state)))
        draft.worth[target] = worth
        for entry in range(options.watcher_start[target], options.watcher_start[target + 1]):
            option = np.uint32(options.watchers[entry])
            if gain[option] == 0:
                sensor = np.uint32(options.sensor[option])
                if not draft.marked[sensor]:
                    draft.marked[sensor] = True
                    draft.queue[queued] = sensor
                    queued += 1
            gain[option] += worth
    return queued


@inlined
def _best_raise(options: Options, cost: Floats, draft: Draft, sensor: int) -> tuple[float, int]:
    """The least extra cost per gain among the sensor's dearer options, and that option."""
    current = draft.chosen[sensor]
    paid, had, power = 0.0, 0, 0.0
    if current != ASLEEP:
        paid, had, power = cost[current], draft.gain[current], options.power[current]
    best_rate, best = np.inf, ASLEEP
    for option in range(options.option_start[sensor], options.option_start[sensor + 1]):
        gained = draft.gain[option] - had
        if gained > 0 and options.power[option] > power:
            rate = (cost[option] - paid) / gained
            if rate < best_rate:
                best_rate, best = rate, option
    return best_rate, best


@inlined
def _raise_sensors(options: Options, cost: Floats, queued: int, draft: Draft) -> bool:
    keys, nodes, size = draft.heap_keys, draft.heap_nodes, heap.empty()
    for place in range(queued):
        rate, _ = _best_raise(options, cost, draft, draft.queue[place])
        if rate < np.inf:
            size = heap.push(keys, nodes, size, rate, draft.queue[place])
    raised = False
    # Gains only fall, so a key is brought up to date only when it comes first.
    while size > 0:
        rate, option = _best_raise(options, cost, draft, nodes[0])
        if rate == np.inf:
            size = heap.pop(keys, nodes, size)
        elif rate > keys[0]:
            heap.replace_first(keys, nodes, size, rate, nodes[0])
        else:
            wake(options, draft, option)
            raised = True
            _withdraw_gains(options, draft, option)
            if spare_targets(options, draft) >= 0:
                break
    for place in range(draft.sizes[SHORT]):
        draft.worth[draft.short[place]] = 0
    for place in range(queued):
        sensor = draft.queue[place]
        draft.marked[sensor] = False
        for option in range(options.option_start[sensor], options.option_start[sensor + 1]):
            draft.gain[option] = 0
    return raised


@inlined
def _withdraw_gains(options: Options, draft: Draft, raised: int) -> None:
    """Take the targets that the raised option has just satisfied out of every gain."""
    is_done = spare_targets(options, draft) >= 0
    for place in range(options.target_start[raised], options.target_start[raised + 1]):
        target = options.targets[place]
        worth = draft.worth[target]
        if worth > 0 and draft.lacking[target] <= 0:
            draft.worth[target] = 0
            if is_done:
                continue
            for entry in range(options.watcher_start[target], options.watcher_start[target + 1]):
                draft.gain[np.uint32(options.watchers[entry])] -= worth

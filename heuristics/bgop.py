"""B{GOP} of Zorbas, Glynos, Kotzanikolaou and Douligeris: disjoint covers."""

import math

import numpy as np

from wsnlife.core.arrays import Flags, Floats, Indices, indices, row_of_entries
from wsnlife.core.jit import kernel
from wsnlife.core.options import Options, keep_options
from wsnlife.core.parameters import NoParameters
from wsnlife.core.task import Outcome, Task
from wsnlife.heuristics.drafting import WORK_PER_CALL
from wsnlife.heuristics.ledger import Ledger


def run(task: Task, _parameters: NoParameters) -> Outcome:
    ledger = Ledger(task, math.inf, task.whole_round)
    is_offered = _widest_levels(task.options, ledger.usable)
    offered = indices(np.flatnonzero(is_offered))
    options = keep_options(task.options, is_offered)
    degree, size = np.diff(options.watcher_start), indices(np.diff(options.target_start))
    if degree.min() == 0:
        return ledger.outcome()
    rarity = (degree.max() - degree + 1.0) ** 3
    badness = np.bincount(row_of_entries(options.target_start), weights=rarity[options.targets])
    merit = 1 - badness / badness.max()
    is_spent = np.zeros(len(offered), dtype=np.bool_)

    def next_cover() -> Indices | None:
        alpha = ledger.tally.steps / degree.min()
        overlap_penalty = np.arange(1.0, size.max() + 2) ** alpha
        was_spent, unwatched_count = is_spent.copy(), size.copy()
        is_watched = np.zeros(len(degree), dtype=np.bool_)
        left = len(degree)
        while left > 0 and not ledger.tally.out_of_time():
            left = _select(
                options, merit, overlap_penalty, is_spent, unwatched_count, is_watched, left
            )
        return offered[is_spent & ~was_spent] if left == 0 else None

    ledger.run_all(next_cover)
    return ledger.outcome()


def _widest_levels(options: Options, usable: Flags) -> Flags:
    """For each sensor, the cheapest of its usable levels that watch most."""
    size = np.diff(options.target_start) * usable
    widest = np.lexsort((options.power, -size, options.sensor))[options.option_start[:-1]]
    is_widest = np.zeros(len(size), dtype=np.bool_)
    is_widest[widest] = size[widest] > 0
    return is_widest


@kernel
def _select(
    options: Options,
    merit: Floats,
    overlap_penalty: Floats,
    is_spent: Flags,
    unwatched_count: Indices,
    is_watched: Flags,
    left: int,
) -> int:
    """Add sensors for a while. Returns how many targets are left, or -1 if they are beyond help."""
    start = options.target_start
    for _ in range(1 + WORK_PER_CALL // len(merit)):
        best, best_benefit = -1, 0.0
        for option in range(len(merit)):
            inside = unwatched_count[option]
            if is_spent[option] or inside == 0:
                continue
            outside = start[option + 1] - start[option] - inside
            is_exact = inside == left and outside == 0
            benefit = np.inf if is_exact else inside / overlap_penalty[outside] + merit[option]
            if benefit > best_benefit or (benefit == best_benefit and merit[option] > merit[best]):
                best, best_benefit = option, benefit
        if best < 0:
            return -1
        is_spent[best] = True
        for entry in range(start[best], start[best + 1]):
            target = options.targets[entry]
            if not is_watched[target]:
                is_watched[target] = True
                left -= 1
                for at in range(options.watcher_start[target], options.watcher_start[target + 1]):
                    unwatched_count[options.watchers[at]] -= 1
        if left == 0:
            break
    return left

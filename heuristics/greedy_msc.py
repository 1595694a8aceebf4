"""Greedy-MSC of Cardei, Thai, Li and Wu, as Manju and Pujari describe it (their Algorithm 1)."""

from dataclasses import dataclass

import numpy as np

from wsnlife.core.arrays import Flags, Floats, Indices, indices
from wsnlife.core.jit import inlined, kernel
from wsnlife.core.options import Options
from wsnlife.core.parameters import parameter
from wsnlife.core.task import Outcome, Task
from wsnlife.heuristics.builders.draft import ASLEEP, Draft, clear, new_draft, wake
from wsnlife.heuristics.drafting import finished_cover, newly_watched
from wsnlife.heuristics.ledger import Ledger
from wsnlife.heuristics.reach import cheapest_reach


@dataclass(frozen=True)
class Parameters:
    w: float = parameter(1.0, "The longest that a cover runs before the next is built", above=0)


def run(task: Task, parameters: Parameters) -> Outcome:
    options = task.options
    ledger = Ledger(task, parameters.w, task.whole_round)
    draft = new_draft(options)
    reach_start, reach = cheapest_reach(options)
    time_left = np.zeros(len(options.demand))

    def next_cover() -> Indices | None:
        _watch_times(options, reach_start, reach, ledger.residual, ledger.usable, time_left)
        critical_first = indices(time_left.argsort(kind="stable"))
        _serve(options, draft, critical_first, ledger.residual, ledger.usable)
        return finished_cover(options, draft)

    ledger.run_all(next_cover)
    return ledger.outcome()


@kernel
def _watch_times(
    options: Options,
    reach_start: Indices,
    reach: Indices,
    residual: Floats,
    usable: Flags,
    time_left: Floats,
) -> None:
    """How long each target could still be watched: Definition 5, with powers and demand."""
    for target in range(len(time_left)):
        total = 0.0
        for entry in range(reach_start[target], reach_start[target + 1]):
            option = reach[entry]
            if usable[option]:
                total += residual[options.sensor[option]] / options.power[option]
        time_left[target] = total / options.demand[target]


@kernel
def _serve(options: Options, draft: Draft, order: Indices, residual: Floats, usable: Flags) -> None:
    """Give each target in turn the watchers that add most, ties to the fullest battery."""
    clear(options, draft)
    for target in order:
        while draft.lacking[target] > 0:
            best, best_rate, best_energy = -1, 0.0, 0.0
            for entry in range(options.watcher_start[target], options.watcher_start[target + 1]):
                option = options.watchers[entry]
                sensor = options.sensor[option]
                current = draft.chosen[sensor]
                if not usable[option] or (current != ASLEEP and _watches(options, current, target)):
                    continue
                added = newly_watched(options, draft, option)
                if added <= 0:
                    continue
                paid = 0.0 if current == ASLEEP else options.power[current]
                extra = options.power[option] - paid
                rate = added / extra if extra > 0 else np.inf
                is_tie = best_rate * (1 - 1e-12) <= rate <= best_rate * (1 + 1e-12)
                if residual[sensor] > best_energy if is_tie else rate > best_rate:
                    best, best_rate, best_energy = option, rate, residual[sensor]
            if best < 0:
                return
            wake(options, draft, best)


@inlined
def _watches(options: Options, option: int, target: int) -> bool:
    found = False
    for entry in range(options.target_start[option], options.target_start[option + 1]):
        found |= options.targets[entry] == target
    return found

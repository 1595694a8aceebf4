"""High-Energy-First of Manju and Pujari (section 5)."""

from dataclasses import dataclass

import numpy as np

from wsnlife.core.arrays import Flags, Floats, Indices, indices
from wsnlife.core.jit import kernel
from wsnlife.core.options import Options
from wsnlife.core.parameters import parameter
from wsnlife.core.task import Outcome, Task
from wsnlife.heuristics.builders.draft import Draft, clear, cover_of, new_draft
from wsnlife.heuristics.builders.minimal import minimalise
from wsnlife.heuristics.builders.priority import complete_in_order
from wsnlife.heuristics.ledger import Ledger


@dataclass(frozen=True)
class Parameters:
    w: float = parameter(1.0, "The longest that a cover runs before the next is built", above=0)


def run(task: Task, parameters: Parameters) -> Outcome:
    options = task.options
    ledger = Ledger(task, parameters.w, task.whole_round)
    draft, strain = new_draft(options), np.zeros(len(options.power))

    def next_cover() -> Indices | None:
        fullest_first = indices((-ledger.residual).argsort(kind="stable"))
        is_complete = _build(options, fullest_first, ledger.residual, ledger.usable, strain, draft)
        return cover_of(draft) if is_complete else None

    ledger.run_all(next_cover)
    return ledger.outcome()


@kernel
def _build(
    options: Options, order: Indices, residual: Floats, usable: Flags, strain: Floats, draft: Draft
) -> bool:
    # The paper leaves the order of minimalising open: we spare first who would run out first.
    for option in range(len(strain)):
        left = residual[options.sensor[option]]
        strain[option] = options.power[option] / left if usable[option] and left > 0 else np.inf
    clear(options, draft)
    if not complete_in_order(options, strain, order, draft):
        return False
    minimalise(options, strain, draft)
    return True

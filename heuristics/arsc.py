"""The centralised greedy heuristic of Cardei, Wu, Lu and Pervaiz (section 4.2.1)."""

import math

import numpy as np

from wsnlife.core.arrays import Indices
from wsnlife.core.parameters import NoParameters
from wsnlife.core.task import Outcome, Task
from wsnlife.heuristics.builders.draft import cover_of, new_draft
from wsnlife.heuristics.drafting import build_by_contribution
from wsnlife.heuristics.ledger import Ledger


def run(task: Task, _parameters: NoParameters) -> Outcome:
    options = task.options
    # The rule ignores residual energy, so it builds the same cover until one of its sensors
    # cannot pay. Those rounds are run at once.
    ledger = Ledger(task, math.inf, task.round_length)
    draft, zeros = new_draft(options), np.zeros(len(options.demand))

    def next_cover() -> Indices | None:
        is_complete = build_by_contribution(options, ledger.cost(options.power), zeros, draft)
        return cover_of(draft) if is_complete else None

    ledger.run_all(next_cover)
    return ledger.outcome()

"""The naive greedy heuristic of Manju and Pujari (section 4): run each cover to its end."""

import math

import numpy as np

from wsnlife.core.arrays import Indices
from wsnlife.core.parameters import NoParameters
from wsnlife.core.task import Outcome, Task
from wsnlife.heuristics.builders.draft import cover_of, new_draft
from wsnlife.heuristics.drafting import build_by_contribution, make_minimal
from wsnlife.heuristics.ledger import Ledger


def run(task: Task, _parameters: NoParameters) -> Outcome:
    options = task.options
    ledger = Ledger(task, math.inf, task.whole_round)
    draft, zeros = new_draft(options), np.zeros(len(options.demand))

    def next_cover() -> Indices | None:
        cost = ledger.cost(options.power)
        if not build_by_contribution(options, cost, zeros, draft):
            return None
        make_minimal(options, cost, draft)
        return cover_of(draft)

    ledger.run_all(next_cover)
    return ledger.outcome()

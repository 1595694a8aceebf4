"""The naive greedy heuristic of Manju and Pujari (section 4): run each cover to its end."""

import math

import numpy as np

from wsnlife.core.arrays import Indices
from wsnlife.core.parameters import NoParameters
from wsnlife.covers.builders.partial_cover import cover_of, new_partial_cover
from wsnlife.covers.task import Outcome, Task
from wsnlife.heuristics.shared.drafting import build_by_contribution, make_minimal
from wsnlife.heuristics.shared.ledger import Ledger


def run(task: Task, _parameters: NoParameters) -> Outcome:
    problem = task.problem
    ledger = Ledger(task, math.inf, task.whole_round)
    partial, zeros = new_partial_cover(problem), np.zeros(len(problem.demand))

    def next_cover() -> Indices | None:
        cost = ledger.cost(problem.power)
        if not build_by_contribution(problem, cost, zeros, partial):
            return None
        make_minimal(problem, cost, partial)
        return cover_of(partial)

    ledger.run_all(next_cover)
    return ledger.outcome()

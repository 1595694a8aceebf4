"""Splits each option's total over all rounds of the relaxed AR-SC program into single rounds.

Each is a fractional cover that leaves fractional covers for the rest, so together they solve it.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from wsnlife.core.arrays import Floats, indices
from wsnlife.core.deadline import Deadline
from wsnlife.covers.problem import Problem, keep_options
from wsnlife.models import highs

_NOISE = 1e-7


def split_into_rounds(
    problem: Problem, totals: Floats, rounds: float, deadline: Deadline
) -> Iterator[Floats]:
    """Whole rounds while they last, each a vertex of what is left, and then the remainder."""
    is_used = totals > _NOISE
    left = totals[is_used]
    rows, low, high = _cover_conditions(keep_options(problem, is_used))
    solver = highs.new_solver()
    solver.addVars(len(left), np.zeros(len(left)), left)
    solver.addRows(len(low), low, high, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
    each_column, each_row = indices(np.arange(len(left))), indices(np.arange(len(low)))
    for done in range(math.ceil(rounds - _NOISE)):
        later = rounds - done - 1
        share = left
        if later > _NOISE:
            have = rows @ left
            lower, upper = (
                np.maximum(low, have - high * later),
                np.minimum(high, have - low * later),
            )
            solver.changeColsBounds(len(left), each_column, np.zeros(len(left)), left)
            solver.changeRowsBounds(len(low), each_row, np.minimum(lower, upper), upper)
            is_solved = highs.run(solver, deadline) == highs.OPTIMAL
            # An equal share always fits, should rounding defeat the solver.
            share = np.array(solver.getSolution().col_value) if is_solved else left / (later + 1)
        left = np.maximum(left - share, 0.0)
        by_option = np.zeros(len(totals))
        by_option[is_used] = share
        yield by_option


def _cover_conditions(problem: Problem) -> tuple[Any, Floats, Floats]:
    """Rows and their limits for one round: every target watched, and one level a sensor."""
    count, sensor_count = len(problem.power), len(problem.battery)
    watching = (np.ones(len(problem.watchers)), problem.watchers, problem.watcher_start)
    owning = (np.ones(count), np.arange(count), problem.option_start)
    rows = vstack(
        (
            csr_array(watching, (len(problem.demand), count)),
            csr_array(owning, (sensor_count, count)),
        )
    )
    low = np.concatenate((problem.demand, np.zeros(sensor_count)), dtype=np.float64)
    high = np.concatenate((np.full(len(problem.demand), np.inf), np.ones(sensor_count)))
    return rows.tocsr(), low, high

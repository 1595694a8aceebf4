"""Mehrotra's predictor-corrector method for a packing LP: the most `sum(x)` with `A x ≤ 1`.

A large master's normal equations are dense, so LAPACK solves them many times sooner than HiGHS's
sparse methods do. No proof rests on this: its schedules are cut to fit, and its duals are priced.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from wsnlife.core.arrays import Floats, Indices, Matrix
from wsnlife.core.deadline import Deadline
from wsnlife.core.jit import kernel
from wsnlife.core.threads import WORTH_A_THREAD, both

_MOST_ITERATIONS = 60
_STEP_TO_BOUNDARY = 0.99
# A warm start keeps this far from the boundary, and then saves a third of the iterations.
_RETREAT = 0.1


class Solution(NamedTuple):
    amounts: Floats
    duals: Floats
    work: float = 0.0


def solve_packing(
    matrix: Any, tolerance: float, deadline: Deadline, start: Solution | None = None
) -> Solution:
    """`matrix` is a SciPy array with no empty column. Every iterate is feasible, also the last.

    `start` need not be feasible: it is the solution from before the latest rows and columns.
    """
    by_row, by_column = matrix.tocsr(), matrix.T.tocsr()
    rows, columns = matrix.shape
    # Each cover starts at half of what its most crowded sensor allows, and each dual likewise.
    crowding = (by_row @ np.ones(columns))[by_column.indices]
    amounts = 0.5 / np.maximum.reduceat(crowding, by_column.indptr[:-1])
    duals = np.full(rows, 2 / (by_column @ np.ones(rows)).min())
    if start is not None and start.amounts.any() and start.duals.any():
        fitting = start.amounts / max((by_row @ start.amounts).max(), 1.0)
        amounts = _RETREAT * amounts + (1 - _RETREAT) * fitting
        duals = start.duals + _RETREAT * start.duals.mean()
        duals *= (1 + _RETREAT) / (by_column @ duals).min()
    primal = np.concatenate((amounts, 1 - by_row @ amounts))
    dual = np.concatenate((by_column @ duals - 1, duals))
    work = 0.0
    for _ in range(_MOST_ITERATIONS):
        gap = primal @ dual
        if gap < tolerance * primal[:columns].sum() or deadline.expired:
            break
        newton = _Newton(by_row, by_column, primal, dual)
        work += newton.work
        if newton.factor is None:
            break
        forward, backward = newton.steps(-primal * dual)
        reachable = _moved(primal, forward) @ _moved(dual, backward)
        centre = (reachable / gap) ** 2 * reachable / len(primal)
        forward, backward = newton.steps(centre - primal * dual - forward * backward)
        primal, dual = _moved(primal, forward), _moved(dual, backward)
    return Solution(primal[:columns], dual[columns:], work)


def iteration_work(sizes: Indices, order: int) -> float:
    """For normal equations of this order, summed from sparse vectors of these sizes."""
    summing = _summing_work(sizes)
    threads = 1 if summing / 2 < WORTH_A_THREAD else 2
    return summing / threads + 1.2e-5 * order**3 + 0.008 * order**2 + 300


def _summing_work(sizes: Indices) -> float:
    return 5e-4 * float((sizes**2.0).sum())


def _moved(values: Floats, step: Floats) -> Floats:
    return np.asarray(values + step * _STEP_TO_BOUNDARY / max((-step / values).max(), 1.0))


class _Newton:
    """The normal equations at one iterate, in the rows or in the columns, whichever are fewer."""

    def __init__(self, by_row: Any, by_column: Any, primal: Floats, dual: Floats) -> None:
        from scipy.linalg import lapack

        self._by_row, self._by_column, self._primal, self._dual = by_row, by_column, primal, dual
        rows, columns = by_row.shape
        self._is_wide = rows <= columns
        ratio = primal / dual
        if self._is_wide:
            vectors, weights, diagonal = by_column, ratio[:columns], ratio[columns:]
        else:
            vectors, weights, diagonal = by_row, 1 / ratio[columns:], 1 / ratio[:columns]
        normal = np.diag(diagonal)
        sizes = np.diff(vectors.indptr)
        add = partial(_add_outer_products, vectors.indptr, vectors.indices, vectors.data, weights)
        if _summing_work(sizes) / 2 < WORTH_A_THREAD:
            add(0, len(normal), normal)
        else:  # The upper rows of the triangle are the longer.
            middle = int(0.3 * len(normal))
            both(lambda: add(0, middle, normal), lambda: add(middle, len(normal), normal))
        normal.flat[:: len(normal) + 1] *= 1 + 1e-13
        factor, failure = lapack.dpotrf(normal.T, lower=True, overwrite_a=True, clean=False)
        self.factor = None if failure else factor
        self.work = iteration_work(sizes, len(normal))

    def steps(self, wanted: Floats) -> tuple[Floats, Floats]:
        """The primal and the dual step that change `primal × dual` by this, to first order."""
        from scipy.linalg import lapack

        by_row, by_column, primal, dual = self._by_row, self._by_column, self._primal, self._dual
        columns = by_row.shape[1]
        if self._is_wide:
            scaled = wanted / dual
            side = by_row @ scaled[:columns] + scaled[columns:]
            duals = lapack.dpotrs(self.factor, side, lower=True)[0]
            amounts = scaled[:columns] - primal[:columns] / dual[:columns] * (by_column @ duals)
        else:
            scaled = wanted / primal
            side = scaled[:columns] - by_column @ scaled[columns:]
            amounts = lapack.dpotrs(self.factor, side, lower=True)[0]
            duals = scaled[columns:] + dual[columns:] / primal[columns:] * (by_row @ amounts)
        forward = np.concatenate((amounts, -(by_row @ amounts)))
        return forward, np.concatenate((by_column @ duals, duals))


@kernel
def _add_outer_products(
    starts: Indices,
    places: Indices,
    values: Floats,
    weights: Floats,
    first_row: int,
    end_row: int,
    upper: Matrix[Floats],
) -> None:
    """Add each sparse vector's weighted outer product to these rows of the upper triangle."""
    for vector in range(len(weights)):
        end = np.uint32(starts[vector + 1])
        for first in range(np.uint32(starts[vector]), end):
            if not first_row <= places[first] < end_row:
                continue
            row, scaled = upper[np.uint32(places[first])], weights[vector] * values[first]
            for second in range(np.uint32(first), end):
                row[np.uint32(places[second])] += scaled * values[second]

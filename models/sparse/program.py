"""A linear or integer program, put together from blocks of arrays."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wsnlife.core.arrays import Floats, indices, row_starts
from wsnlife.models.highs import check


@dataclass
class Program:
    """A minimisation over non-negative variables."""

    _columns: list[tuple[Any, ...]] = field(default_factory=list)
    _rows: list[tuple[Any, ...]] = field(default_factory=list)
    _entries: list[tuple[Any, ...]] = field(default_factory=list)

    def variables(
        self, count: int, cost: ArrayLike = 0.0, most: ArrayLike = np.inf, whole: bool = False
    ) -> np.ndarray:
        """Add variables, and return their indices."""
        first = sum(len(costs) for costs, _, _ in self._columns)
        self._columns.append(
            (np.full(count, cost, float), np.full(count, most, float), np.full(count, whole))
        )
        return np.arange(first, first + count)

    def constraints(
        self, count: int, least: ArrayLike = -np.inf, most: ArrayLike = np.inf
    ) -> np.ndarray:
        """Add empty constraints, and return their indices."""
        first = sum(len(lows) for lows, _ in self._rows)
        self._rows.append((np.full(count, least, float), np.full(count, most, float)))
        return np.arange(first, first + count)

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Set coefficients, each at most once. The three arguments broadcast."""
        self._entries.append(np.broadcast_arrays(rows, columns, np.asarray(values, dtype=float)))

    def load(self, solver: Any, relaxed: bool = False) -> Any:
        """Hand the program, or its LP relaxation, to a new solver."""
        (lows, highs), (costs, most, is_whole) = _joined(self._rows), _joined(self._columns)
        rows, columns, values = _joined(self._entries)
        order = np.argsort(columns, kind="stable")
        starts = row_starts(np.bincount(columns, minlength=len(costs)))[:-1]
        none = indices([])
        check(solver.addRows(len(lows), lows, highs, 0, none, none, np.zeros(0)), "the rows")
        matrix = len(order), starts, indices(rows[order]), values[order]
        check(solver.addCols(len(costs), costs, np.zeros(len(costs)), most, *matrix), "the columns")
        if is_whole.any() and not relaxed:
            whole = indices(np.flatnonzero(is_whole))
            kinds = np.ones(len(whole), dtype=np.uint8)
            check(solver.changeColsIntegrality(len(whole), whole, kinds), "the integer variables")
        return solver

    def proven_by(self, duals: Floats, largest: float) -> tuple[float, Floats]:
        """The lower bound that any row duals prove where no variable is above `largest`.

        Also the reduced costs: what a unit of each variable adds to that bound, if positive.
        """
        (lows, highs), (costs, most, _) = _joined(self._rows), _joined(self._columns)
        rows, columns, values = _joined(self._entries)
        sides = np.where(duals > 0, lows, highs)
        duals, sides = (np.where(np.isfinite(sides), part, 0.0) for part in (duals, sides))
        reduced = costs - np.bincount(columns, duals[rows] * values, len(costs))
        return float(duals @ sides + np.minimum(reduced, 0) @ np.minimum(most, largest)), reduced


def _joined(blocks: list[tuple[Any, ...]]) -> list[Any]:
    return [np.concatenate(part) for part in zip(*blocks, strict=True)]

"""The master's covers and rows, and the choice of an LP method for them."""

from collections.abc import Callable

import numpy as np

from wsnlife.colgen.master.blas import one_blas_thread
from wsnlife.colgen.master.interior_point import Solution, iteration_work, solve_packing
from wsnlife.core.arrays import Flags, Floats, indices, row_of_entries, row_starts
from wsnlife.core.deadline import Deadline
from wsnlife.covers.cover_list import IMPROVING, Columns, Covers
from wsnlife.models.sparse.warm_lp import EXACT, TOLERANCE, WarmLP

# With more rows than this, interior point beats the warm simplex method.
_MANY_ROWS = 200
# Sensors this near their limit get a row along with those past it, which saves most re-solves.
_NEARLY_EMPTY = 0.8
_USUAL_ITERATIONS = 15


class Master:
    """Batteries are all 1. A sensor gets a row only once it matters: most never do."""

    def __init__(
        self, columns_of: Callable[[Covers], Columns], sensor_count: int, time_unit: float
    ) -> None:
        self._columns_of, self._time_unit = columns_of, time_unit
        self._columns = columns_of(Covers.of())
        self._simplex = WarmLP(**EXACT)
        self._row_of = np.full(sensor_count, -1, dtype=np.int32)
        self._row_sensors = indices([])
        self._known: set[bytes] = set()
        self._longest: Floats = np.zeros(0)
        self.durations: Floats = np.zeros(0)
        self.prices: Floats = np.zeros(sensor_count)
        """The duals: a cover that costs less than 1 under them can lengthen the schedule."""
        self.loads: Floats = np.zeros(sensor_count)
        self.tolerance = 0.0
        """The relative error of the last solution."""

    @property
    def covers(self) -> Covers:
        return self._columns.covers

    @property
    def row_count(self) -> int:
        return len(self._row_sensors)

    @property
    def is_large(self) -> bool:
        return self.row_count > _MANY_ROWS

    def add(self, covers: Covers) -> int:
        """Add the covers that are new, and return how many were."""
        covers = covers.new_to(self._known)
        if len(covers) == 0:
            return 0
        # A variable is a share of the longest that its cover could run, so no entry is above 1.
        columns = self._columns_of(covers)
        longest = 1 / columns.heaviest_draws
        if not self.is_large:
            rows = self._row_of[columns.sensors]
            has_row, values = rows >= 0, columns.draws * np.repeat(longest, covers.sizes)
            starts = indices(np.concatenate(([0], np.cumsum(has_row)))[covers.starts[:-1]])
            # A column's largest entry is 1, so its limit binds only while that row is missing.
            vectors = starts, rows[has_row], values[has_row]
            self._simplex.add_columns(-longest / self._time_unit, vectors, upper=2.0)
        self._columns += columns
        self._longest = np.concatenate((self._longest, longest))
        self.durations = np.concatenate((self.durations, np.zeros(len(covers))))
        return len(covers)

    def add_improving(self, covers: Covers) -> int:
        """The same for those that can lengthen the schedule."""
        costs = self._columns_of(covers).costs(self.prices)
        return self.add(covers.take(np.flatnonzero(costs < IMPROVING)))

    def constrain(self, sensors: Flags) -> None:
        """Give rows to those of these sensors that have none."""
        added = indices(np.flatnonzero(sensors & (self._row_of < 0)))
        if len(added) == 0:
            return
        first = self.row_count
        self._row_of[added] = np.arange(first, first + len(added))
        self._row_sensors = np.concatenate((self._row_sensors, added))
        if self.is_large:
            return
        rows = self._row_of[self._columns.sensors] - first
        entries = np.flatnonzero(rows >= 0)
        entries = entries[np.argsort(rows[entries], kind="stable")]
        starts = row_starts(np.bincount(rows[entries], minlength=len(added)))[:-1]
        columns = row_of_entries(self.covers.starts)[entries]
        values = self._columns.draws[entries] * self._longest[columns]
        self._simplex.add_rows(np.ones(len(added)), (starts, columns, values))

    def work_with(self, covers: Covers, rows: int) -> float:
        """About the work of a solve by interior point once these covers are added."""
        sizes = np.concatenate((covers.sizes, self.covers.sizes[self.durations > 0]))
        return _USUAL_ITERATIONS * iteration_work(sizes, rows)

    def solve(self, deadline: Deadline, tolerance: float) -> float:
        """Update the durations, loads and prices if the deadline allows. Returns the work."""
        work, simplex = 0.0, self._simplex
        while not deadline.expired:
            if self.is_large:
                durations, duals, more = self._solve_large(deadline, tolerance)
                work, self.tolerance = work + more, tolerance
            elif simplex.solve(deadline):
                durations, work = simplex.values * self._longest, work + simplex.work
                duals = np.maximum(simplex.duals, 0.0) * self._time_unit
            else:
                break
            self.durations, self.loads = durations, self._columns.loads(durations)
            if not (self.loads[self._row_of < 0] > 1 + TOLERANCE).any():
                self.prices = np.zeros(len(self._row_of))
                self.prices[self._row_sensors] = np.where(duals > 1e-14 * duals.sum(), duals, 0.0)
                break
            self.constrain(self.loads > _NEARLY_EMPTY)
        return work

    def _solve_large(self, deadline: Deadline, tolerance: float) -> tuple[Floats, Floats, float]:
        draws = self._columns.matrix()
        has_no_row = draws.T @ (self._row_of >= 0) == 0
        if has_no_row.any():
            self.constrain(draws @ has_no_row > 0)
        matrix = draws.tocsr()[self._row_sensors]
        start = Solution(self.durations, self.prices[self._row_sensors])
        with one_blas_thread():
            durations, duals, work = solve_packing(matrix, tolerance, deadline, start)
        # No cover of an interior solution is quite idle. Those that add up to little are made so.
        shortest_first = np.argsort(durations)
        is_idle = np.cumsum(durations[shortest_first]) < tolerance / 3 * durations.sum()
        durations[shortest_first[is_idle]] = 0.0
        return durations / (matrix @ durations).max(), duals, work + 0.05 * draws.nnz

    def purge(self, keep: float) -> None:
        """Column purging: drop idle covers, the dearest first, until about `keep` are left."""
        costs = self._columns.costs(self.prices)
        dearest = np.argsort(-costs, kind="stable")[: max(0, len(costs) - int(keep))]
        # A cover that costs more than 1 is not in the basis, so the basis stays valid.
        dropped = np.sort(dearest[costs[dearest] > 1 + 1e-6 * (not self.is_large)])
        if not self.is_large:
            self._simplex.drop_columns(dropped)
        self._known.difference_update(cover.tobytes() for cover in self.covers.take(dropped))
        kept = np.delete(np.arange(len(costs)), dropped)
        self._columns, self.durations = self._columns.take(kept), self.durations[kept]
        self._longest = self._longest[kept]

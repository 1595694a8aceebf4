"""The restricted master: the packing LP over the covers found so far, kept warm in HiGHS."""

from typing import Any

import numpy as np

from wsnlife.core.arrays import Flags, Floats, indices, row_of_entries, row_starts
from wsnlife.core.deadline import Deadline
from wsnlife.covers.cover_list import Covers
from wsnlife.covers.problem import Problem
from wsnlife.models import highs

_PRIMAL, _DUAL = 4, 1
_TOLERANCE = 1e-9
_MANY_ROWS = 300
# Sensors this near their limit get a row along with those past it, which saves most re-solves.
_NEARLY_EMPTY = 0.9


class Master:
    """Batteries are all 1. A sensor gets a row only once it matters: most never do."""

    def __init__(self, problem: Problem, time_unit: float) -> None:
        self._options = problem
        self._time_unit = time_unit
        self._draw = np.minimum(problem.power * time_unit, 1e12)
        self._solver = highs.new_solver(
            presolve="off",
            simplex_dual_edge_weight_strategy=highs.DEVEX,
            primal_feasibility_tolerance=_TOLERANCE,
            dual_feasibility_tolerance=_TOLERANCE,
        )
        self._row_of = np.full(len(problem.battery), -1, dtype=np.int32)
        self._row_sensors = indices([])
        self._changes = 0
        self._known: set[bytes] = set()
        self.covers = Covers.of()
        self.durations: Floats = np.zeros(0)
        self.prices: Floats = np.zeros(len(problem.battery))
        """The duals: a cover that costs less than 1 under them can lengthen the schedule."""
        self.central_prices = self.prices
        """Where the duals are not unique, these avoid the extremes, and so guide better."""
        self.loads: Floats = np.zeros(len(problem.battery))

    @property
    def is_large(self) -> bool:
        return len(self._row_sensors) > _MANY_ROWS

    def add(self, covers: Covers) -> int:
        """Add the covers that are new, and return how many were."""
        fresh = []
        for place, cover in enumerate(covers):
            key = cover.tobytes()
            if key not in self._known:
                self._known.add(key)
                fresh.append(place)
        if not fresh:
            return 0
        if len(fresh) < len(covers):
            covers = covers.take(np.array(fresh))
        rows = self._row_of[self._options.sensor[covers.members]]
        has_row = rows >= 0
        starts = indices(np.concatenate(([0], np.cumsum(has_row)))[covers.starts[:-1]])
        count, values = len(covers), self._draw[covers.members[has_row]]
        bounds = np.zeros(count), np.full(count, np.inf)
        matrix = len(values), starts, rows[has_row], values
        highs.check(self._solver.addCols(count, np.full(count, -1.0), *bounds, *matrix), "covers")
        self.covers += covers
        self._changes += count
        self.durations = np.concatenate((self.durations, np.zeros(count)))
        return count

    def constrain(self, sensors: Flags) -> None:
        """Give rows to those of these sensors that have none."""
        added = indices(np.flatnonzero(sensors & (self._row_of < 0)))
        if len(added) == 0:
            return
        self._changes += len(added)
        first = len(self._row_sensors)
        self._row_of[added] = np.arange(first, first + len(added))
        self._row_sensors = np.concatenate((self._row_sensors, added))
        rows = self._row_of[self._options.sensor[self.covers.members]] - first
        entries = np.flatnonzero(rows >= 0)
        entries = entries[np.argsort(rows[entries], kind="stable")]
        starts = row_starts(np.bincount(rows[entries], minlength=len(added)))[:-1]
        columns = row_of_entries(self.covers.starts)[entries]
        matrix = len(entries), starts, columns, self._draw[self.covers.members[entries]]
        limits = np.full(len(added), -np.inf), np.ones(len(added))
        highs.check(self._solver.addRows(len(added), *limits, *matrix), "the batteries")

    def solve(self, deadline: Deadline) -> None:
        """Update the durations, loads and prices, unless the deadline comes first."""
        strategy = _PRIMAL if self.prices.any() else _DUAL
        while True:
            # A warm basis is worth little to a large LP of which much is new.
            is_afresh = self.is_large and self._changes > _MANY_ROWS / 2
            self._changes = 0
            central = self._run_interior_point(deadline) if is_afresh else None
            if not self._run_simplex(strategy, deadline):
                return
            solution = self._solver.getSolution()
            self.durations = np.maximum(solution.col_value, 0.0) * self._time_unit
            self.loads = self.covers.loads(self._options, self.durations)
            if not (self.loads[self._row_of < 0] > 1 + _TOLERANCE).any():
                break
            self.constrain(self.loads > _NEARLY_EMPTY)
            strategy = _DUAL
        self.prices = self._prices_of(solution)
        self.central_prices = self.prices if central is None else central

    def _run_interior_point(self, deadline: Deadline) -> Floats | None:
        """Leave a basis that is about optimal, and return the prices from before the crossover."""
        solver = self._solver
        highs.configure(solver, solver="ipm", run_crossover="off", ipm_optimality_tolerance=1e-7)
        if highs.run(solver, deadline) != highs.OPTIMAL:
            return None
        solution = solver.getSolution()
        solver.crossover(solution)
        return self._prices_of(solution)

    def _run_simplex(self, strategy: int, deadline: Deadline) -> bool:
        highs.configure(self._solver, solver="simplex", simplex_strategy=strategy)
        status = highs.run(self._solver, deadline)
        if status != highs.OPTIMAL and not deadline.expired:
            # Very uneven draws can make the LP look unbounded. No cover runs past the time unit,
            # which is a bound, so this cap never binds.
            count = len(self.covers)
            caps = indices(np.arange(count)), np.zeros(count), np.full(count, 2.0)
            highs.check(self._solver.changeColsBounds(count, *caps), "to cap the durations")
            self._solver.clearSolver()
            highs.configure(self._solver, simplex_strategy=_DUAL)
            status = highs.run(self._solver, deadline)
        return bool(status == highs.OPTIMAL)

    def _prices_of(self, solution: Any) -> Floats:
        duals = np.negative(solution.row_dual)
        prices = np.zeros(len(self._row_of))
        prices[self._row_sensors] = np.where(duals > 1e-14, duals * self._time_unit, 0.0)
        return prices

    def forget_dear_covers(self, keep: int) -> None:
        """Drop idle covers, the dearest first, until about `keep` are left."""
        costs = self.covers.costs(self.prices[self._options.sensor] * self._options.power)
        dearest = np.argsort(-costs, kind="stable")[: max(0, len(costs) - keep)]
        # A cover that costs more than 1 is not in the basis, so the basis stays valid.
        dropped = indices(np.sort(dearest[costs[dearest] > 1 + 1e-6]))
        highs.check(self._solver.deleteCols(len(dropped), dropped), "to drop covers")
        self._known.difference_update(cover.tobytes() for cover in self.covers.take(dropped))
        kept = np.delete(np.arange(len(costs)), dropped)
        self.covers, self.durations = self.covers.take(kept), self.durations[kept]

"""The packing LP in which each sensor blends its configurations, instead of spending energy.

A row for each option keeps the covers' rounds within those of the configurations. Both kinds of
column are generated. It sees both what a cover wastes and what a battery cannot spend.
"""

import numpy as np

from wsnlife.colgen.coverage.search import CoverageSearch
from wsnlife.core.arrays import Floats, indices, row_of_entries, row_starts
from wsnlife.covers.cover_list import Covers
from wsnlife.covers.rounds import FULL
from wsnlife.models.sparse.configurations import list_configurations
from wsnlife.models.sparse.warm_lp import WarmLP

_COLUMNS_PER_ROW = 10


class ConfigurationLP:
    """Only the given sensors have configurations. The others keep their energy rows."""

    def __init__(self, search: CoverageSearch, sensors: np.ndarray) -> None:
        from scipy.sparse import block_diag

        self._search, problem = search, search.problem
        listed = list_configurations(problem, sensors)
        # Where a sensor's are not listed, these corners give just its energy row.
        blocks = [
            np.diag(FULL / problem.power[own]) if rows is None else rows for own, rows, _ in listed
        ]
        self.sensors, self._options = sensors, np.concatenate([each.options for each in listed])
        self._rounds = block_diag(blocks, format="csr", dtype=np.float64)
        self._rounds.eliminate_zeros()
        self._first = row_starts([len(block) for block in blocks])
        self.owner = row_of_entries(self._first)
        """By configuration: its sensor's place in `sensors`."""
        self.is_listed = np.array([each.rounds is not None for each in listed])
        # The options' rows come first, and then a row for every sensor.
        self._row_of, self._entry = len(self._options) + problem.sensor, problem.power.copy()
        self._row_of[self._options], self._entry[self._options] = np.arange(len(self._options)), 1.0
        limits = np.append(np.zeros(len(self._options)), np.full(len(problem.battery), FULL))
        limits[len(self._options) + sensors] = 1.0
        self._lp = WarmLP()
        self._lp.add_rows(limits)
        # Where levels nest, a round at one serves for the one below.
        below = self._row_of[
            np.concatenate([own[: -1 if nests else 0] for own, _, nests in listed])
        ]
        ends = np.column_stack((below, below + 1)).ravel()
        starts, signs = 2 * np.arange(len(below)), np.tile([-1.0, 1.0], len(below))
        self._lp.add_columns(0.0, (starts, ends, signs))
        self._below = below
        self._known: set[bytes] = set()
        self.covers, self._cover_columns = Covers.of(), indices([])
        self._column_of = np.full(len(self.owner), -1)
        self._is_open = np.ones(len(self.owner), dtype=np.bool_)
        self._duals = np.zeros(0)
        self.cost: Floats = np.zeros(len(problem.power))
        """By option: the duals. A cover that costs less than 1 can add rounds."""

    @property
    def has_many_columns(self) -> bool:
        """Whether so many that a new LP would be quicker."""
        rows, columns = self._lp.shape
        return columns > _COLUMNS_PER_ROW * rows

    @property
    def counts(self) -> Floats:
        """By cover."""
        return self._lp.values_of(self._cover_columns)

    @property
    def blend(self) -> Floats:
        """By configuration."""
        return self._lp.values_of(self._column_of)

    def worth(self, cost: Floats) -> Floats:
        """By sensor: the most that its battery can earn at these costs, which rise with power."""
        problem = self._search.problem
        worth = np.zeros(len(problem.battery))
        np.maximum.at(worth, problem.sensor, FULL * cost / problem.power)
        values = self._rounds @ cost[self._options]
        worth[self.sensors] = np.maximum.reduceat(values, self._first[:-1])
        return worth

    def add_covers(self, covers: Covers) -> int:
        covers = covers.new_to(self._known)
        entries = self._row_of[covers.members], self._entry[covers.members]
        columns = self._lp.add_columns(-1.0, (covers.starts[:-1], *entries))
        self.covers += covers
        self._cover_columns = np.append(self._cover_columns, columns)
        return len(covers)

    def add_configurations(self, cost: Floats | None = None) -> int:
        """Each sensor's best under these costs, or under the duals if that can add rounds."""
        values = self._rounds @ (self.cost if cost is None else cost)[self._options]
        if cost is None:
            values -= self._duals[len(self._options) + self.sensors[self.owner]]
        values[~self._is_open | (self._column_of >= 0)] = 0.0
        is_best = (values > 1e-7) & (
            values == np.maximum.reduceat(values, self._first[:-1])[self.owner]
        )
        chosen = np.flatnonzero(is_best)
        chosen = chosen[np.diff(self.owner[chosen], prepend=-1) > 0]
        block = self._rounds[chosen]
        rows = np.insert(
            block.indices, block.indptr[1:], len(self._options) + self.sensors[self.owner[chosen]]
        )
        entries = np.insert(-block.data, block.indptr[1:], 1.0)
        starts = block.indptr[:-1] + np.arange(len(chosen))
        self._column_of[chosen] = self._lp.add_columns(0.0, (starts, rows, entries))
        return len(chosen)

    def fix_configuration(self, configuration: int, share: int) -> None:
        """At 1 it is its sensor's only one, and at 0 it is not used."""
        owner = self.owner[configuration]
        self._is_open[self._first[owner] : self._first[owner + 1]] = not share
        self._lp.limit_columns(self._column_of[[configuration]], share, share)

    def release(self) -> None:
        """Undo all fixing."""
        self._is_open[:] = True
        self._lp.limit_columns(np.arange(self._lp.shape[1]), 0.0, np.inf)

    def solve(self) -> bool:
        """Return whether there is a solution."""
        is_solved = self._lp.solve(self._search.deadline)
        self._search.charge(1_000 + 1.2 * self._lp.work + 0.005 * self._rounds.nnz)
        if not is_solved:
            return False
        self._duals = duals = np.maximum(self._lp.duals, 0.0)
        while (duals[self._below] > duals[self._below + 1]).any():  # By rounding alone.
            duals[self._below + 1] = np.maximum(duals[self._below], duals[self._below + 1])
        self.cost = duals[self._row_of] * self._entry
        return True

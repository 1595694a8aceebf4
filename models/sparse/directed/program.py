"""The aggregated LP for a radio, in which two routes cannot share a relay in opposite directions.

A connected cover has a tree that grows out from the root. With times as shares of the lifetime,
`u` for an option and `x` for an arc, the LP minimises the highest load `m` of a battery:

    energy:    Σ draw × u  ≤  m                           for each sensor
    entering:  Σ x into it  ≤  Σ u                        for each sensor
    root:      Σ x from it  ≤  1                          where there is no base
    cut:       Σ x into S  +  Σ u watching from outside S  ≥  1   for a target and a set S

Where S is empty, the cut asks for the target's demand. Any weights on the last two kinds of row
give prices, so an inexact solution is still a proof. In rounds, each battery has its Chvátal–Gomory
cuts as further energy rows, and is worth only what its best configuration earns.
"""

from typing import Any, NamedTuple

import numpy as np

from wsnlife.core.arrays import Floats, Indices, indices, row_of_entries, take_rows
from wsnlife.core.threads import both
from wsnlife.covers.problem import Problem
from wsnlife.covers.rounds import FULL
from wsnlife.covers.task import Cuts
from wsnlife.models.sparse.configurations import list_configurations
from wsnlife.models.sparse.directed.arcs import arcs_of
from wsnlife.models.sparse.directed.separation import thin_sets
from wsnlife.models.sparse.first_order import Point, iterate

# A cut is dropped once it has had no weight after so many solves in a row.
_MOST_IDLE = 2


class Proof(NamedTuple):
    prices: Floats
    """Every cover costs at least 1 under these."""
    bound: float
    """Their sum, or less in rounds."""
    cuts: Cuts


class DirectedLP:
    def __init__(self, problem: Problem, lifetime: float, in_rounds: bool) -> None:
        """Every battery is 1. `lifetime` is a guess, which only scales the LP."""
        from scipy.sparse import block_array, csr_array, vstack

        self._problem, self._draw = problem, problem.power * lifetime
        self._anchor = int(np.argmin(np.diff(problem.watcher_start)))
        self._arcs = arcs = arcs_of(problem, self._anchor)
        count, options = len(problem.battery), len(problem.power)
        self._owns, self._heads = _marks(problem.sensor, count), _marks(arcs.head, count)
        tails = _marks(arcs.tail, count + 1)
        self._tails, from_root = tails[:count], tails[[count]] * (not problem.has_base)
        entries = np.ones(len(problem.watchers)), problem.watchers, problem.watcher_start
        self._watchers = csr_array(entries, shape=(len(problem.demand), options))
        several = np.flatnonzero(np.diff(problem.option_start) > 1)
        self._configurations = list_configurations(problem, several) if in_rounds else []
        energy = self._owns * self._draw
        if in_rounds:
            energy = vstack((energy, _rounded_draws(problem) * lifetime), format="csr")
        scale = 1 / np.maximum(energy.max(axis=1).toarray().ravel(), 1.0)
        energy = energy * scale[:, np.newaxis]
        self._fixed = block_array(
            [
                [-energy, None, csr_array(scale[:, np.newaxis])],
                [self._owns, -self._heads, None],
                [None, -from_root, None],
            ],
            format="csr",
        )
        self._cost = np.append(np.zeros(options + len(arcs.tail)), scale[:count].sum())
        self._targets, self._idle = indices([]), np.zeros(0)
        self._sets, self._rows = csr_array((0, count)), csr_array((0, len(self._cost)))
        """These four are by cut."""
        self._point = Point(np.zeros(len(self._cost)), np.zeros(self._fixed.shape[0]))
        self._mean = self._point.values
        self.work = 0.0
        every = indices(np.arange(len(problem.demand)))
        watching = self._watchers @ self._owns.T
        for sets in watching * 0, watching, watching + watching @ self._heads @ self._tails.T:
            self._add(every, sets > 0)

    def solve_and_cut(self, iterations: int, targets: Indices, hops: Indices) -> int:
        """Look within so many hops of each target for a cut, and return how many are found.

        The cuts are to the solutions so far, so that a second thread can find them meanwhile.
        """
        from scipy.sparse import csr_array, vstack

        matrix = vstack((self._fixed, self._rows), format="csr")
        limits = np.concatenate((np.zeros(self._fixed.shape[0] - 1), [-1.0], self._asked))
        times, capacity = self._central_times()
        self._point, found = both(
            lambda: iterate(matrix, self._cost, limits, self._point, iterations),
            lambda: thin_sets(self._problem, self._arcs, times, capacity, targets, hops),
        )
        self._mean = (self._mean + self._point.values) / 2
        solving = (iterations + 10) * (20 + (matrix.nnz + 3 * sum(matrix.shape)) / 500)
        self.work += 5_000 + max(solving, found.visits / 100)
        self._drop_idle_cuts()
        entries = np.ones(len(found.members), dtype=np.bool_), found.members, found.starts
        shape = len(found.targets), len(self._problem.battery)
        self._add(found.targets, csr_array(entries, shape=shape))
        return len(found.targets)

    def proof(self) -> Proof | None:
        """The bound that the cuts show at their present weights.

        An option earns the weight of its cuts, and that of its sensor's heaviest entering arc. The
        options of a cover earn what the cuts ask for, and each costs at least what it earns.
        """
        problem, arcs, weights = self._problem, self._arcs, self._weights
        root_weight = 0.0 if problem.has_base else float(self._point.duals[-len(weights) - 1])
        asked = float(weights @ self._asked)
        if asked - root_weight <= asked / 100:  # Rounding errors would count for too much.
            return None
        earned, carried = np.split((weights @ self._rows)[:-1], [len(problem.power)])
        carried[arcs.tail == len(problem.battery)] -= root_weight
        heaviest, prices = np.zeros((2, len(problem.battery)))
        np.maximum.at(heaviest, arcs.head, carried)
        earned = (earned + heaviest[problem.sensor]) / ((asked - root_weight) * (1 - 1e-11))
        np.maximum.at(prices, problem.sensor, earned / problem.power)
        worth = prices.copy()
        for options, rounds, _ in self._configurations:
            if rounds is not None:
                worth[problem.sensor[options[0]]] = (rounds @ earned[options]).max()
        used = np.flatnonzero(weights)
        cuts = Cuts(self._targets[used], self._sets[used], weights[used], self._anchor, root_weight)
        return Proof(prices, float(worth.sum()), cuts)

    def _drop_idle_cuts(self) -> None:
        self._idle = np.where(self._weights > 0, 0, self._idle + 1)
        kept = (self._idle < _MOST_IDLE) | (np.diff(self._sets.indptr) == 0)
        duals = np.append(self._point.duals[: -len(kept)], self._weights[kept])
        self._point = self._point._replace(duals=duals)
        self._targets, self._idle = self._targets[kept], self._idle[kept]
        self._sets, self._rows = self._sets[kept], self._rows[kept]

    @property
    def _weights(self) -> Floats:
        return self._point.duals[self._fixed.shape[0] :]

    @property
    def _asked(self) -> Floats:
        is_empty = np.diff(self._sets.indptr) == 0
        return np.where(is_empty, self._problem.demand[self._targets], 1.0)

    def _central_times(self) -> tuple[Floats, Floats]:
        """The mean of late solutions, with spare energy spread evenly. Its cuts are deeper."""
        problem, arcs, count = self._problem, self._arcs, len(self._problem.battery)
        times, carried, highest = np.split(self._mean, [len(problem.power), len(self._mean) - 1])
        spare = np.maximum(highest - self._owns @ (times * self._draw), 0.0)
        spare /= np.maximum(np.diff(problem.option_start), 1)
        times = times + spare[problem.sensor] / self._draw
        unused = np.maximum(self._owns @ times - self._heads @ carried, 0.0)
        unused /= np.maximum(np.diff(arcs.start), 1)
        return times, carried + unused[arcs.head] * (problem.has_base | (arcs.tail < count))

    def _add(self, targets: Indices, sets: Any) -> None:
        from scipy.sparse import csr_array, hstack, vstack

        outside = self._watchers[targets] > sets @ self._owns
        entering = sets @ self._heads > sets @ self._tails
        rows = hstack((outside, entering, csr_array((len(targets), 1))), format="csr")
        self._rows = vstack((self._rows, rows), format="csr")
        self._sets = vstack((self._sets, sets), format="csr")
        self._targets = np.append(self._targets, targets)
        self._idle = np.append(self._idle, np.zeros(len(targets)))
        duals = np.append(self._point.duals, np.zeros(len(targets)))
        self._point = self._point._replace(duals=duals)


def _rounded_draws(problem: Problem) -> Any:
    """Chvátal–Gomory cuts: for each option, its battery's row over its draw, and rounded down."""
    from scipy.sparse import csr_array

    options = indices(np.arange(len(problem.power)))
    starts, own = take_rows(problem.option_start, options, problem.sensor)
    divisors = problem.power[row_of_entries(starts)]
    shares = np.floor(problem.power[own] / divisors) / np.maximum(np.floor(FULL / divisors), 1)
    cuts = csr_array((shares, own, starts), shape=(len(options), len(options)))
    return cuts[np.flatnonzero(np.diff(starts) > 1)]


def _marks(owners: Indices, count: int) -> Any:
    """A sparse array with a column for each item, and a 1 in the row of its owner."""
    from scipy.sparse import csr_array

    places = owners, np.arange(len(owners))
    return csr_array((np.ones(len(owners)), places), shape=(count, len(owners)))

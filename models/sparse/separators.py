"""Finds separators: sets of options of which every connected cover holds at least one.

Cut the network between a target's watchers and the root. A cover then has a watcher on the root's
side, or an awake sensor on the cut. With no base, the watchers of one target serve as the root.
"""

import numpy as np

from wsnlife.core.arrays import Floats, Indices, indices, row_of_entries
from wsnlife.covers.problem import Problem, watchers_of

# SciPy's maximum flow takes whole numbers. The lifetime counts as this many.
_UNIT = 1_000_000


class Separation:
    """Minimum cuts in the network whose capacities are the options' portions of the lifetime.

    A sensor is an entrance and an exit, joined by its awake time. Links join exits to entrances.
    """

    def __init__(self, problem: Problem, portions: Floats) -> None:
        from scipy.sparse import coo_array

        self._problem, self._portions = problem, portions
        count = len(problem.battery)
        sensors, self._source, self._sink = np.arange(count), 2 * count, 2 * count + 1
        tails, heads = row_of_entries(problem.link_start), problem.links
        is_link = (tails < count) & (heads < count)
        self._beside_base = heads[tails == count]
        arcs = (
            (np.full(count, self._source), sensors, np.ones(count)),
            (sensors, count + sensors, self._time_of(slice(None))),
            (count + tails[is_link], heads[is_link], np.full(is_link.sum(), 2.0)),
            (count + sensors, np.full(count, self._sink), np.ones(count)),
        )
        rows, columns, room = (np.concatenate(part) for part in zip(*arcs, strict=True))
        entries = _capacities(room), (indices(rows), indices(columns))
        self._graph = coo_array(entries, shape=(self._sink + 1,) * 2).tocsr()
        self._graph.sort_indices()

    def ring_times(self) -> Floats:
        """By target: the awake time of the sensors one link beyond its watchers."""
        from scipy.sparse import csr_array

        problem, count = self._problem, len(self._problem.battery) + 1
        pairs = row_of_entries(problem.watcher_start), problem.sensor[problem.watchers]
        watches = csr_array((np.ones(len(problem.watchers)), pairs), (len(problem.demand), count))
        links = row_of_entries(problem.link_start), problem.links
        linked = csr_array((np.ones(len(problem.links)), links), (count, count))
        is_ring = (watches @ linked > 0) > (watches > 0)
        # A watcher beside the base needs no ring.
        return np.asarray(is_ring @ np.append(self._time_of(slice(None)), 1.0))

    def thin_separators(self, target: int, anchor: int) -> list[Indices]:
        """Separators for `target` that run for less than the lifetime: the cuts nearest each end.

        With no base, the watchers of `anchor` are the root.
        """
        from scipy.sparse.csgraph import breadth_first_order, maximum_flow

        problem, graph, count = self._problem, self._graph, len(self._problem.battery)
        watchers, anchors = watchers_of(problem, target), watchers_of(problem, anchor)
        from_root = np.zeros(count) if problem.has_base else self._time_of(anchors)
        from_root[self._beside_base] = 2.0
        graph.data[graph.indptr[self._source] :] = _capacities(from_root)
        graph.data[graph.indptr[count + 1 : 2 * count + 1] - 1] = _capacities(
            self._time_of(watchers)
        )
        flow = maximum_flow(graph, self._source, self._sink)
        if flow.flow_value >= _UNIT * (1 - 1e-4):
            return []
        residual, separators = (graph - flow.flow) > 0, []
        for arcs, end in (residual, self._source), (residual.T.tocsr(), self._sink):
            is_near = np.full(self._sink + 1, end == self._sink)
            is_near[breadth_first_order(arcs, end, return_predecessors=False)] = end == self._source
            has_entered, has_left = is_near[problem.sensor], is_near[count + problem.sensor]
            is_member = has_entered & ~has_left
            is_member[watchers] |= has_left[watchers]
            if not problem.has_base:
                is_member[anchors] |= ~has_entered[anchors]
            separators.append(indices(np.flatnonzero(is_member)))
        return [separator for separator in separators if len(separator)]

    def _time_of(self, options: Indices | slice) -> Floats:
        owners, count = self._problem.sensor[options], len(self._problem.battery)
        return np.asarray(np.bincount(owners, self._portions[options], count), dtype=np.float64)


def _capacities(room: np.ndarray) -> Indices:
    return indices(np.ceil(np.clip(room, 0.0, 2.0) * _UNIT))

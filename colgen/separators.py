"""Finds separators: sets of options of which every connected cover holds at least one.

Cut the network between a target's watchers and the root. A cover then has a watcher on the root's
side, or an awake sensor on the cut. With no base, the watchers of one target serve as the root.
"""

import numpy as np

from wsnlife.core.arrays import Floats, Indices, indices, row_of_entries
from wsnlife.covers.problem import Problem, watchers_of

# SciPy's maximum flow takes whole numbers. The lifetime counts as this many.
_UNIT = 1_000_000


def thin_separator(problem: Problem, shares: Floats, target: int, anchor: int) -> Indices | None:
    """A separator for `target` whose options run for less than the lifetime, if there is one.

    `shares` is each option's time over the lifetime; `anchor` is the root's target, if needed.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    count = len(problem.battery)
    sensors, sensor = np.arange(count), problem.sensor

    def time_of(chosen: Indices | slice) -> Floats:
        return np.asarray(np.bincount(sensor[chosen], shares[chosen], count), dtype=np.float64)

    # A sensor is an entrance and an exit, joined by its awake time. Links join exits to entrances.
    entrance, exit_, source, sink = sensors, count + sensors, 2 * count, 2 * count + 1
    tails, heads = row_of_entries(problem.link_start), problem.links
    is_link = (tails < count) & (heads < count)
    from_root = np.zeros(count) if problem.has_base else time_of(watchers_of(problem, anchor))
    from_root[heads[tails == count]] = 2.0
    arcs = (
        (np.full(count, source), entrance, from_root),
        (entrance, exit_, time_of(slice(None))),
        (exit_[tails[is_link]], entrance[heads[is_link]], np.full(is_link.sum(), 2.0)),
        (exit_, np.full(count, sink), time_of(watchers_of(problem, target))),
    )
    rows, columns, room = (np.concatenate(part) for part in zip(*arcs, strict=True))
    capacity = indices(np.ceil(np.clip(room, 0.0, 2.0) * _UNIT))
    graph = coo_array((capacity, (indices(rows), indices(columns))), shape=(sink + 1,) * 2).tocsr()
    flow = maximum_flow(graph, source, sink)
    if flow.flow_value >= _UNIT:
        return None
    is_near = np.zeros(sink + 1, dtype=np.bool_)
    is_near[breadth_first_order((graph - flow.flow) > 0, source, return_predecessors=False)] = True
    is_member = (is_near[entrance] & ~is_near[exit_])[sensor]
    watchers = watchers_of(problem, target)
    is_member[watchers[is_near[exit_[sensor[watchers]]]]] = True
    if not problem.has_base:
        watchers = watchers_of(problem, anchor)
        is_member[watchers[~is_near[entrance[sensor[watchers]]]]] = True
    return indices(np.flatnonzero(is_member))

"""The routing trees of connected covers."""

from collections.abc import Iterator, Sequence

import numpy as np

from wsnlife.core.arrays import Indices, indices, row_of_entries, row_starts, take_rows
from wsnlife.covers.problem import Problem

_CELLS_PER_BATCH = 1 << 20


def next_hops(problem: Problem, awake: Indices) -> dict[int, int]:
    """Each awake sensor's next node on a path of fewest hops to the base, or to the first one."""
    sensors, hops = next(routing_trees(problem, [awake]))
    return dict(zip(sensors.tolist(), hops.tolist(), strict=True))


def routing_trees(problem: Problem, covers: Sequence[Indices]) -> Iterator[tuple[Indices, Indices]]:
    """For the awake sensors of each cover: those that have a next hop, nearest first, and the hops.

    Many covers are searched at once, which takes a fraction of the time.
    """
    node_count = len(problem.battery) + 1
    links_per_cover = len(problem.links) * max(map(len, covers), default=0) // node_count
    batch = max(1, _CELLS_PER_BATCH // max(node_count, links_per_cover))
    for first in range(0, len(covers), batch):
        yield from _search(problem, covers[first : first + batch])


def _search(problem: Problem, covers: Sequence[Indices]) -> Iterator[tuple[Indices, Indices]]:
    """One breadth-first search over (cover, node) pairs, from a source joined to every root."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    node_count = len(problem.battery) + 1
    base = indices([node_count - 1] * problem.has_base)
    nodes = np.concatenate([part for awake in covers for part in (base, awake)])
    cover_start = row_starts([len(base) + len(awake) for awake in covers])
    cover, source = row_of_entries(cover_start), len(nodes)
    vertex_of = np.full(len(covers) * node_count, -1, dtype=np.int32)
    vertex_of[cover * node_count + nodes] = np.arange(source)
    starts, near = take_rows(problem.link_start, problem.links, nodes)
    heads = vertex_of[np.repeat(cover * node_count, np.diff(starts)) + near]
    awake_links = np.flatnonzero(heads >= 0)
    roots = cover_start[:-1][np.diff(cover_start) > 0]
    heads = np.append(heads[awake_links], roots)
    starts = indices(np.append(np.searchsorted(awake_links, starts), len(heads)))
    graph = csr_array((np.ones(len(heads)), heads, starts), shape=(source + 1,) * 2)
    order, parent = breadth_first_order(graph, source)
    routed = order[1 + len(roots) :]
    routed = routed[np.argsort(cover[routed], kind="stable")]
    cuts = np.searchsorted(cover[routed], np.arange(1, len(covers)))
    return zip(np.split(nodes[routed], cuts), np.split(nodes[parent[routed]], cuts), strict=True)

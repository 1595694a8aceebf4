"""Rules out cheap covers by enumeration, where covers are so small that an LP bounds them badly.

It asks only for one watcher of each target, which every cover under full coverage has.
"""

from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Flags, Floats, row_of_entries
from wsnlife.core.deadline import Deadline
from wsnlife.covers.problem import Problem

_LEAST_DENSITY = 0.2
_MOST_CELLS = 1_000_000
_CELLS_PER_BATCH = 200_000
# In nodes times cells: about as long as the integer program would take instead.
_MOST_WORK = 1e11


class _Nodes(NamedTuple):
    """Partial covers, one to a row."""

    unwatched: Flags
    is_open: Flags
    budget: Floats

    def take(self, rows: slice) -> "_Nodes":
        return _Nodes(self.unwatched[rows], self.is_open[rows], self.budget[rows])


def no_cover_is_cheaper(problem: Problem, costs: Floats, wanted: float, deadline: Deadline) -> bool:
    """True is a proof. False says nothing: there is one, or this search does not suit."""
    shape = len(costs), len(problem.demand)
    cells, is_partial = shape[0] * shape[1], problem.required < shape[1]
    if is_partial or not 0 < cells <= min(_MOST_CELLS, len(problem.targets) / _LEAST_DENSITY):
        return False
    order = np.argsort(costs, kind="stable")
    watches = np.zeros(shape, dtype=np.bool_)
    watches[row_of_entries(problem.target_start), problem.targets] = True
    watches, costs = watches[order], costs[order]
    everything = np.ones((1, shape[1]), dtype=np.bool_), np.ones((1, shape[0]), dtype=np.bool_)
    waiting, work = [_Nodes(*everything, np.array([wanted]))], 0
    batch = max(1, _CELLS_PER_BATCH // sum(shape))
    while waiting:
        nodes = waiting.pop()
        if len(nodes.budget) > batch:
            waiting.append(nodes.take(slice(batch, None)))
            nodes = nodes.take(slice(batch))
        work += len(nodes.budget) * cells
        if deadline.expired or work > _MOST_WORK or not nodes.unwatched.any(axis=1).all():
            return False
        if len((children := _children(nodes, watches, costs)).budget):
            waiting.append(children)
    return True


def _children(nodes: _Nodes, watches: Flags, costs: Floats) -> _Nodes:
    """Take each open watcher of the target that has fewest, and close the ones before it."""
    counting = watches.astype(np.float32)  # Exact for these counts, and the fastest product.
    unwatched, budget = nodes.unwatched.astype(np.float32), nodes.budget[:, np.newaxis]
    gain = unwatched @ counting.T
    is_open = nodes.is_open & (gain > 0) & (costs < budget)
    # What an option leaves unwatched takes another option, at no less than the best rate.
    left = unwatched.sum(axis=1, keepdims=True) - gain
    open_costs = np.where(is_open, costs, budget)
    rate = (open_costs / np.maximum(gain, 1)).min(
        axis=1, keepdims=True, where=is_open, initial=1e99
    )
    further = np.maximum(left * rate, (left > 0) * open_costs.min(axis=1, keepdims=True))
    is_open &= costs + further < budget
    choices = np.where(nodes.unwatched, is_open.astype(np.float32) @ counting, np.inf)
    branches = is_open & watches.T[choices.argmin(axis=1)]
    node, option = np.nonzero(branches)
    is_closed = branches[node] & (np.arange(len(costs)) <= option[:, np.newaxis])
    return _Nodes(
        nodes.unwatched[node] & ~watches[option],
        is_open[node] & ~is_closed,
        nodes.budget[node] - costs[option],
    )

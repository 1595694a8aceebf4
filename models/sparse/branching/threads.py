"""Shares a long search between two threads, which meet at set counts of work."""

from typing import NamedTuple

import numpy as np

from wsnlife.core.deadline import Deadline
from wsnlife.core.jit import WORK_PER_CALL
from wsnlife.core.threads import both
from wsnlife.models.sparse.branching.simplex import Basis, Lp, Pivot, new_basis, new_pivot
from wsnlife.models.sparse.branching.tree import (
    DEPTH,
    TOP,
    Tree,
    hand_over,
    new_tree,
    search_tree,
    share_cutoff,
)

_WORK_ALONE = 8_000.0
"""Most searches end sooner. By then, the first thread has pseudo-costs to pass on."""
_LEAST_INTERVAL, _INTERVAL_SHARE = 2_000.0, 0.04
"""The work between meetings, as a share of that so far. A thread without nodes waits so long."""


class Searcher(NamedTuple):
    """One thread's part of the search."""

    basis: Basis
    pivot: Pivot
    tree: Tree

    @classmethod
    def at_root(cls, lp: Lp, cutoff: float) -> "Searcher":
        basis = new_basis(lp)
        return cls(basis, new_pivot(basis), new_tree(lp, basis, cutoff))

    @property
    def open_nodes(self) -> int:
        return int(self.tree.counts[DEPTH] - self.tree.counts[TOP] + 1)


def search_from_root(
    lp: Lp, cutoff: float, most_work: float, deadline: Deadline
) -> tuple[list[Searcher], float]:
    """Returns the searchers as they stop, and the work, in which two threads at once count once."""
    searchers, work = [Searcher.at_root(lp, cutoff)], 0.0
    while any(it.open_nodes for it in searchers) and work < most_work and not deadline.expired:
        if work >= _WORK_ALONE:
            _meet(lp, searchers)
        interval = min(max(_INTERVAL_SHARE * work, _LEAST_INTERVAL), WORK_PER_CALL)
        work = _advance(lp, searchers, work, min(work + interval, most_work))
    return searchers, work


def _meet(lp: Lp, searchers: list[Searcher]) -> None:
    """A searcher without nodes gets the other's highest, which is likely to be the most work."""
    if len(searchers) == 1:
        searchers.append(Searcher.at_root(lp, np.inf))
        searchers[1].tree.counts[DEPTH] = -1
    idle, busy = sorted(searchers, key=lambda it: it.open_nodes)
    share_cutoff(idle.tree, busy.tree)
    if idle.open_nodes == 0 and busy.open_nodes > 1:
        hand_over(busy.tree, idle.tree, idle.basis)
        if busy.tree.tries[:, -1].sum() > 2 * idle.tree.tries[:, -1].sum():
            idle.tree.gains[:], idle.tree.tries[:] = busy.tree.gains, busy.tree.tries


def _advance(lp: Lp, searchers: list[Searcher], work: float, until: float) -> float:
    def advance(searcher: Searcher) -> float:
        searcher.pivot.work[0] = work
        search_tree(lp, *searcher, float(until))
        return float(searcher.pivot.work[0])

    first, *others = (it for it in searchers if it.open_nodes)
    return max(both(lambda: advance(first), lambda: advance(*others))) if others else advance(first)

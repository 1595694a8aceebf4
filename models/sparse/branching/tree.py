"""Depth-first branch and bound on binary columns, with pseudo-costs and reduced-cost fixing.

A node is closed only on its Lagrangian bound, so an error of the simplex method cannot cause a
false bound. It can only leave `LOWEST` below the cutoff.
"""

from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Floats, Indices, Matrix
from wsnlife.core.jit import inlined, kernel, subroutine, vectorised, wide
from wsnlife.models.sparse.branching.simplex import (
    NONE,
    PAUSED,
    SOLVED,
    Basis,
    Lp,
    Pivot,
    optimise,
    proven_bound,
    start_from_slacks,
)

# The places in `Tree.counts` and `Tree.bounds`.
DEPTH, TOP, FOUND = 0, 1, 2
CUTOFF, LOWEST, BEST = 0, 1, 2
TIE = 1e-10
"""A node within this share of the cutoff is closed."""
_WHOLE = 1e-6
_MOST_DEPTH, _MOST_STACKED = 200, 8_000_000
_SOLUTIONS_WANTED, _MOST_SOLUTIONS = 20, 30
"""Column generation gains from many, so the first cutoff stays until so many are found."""
_NEARLY_TIED = 1e-7


class Tree(NamedTuple):
    counts: Indices
    """The open nodes lie from `TOP` to `DEPTH`. Those above were handed to another tree."""
    bounds: Floats
    """The cutoff, the least bound of a closed node, and the least of the cutoff and all costs."""
    branch: Indices
    """By depth: the column that is branched on, with its value and the bound before that."""
    share: Floats
    before: Floats
    figures: Matrix[Floats]
    """By depth: the basis that the branch to 0 will start from."""
    places: Matrix[Indices]
    inverses: Floats
    inverse_start: Indices
    gains: Matrix[Floats]
    """By way and column: the sum of the bound's rises per unit. The last is for all columns."""
    tries: Matrix[Floats]
    first_guess: Floats
    """By column: its rise against that of the average column."""
    solutions: Matrix[Floats]
    """Once they fill it, each new one takes the last row."""


def new_tree(lp: Lp, basis: Basis, cutoff: float) -> Tree:
    count = len(lp.cost)
    depth, mean_cost = min(count + 1, _MOST_DEPTH), float(np.abs(lp.cost).mean()) or 1.0
    gains, tries = np.zeros((2, 2, count + 1))
    gains[:, count], tries[:, count] = mean_cost / 10, 1.0
    return Tree(
        counts=np.zeros(3, dtype=np.int32),
        bounds=np.array([cutoff, np.inf, cutoff]),
        branch=np.full(depth, NONE, dtype=np.int32),
        share=np.zeros(depth),
        before=np.full(depth, -np.inf),
        figures=np.zeros((depth, 5 * len(basis.value))),
        places=np.zeros((depth, len(basis.place) + 2 * len(basis.basic) + 1), dtype=np.int32),
        inverses=np.zeros(min(depth * basis.inverse.size, _MOST_STACKED)),
        inverse_start=np.zeros(depth + 1, dtype=np.int32),
        gains=gains,
        tries=tries,
        first_guess=np.abs(lp.cost) / mean_cost + 0.25,
        solutions=np.zeros((_MOST_SOLUTIONS, count)),
    )


@kernel
def search_tree(lp: Lp, basis: Basis, pivot: Pivot, tree: Tree, until: float) -> None:
    """Go on until the work counted in `pivot` reaches this, or no node is open."""
    while tree.counts[DEPTH] >= tree.counts[TOP] and pivot.work[0] < until:
        depth, cutoff = wide(tree.counts[DEPTH]), tree.bounds[CUTOFF]
        closing = cutoff - TIE * abs(cutoff)
        if pivot.work[0] == 0:
            start_from_slacks(lp, basis)
        status = optimise(lp, basis, pivot, (cutoff + closing) / 2, until)
        if status == PAUSED:
            return
        proven = proven_bound(lp, basis)
        bound = max(proven, tree.before[depth])
        if tree.branch[depth] != NONE:
            _learn(tree, basis, depth, min(bound, cutoff))
        if status == SOLVED and bound < closing:
            column = _branching_column(lp, basis, tree)
            if column == NONE:
                _keep_solution(lp, basis, tree)
            elif _has_room(basis, tree, depth):
                _fix_columns(lp, basis, tree, cutoff - proven)
                _branch_up(basis, tree, column, bound)
                continue
        tree.bounds[LOWEST] = min(tree.bounds[LOWEST], bound)
        tree.counts[DEPTH] -= 1
        if depth > tree.counts[TOP]:
            _branch_down(basis, tree, depth - 1)


@kernel
def hand_over(tree: Tree, idle: Tree, idle_basis: Basis) -> None:
    """Move the highest open node to a tree that has none. The node in work must not be that one."""
    top = wide(tree.counts[TOP])
    _branch_down(idle_basis, tree, top)
    tree.counts[TOP] += 1
    idle.counts[TOP] = idle.counts[DEPTH] = 0
    idle.branch[0], idle.share[0] = tree.branch[top], tree.share[top]
    idle.before[0] = tree.before[top]


def share_cutoff(first: Tree, second: Tree) -> None:
    """Each tree then closes the nodes that the other would."""
    has_enough = first.counts[FOUND] + second.counts[FOUND] >= _SOLUTIONS_WANTED
    place = BEST if has_enough else CUTOFF
    first.bounds[CUTOFF] = second.bounds[CUTOFF] = min(first.bounds[place], second.bounds[place])


def least_cost(tree: Tree) -> float:
    """No solution costs less than the least of these over all the trees of a search."""
    still_open = tree.before[tree.counts[TOP] : tree.counts[DEPTH] + 1]
    return float(min(tree.bounds[BEST], tree.bounds[LOWEST], *still_open))


@inlined
def _learn(tree: Tree, basis: Basis, depth: int, bound: float) -> None:
    column, every = wide(tree.branch[depth]), wide(len(tree.first_guess))
    way = int(basis.lower[column])
    for each in (column, every):
        tree.gains[way, each] += (bound - tree.before[depth]) / abs(way - tree.share[depth])
        tree.tries[way, each] += 1


@inlined
def _branching_column(lp: Lp, basis: Basis, tree: Tree) -> int:
    """The branch to 0 is the weaker one, so its expected rise counts twice."""
    chosen, best = wide(NONE), -1.0
    for column in basis.basic[: basis.size[0]]:
        share = basis.value[column]
        if lp.is_binary[column] and _WHOLE < share < 1 - _WHOLE:
            down, up = _rise(tree, 0, column) * share, _rise(tree, 1, column) * (1 - share)
            score = down * down * up
            if score > best:
                chosen, best = wide(column), score
    return chosen


@inlined
def _rise(tree: Tree, way: int, column: int) -> float:
    usual = tree.gains[way, -1] / tree.tries[way, -1] * tree.first_guess[column]
    return float(max(tree.gains[way, column] + usual, 1e-12) / (tree.tries[way, column] + 1))


@inlined
def _keep_solution(lp: Lp, basis: Basis, tree: Tree) -> None:
    row, cost = tree.solutions[min(tree.counts[FOUND], _MOST_SOLUTIONS - 1)], 0.0
    for column in range(len(row)):
        row[column] = basis.value[column]
        cost += lp.cost[column] * row[column]
    tree.counts[FOUND] += 1
    tree.bounds[BEST] = min(tree.bounds[BEST], cost)
    if tree.counts[FOUND] >= _SOLUTIONS_WANTED or cost > tree.bounds[CUTOFF] - _NEARLY_TIED:
        tree.bounds[CUTOFF] = tree.bounds[BEST]


@inlined
def _fix_columns(lp: Lp, basis: Basis, tree: Tree, room: float) -> None:
    """Hold each binary column at its value, if the other would take the bound to the cutoff."""
    for column in range(len(lp.cost)):
        rise = basis.reduced[column] * (1 - 2 * basis.value[column])
        if lp.is_binary[column] and basis.place[column] == NONE and rise >= room:
            basis.lower[column] = basis.upper[column] = basis.value[column]


@inlined
def _has_room(basis: Basis, tree: Tree, depth: int) -> bool:
    end = tree.inverse_start[depth] + wide(basis.size[0]) ** 2
    return bool(depth + 1 < len(tree.branch) and end <= len(tree.inverses))


@inlined
def _branch_up(basis: Basis, tree: Tree, column: int, bound: float) -> None:
    depth, size = tree.counts[DEPTH], basis.size[0]
    for at in range(depth, depth + 2):
        tree.branch[at], tree.share[at], tree.before[at] = column, basis.value[column], bound
    _transfer(basis, tree, wide(depth), True)
    tree.inverse_start[depth + 1] = tree.inverse_start[depth] + size * size
    tree.counts[DEPTH] += 1
    basis.lower[column] = 1.0


@inlined
def _branch_down(basis: Basis, tree: Tree, depth: int) -> None:
    """The last branch of a node takes the node's own place on the stack."""
    _transfer(basis, tree, depth, False)
    basis.upper[tree.branch[depth]] = 0.0


@subroutine
def _transfer(basis: Basis, tree: Tree, depth: int, to_stack: bool) -> None:
    """Store the basis at this depth, or take it back."""
    first = 0
    for figures in (basis.lower, basis.upper, basis.value, basis.reduced, basis.norm):
        _copy(figures, tree.figures[depth][first:], to_stack)
        first += len(figures)
    first = 0
    for places in (basis.place, basis.basic, basis.tight, basis.size):
        _copy(places, tree.places[depth][first:], to_stack)
        first += len(places)
    size = basis.size[0]
    for row in range(size):
        stored = tree.inverses[tree.inverse_start[depth] + row * size :]
        _copy(basis.inverse[row, :size], stored, to_stack)


@vectorised
def _copy(own: Floats | Indices, stored: Floats | Indices, to_stack: bool) -> None:
    source, to = (own, stored) if to_stack else (stored, own)
    for at in range(len(own)):
        to[at] = source[at]

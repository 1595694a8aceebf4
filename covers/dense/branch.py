"""Branch and bound on bitsets: lists every cover that costs less than a limit.

It branches on the unwatched target with the fewest affordable watchers left, cheapest first. A
sensor may appear at two levels, so where levels do not nest the least cost is only a lower bound.
"""

from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Bits, Floats, Indices, Matrix
from wsnlife.core.jit import count_bits, inlined, kernel, wide
from wsnlife.covers.dense.bitsets import Dense, bits_below, lowest_bit

# The places in `Tree.counts`.
DEPTH, FOUND = 0, 1


class Tree(NamedTuple):
    """The path to the present node, by depth, so that the search can pause."""

    counts: Indices
    unwatched: Matrix[Bits]
    allowed: Matrix[Bits]
    """The options that no earlier branch has dealt with."""
    branches: Matrix[Bits]
    """The options still to try."""
    spent: Floats
    path: Indices
    rows: Matrix[Indices]
    """The covers found."""
    sizes: Indices


def new_tree(dense: Dense, most_covers: int) -> Tree:
    deepest = min(len(dense.cost), len(dense.watchers)) + 1
    option_words = dense.watchers.shape[1]
    tree = Tree(
        counts=np.array([-1, 0], dtype=np.int32),
        unwatched=np.zeros((deepest + 1, len(dense.everything)), dtype=np.uint64),
        allowed=np.full((deepest + 1, option_words), ~np.uint64(0)),
        branches=np.zeros((deepest + 1, option_words), dtype=np.uint64),
        spent=np.zeros(deepest + 1),
        path=np.zeros(deepest, dtype=np.int32),
        rows=np.zeros((most_covers, deepest), dtype=np.int32),
        sizes=np.zeros(most_covers, dtype=np.int32),
    )
    tree.unwatched[0] = dense.everything
    return tree


@kernel
def search_tree(dense: Dense, limit: float, nodes: int, tree: Tree) -> bool:
    """Go on for this many nodes, or until the rows are full. Return whether the search is over."""
    depth = wide(tree.counts[DEPTH])
    if depth < 0:
        depth = wide(0)
        _choose_branches(dense, limit, tree, depth)
    for _ in range(nodes):
        option = _take_branch(tree, depth)
        if option < 0:
            if depth == 0:
                return True
            depth -= 1
            continue
        tree.path[depth] = option
        left = np.uint64(0)
        for word in range(tree.unwatched.shape[1]):
            rest = tree.unwatched[depth, word] & ~dense.watched[option, word]
            tree.unwatched[depth + 1, word] = rest
            left |= rest
        if left == 0:
            found = tree.counts[FOUND]
            for place in range(depth + 1):
                tree.rows[found, place] = dense.option[tree.path[place]]
            tree.sizes[found] = depth + 1
            tree.counts[FOUND] += 1
            if found + 1 == len(tree.sizes):
                break
            continue
        depth += 1
        tree.spent[depth] = tree.spent[depth - 1] + dense.cost[option]
        for word in range(tree.allowed.shape[1]):
            tree.allowed[depth, word] = tree.allowed[depth - 1, word]
        _choose_branches(dense, limit - tree.spent[depth], tree, depth)
    tree.counts[DEPTH] = depth
    return False


@inlined
def _take_branch(tree: Tree, depth: int) -> int:
    for word in range(tree.branches.shape[1]):
        if tree.branches[depth, word] != 0:
            bit = lowest_bit(tree.branches[depth, word])
            others = ~(np.uint64(1) << np.uint64(bit))
            tree.branches[depth, word] &= others
            tree.allowed[depth, word] &= others
            return 64 * word + bit
    return -1


@inlined
def _choose_branches(dense: Dense, budget: float, tree: Tree, depth: int) -> None:
    allowed, branches = tree.allowed[depth], tree.branches[depth]
    affordable = wide(np.searchsorted(dense.cost, budget))
    cheapest = np.inf
    for word in range(len(allowed) - 1, -1, -1):
        allowed[word] &= bits_below(affordable - 64 * word)
        branches[word] = 0
        if allowed[word] != 0:
            cheapest = dense.cost[64 * word + lowest_bit(allowed[word])]
    words = (affordable + 63) // 64
    # A dearer option leaves nothing for another, so it must watch all the rest by itself.
    can_share = wide(np.searchsorted(dense.cost, budget - cheapest))
    for word in range(words):
        branches[word] = allowed[word]
    fewest, scarcest = len(dense.cost) + 1, 0
    for target_word in range(tree.unwatched.shape[1]):
        rest = tree.unwatched[depth, target_word]
        while rest != 0 and fewest > 0:
            target = 64 * target_word + lowest_bit(rest)
            rest &= rest - np.uint64(1)
            count = 0
            for word in range(words):
                watching = dense.watchers[target, word]
                branches[word] &= watching | bits_below(can_share - 64 * word)
                count += count_bits(branches[word] & watching)
            if count < fewest:
                fewest, scarcest = count, target
    for word in range(words):
        allowed[word] = branches[word]
        branches[word] &= dense.watchers[scarcest, word]

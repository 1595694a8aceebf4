"""Tabu search on bitsets: keeps a set of options under a cost limit, and swaps toward a cover."""

from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Bits, Indices, Matrix
from wsnlife.core.jit import count_bits, inlined, kernel, wide
from wsnlife.covers.builders.random_numbers import below, new_random_state
from wsnlife.covers.dense.bitsets import Dense, bits_below, lowest_bit

_NONE = -1
_MOST_MEMBERS = 64


class Walk(NamedTuple):
    members: Indices
    once: Bits
    """The targets that at least one member watches."""
    twice: Bits
    exposed: Bits
    """Those unwatched without the member that is about to leave."""
    barred_until: Indices
    """By option: the step until which it may neither enter nor leave."""
    random_state: Bits


def new_walk(dense: Dense, seed: int) -> Walk:
    once, twice, exposed = np.zeros((3, len(dense.everything)), dtype=np.uint64)
    members = np.zeros(_MOST_MEMBERS, dtype=np.int32)
    barred_until = np.zeros(len(dense.cost), dtype=np.int32)
    random_state = new_random_state(seed)
    return Walk(members, once, twice, exposed, barred_until, random_state)


@kernel
def swap_toward_covers(
    dense: Dense, limit: float, steps: int, walk: Walk, rows: Matrix[Indices], sizes: Indices
) -> None:
    """Replace each row by the cheapest cover under `limit` met from it, or give it size 0."""
    members, state = walk.members, walk.random_state
    for row in range(len(sizes)):
        count = min(wide(sizes[row]), _MOST_MEMBERS)
        for place in range(count):
            members[place] = rows[row, place]
        for option in range(len(walk.barred_until)):
            walk.barred_until[option] = 0
        sizes[row], ceiling = 0, limit
        for step in range(steps):
            spent, unwatched = _survey(dense, walk, count)
            if unwatched == 0 and spent < ceiling and count <= rows.shape[1]:
                for place in range(count):
                    rows[row, place] = members[place]
                sizes[row], ceiling = count, spent * (1 - 1e-9)
            entering = leaving = _NONE
            if spent < ceiling and unwatched > 0:
                target = _unwatched_target(dense, walk, below(state, unwatched))
                entering, leaving = _best_swap(dense, walk, count, ceiling - spent, target, step)
            if entering == _NONE:
                if count == 0:
                    continue
                leaving = below(state, count)
            if leaving != _NONE:
                walk.barred_until[members[leaving]] = step + 3 + below(state, 8)
                count -= 1
                members[leaving] = members[count]
            if entering != _NONE:
                walk.barred_until[entering] = step + 2
                members[count] = entering
                count += 1


@inlined
def _survey(dense: Dense, walk: Walk, count: int) -> tuple[float, int]:
    """Fill in `once` and `twice`; return the members' cost and how many targets they miss."""
    spent, unwatched = 0.0, 0
    for place in range(count):
        spent += dense.cost[walk.members[place]]
    for word in range(len(walk.once)):
        once = twice = np.uint64(0)
        for place in range(count):
            watched = dense.watched[walk.members[place], word]
            twice |= once & watched
            once |= watched
        walk.once[word], walk.twice[word] = once, twice
        unwatched += count_bits(dense.everything[word] & ~once)
    return spent, unwatched


@inlined
def _unwatched_target(dense: Dense, walk: Walk, skipped: int) -> int:
    for word in range(len(walk.once)):
        rest = dense.everything[word] & ~walk.once[word]
        while rest != 0:
            if skipped == 0:
                return 64 * word + lowest_bit(rest)
            rest &= rest - np.uint64(1)
            skipped -= 1
    return 0


@inlined
def _best_swap(
    dense: Dense, walk: Walk, count: int, budget: float, target: int, step: int
) -> tuple[int, int]:
    """The watcher of `target` to add, and the place of the member to drop, that miss the least."""
    fewest, entering, leaving = len(dense.watchers) + 1, _NONE, _NONE
    exposed = walk.exposed
    for place in range(_NONE if count < _MOST_MEMBERS else 0, count):
        freed = 0.0
        for word in range(len(exposed)):
            exposed[word] = dense.everything[word] & ~walk.once[word]
        if place != _NONE:
            member = walk.members[place]
            if walk.barred_until[member] > step:
                continue
            freed = dense.cost[member]
            for word in range(len(exposed)):
                exposed[word] |= dense.watched[member, word] & ~walk.twice[word]
        # Dearer options tend to watch more, so starting there lets most others be left early.
        affordable = wide(np.searchsorted(dense.cost, budget + freed))
        for option_word in range((affordable + 63) // 64 - 1, -1, -1):
            rest = dense.watchers[target, option_word] & bits_below(affordable - 64 * option_word)
            while rest != 0:
                option = 64 * option_word + lowest_bit(rest)
                rest &= rest - np.uint64(1)
                missed = 0
                for word in range(len(exposed)):
                    missed += count_bits(exposed[word] & ~dense.watched[option, word])
                    if missed >= fewest:
                        break
                if missed < fewest and walk.barred_until[option] <= step:
                    fewest, entering, leaving = missed, option, place
    return entering, leaving

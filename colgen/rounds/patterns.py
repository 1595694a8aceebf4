"""Makes the aggregated program exact for a few targets, by a flow through their subsets.

A cover of these targets is a path from the empty set to the full one, on which each step adds all
that one option watches. A flow of T paths must be paid for by the options' rounds. It holds for
targets of demand 1 that every cover must watch.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from wsnlife.colgen.aggregated import Layout
from wsnlife.colgen.highs import Program
from wsnlife.core.arrays import Floats, Indices
from wsnlife.core.options import Options, watchers_of

_MOST_TARGETS = 24


class Patterns(NamedTuple):
    """Sets of targets are bit masks."""

    role: np.ndarray
    """By option: the set that it watches."""
    arcs: np.ndarray
    """Rows of the set watched so far and the role that is added to it."""
    everything: int


def largest_patterns(options: Options, ranked: Indices, most_arcs: int) -> Patterns | None:
    """The patterns of as many of the first targets as fit in `most_arcs`."""
    role = np.zeros(len(options.power), dtype=np.int64)
    best = None
    for bit, target in enumerate(ranked[:_MOST_TARGETS].tolist()):
        role = role.copy()
        role[watchers_of(options, target)] |= 1 << bit
        arcs = _arcs(np.unique(role).tolist(), bit + 1, most_arcs)
        if arcs is None:
            break
        best = Patterns(role, np.array(arcs, dtype=np.int64).reshape(-1, 2), (2 << bit) - 1)
    return best


def _arcs(roles: list[int], target_count: int, most_arcs: int) -> list[tuple[int, int]] | None:
    watching = [[role for role in roles if role >> bit & 1] for bit in range(target_count)]
    watching.sort(key=len)
    bits = sorted(range(target_count), key=lambda bit: sum(role >> bit & 1 for role in roles))
    arcs: list[tuple[int, int]] = []
    reached, seen = [0], {0}
    for watched in reached:
        # Each step serves the unwatched target with the fewest roles, so no order is listed twice.
        steps = (able for bit, able in zip(bits, watching, strict=True) if not watched >> bit & 1)
        for role in next(steps, ()):
            arcs.append((watched, role))
            if watched | role not in seen:
                seen.add(watched | role)
                reached.append(watched | role)
        if len(arcs) > most_arcs:
            return None
    return arcs


def add_flow(program: Program, layout: Layout, patterns: Patterns) -> np.ndarray:
    """Add the flow to the aggregated program, and return its variables."""
    tails, roles = patterns.arcs.T
    flow = program.variables(len(tails), whole=True)
    sets = np.unique(np.concatenate(([0], tails, tails | roles)))
    sets = sets[sets != patterns.everything]
    balance = program.constraints(len(sets), least=0.0, most=0.0)
    program.put(balance[np.searchsorted(sets, tails)], flow, 1.0)
    goes_on = tails | roles != patterns.everything
    program.put(balance[np.searchsorted(sets, (tails | roles)[goes_on])], flow[goes_on], -1.0)
    program.put(balance[:1], layout.lifetime, -1.0)
    distinct, role_of_option = np.unique(patterns.role, return_inverse=True)
    supply = program.constraints(len(distinct), least=0.0)
    program.put(supply[role_of_option], layout.times, 1.0)
    program.put(supply[np.searchsorted(distinct, roles)], flow, -1.0)
    return flow


def rounds_by_role(patterns: Patterns, flow: Floats) -> dict[int, list[int]]:
    """Split a whole flow into paths, one a round, and list the rounds that need each role."""
    leaving: dict[int, list[int]] = defaultdict(list)
    for (watched, role), count in zip(patterns.arcs.tolist(), np.round(flow).tolist(), strict=True):
        leaving[watched] += [role] * int(count)
    needing: dict[int, list[int]] = defaultdict(list)
    for number in range(len(leaving[0])):
        watched = 0
        while leaving[watched]:
            role = leaving[watched].pop()
            needing[role].append(number)
            watched |= role
    return needing

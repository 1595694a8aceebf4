"""Ties the aggregated program to real covers of a few targets, by an arc-flow of rounds.

A cover of these targets is a path from "all lack their demand" to "none lacks a watcher". Each
step adds one role: the set of these targets that an option watches. The flow of T paths must be
paid for by the options' rounds. A path may use a sensor twice, so this is still a relaxation, but
for demands of 1 and levels that nest it is exact. Every cover must watch all these targets.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Floats, Indices
from wsnlife.covers.problem import Problem, watchers_of
from wsnlife.models.sparse.aggregated import AggregatedIndex
from wsnlife.models.sparse.program import Program

_MOST_TARGETS = 24
_START, _END = 0, 1

# Sets of targets are bit masks. A state lists those that lack one watcher or more, two, and so on.
_State = tuple[int, ...]


class ArcFlow(NamedTuple):
    role: np.ndarray
    """By option."""
    arcs: np.ndarray
    """Rows of a state's number, a role, and the number of the state that this leads to."""


def largest_arc_flow(problem: Problem, ranked: Indices, most_arcs: int) -> ArcFlow | None:
    """The graph of as many of the first targets as fit in `most_arcs`."""
    role = np.zeros(len(problem.power), dtype=np.int64)
    best = None
    for bit, target in enumerate(ranked[:_MOST_TARGETS].tolist()):
        role = role.copy()
        role[watchers_of(problem, target)] |= 1 << bit
        arcs = _arcs(
            np.unique(role).tolist(), problem.demand[ranked[: bit + 1]].tolist(), most_arcs
        )
        if not arcs:
            break
        best = ArcFlow(role, np.array(arcs, dtype=np.int64))
    return best


def _arcs(roles: list[int], demands: list[int], most_arcs: int) -> list[tuple[int, int, int]]:
    """Empty if there are too many."""
    watching = {
        1 << bit: [role for role in roles if role >> bit & 1] for bit in range(len(demands))
    }
    fewest_first = sorted(watching, key=lambda target: len(watching[target]))
    depths = range(max(demands))
    start = tuple(sum((need > k) << bit for bit, need in enumerate(demands)) for k in depths)
    numbers: dict[_State, int] = {start: _START, (0,) * len(start): _END}
    arcs, reached = [], [start]
    for state in reached:
        # Each step serves one fixed target of those that lack, so few orders are listed twice.
        for role in watching[next(target for target in fewest_first if state[0] & target)]:
            deeper = (*state[1:], 0)
            after = tuple(
                now & ~role | more & role for now, more in zip(state, deeper, strict=True)
            )
            if after not in numbers:
                numbers[after] = len(numbers)
                reached.append(after)
            arcs.append((numbers[state], role, numbers[after]))
        if len(arcs) > most_arcs:
            return []
    return arcs


def add_flow(program: Program, index: AggregatedIndex, graph: ArcFlow) -> np.ndarray:
    """Add the flow to the aggregated program, and return its variables."""
    tails, roles, heads = graph.arcs.T
    flow = program.variables(len(tails), integer=True)
    balance = program.constraints(int(heads.max()) + 1, lower=0.0, upper=0.0)
    program.put(balance[tails], flow, 1.0)
    program.put(balance[heads], flow, -1.0)
    program.put(balance[[_START, _END]], index.lifetime, [-1.0, 1.0])
    distinct, role_of_option = np.unique(graph.role, return_inverse=True)
    supply = program.constraints(len(distinct), lower=0.0)
    program.put(supply[role_of_option], index.times, 1.0)
    program.put(supply[np.searchsorted(distinct, roles)], flow, -1.0)
    return flow


def rounds_by_role(graph: ArcFlow, flow: Floats, round_count: int) -> dict[int, list[int]]:
    """Take one path a round along the most flow left, and list the rounds that need each role."""
    leaving: dict[int, dict[tuple[int, int], float]] = defaultdict(dict)
    for (tail, role, head), amount in zip(graph.arcs.tolist(), flow.tolist(), strict=True):
        leaving[tail][role, head] = amount
    needing: dict[int, list[int]] = defaultdict(list)
    for number in range(round_count):
        state = _START
        while left := leaving[state]:
            role, state = arc = max(left, key=left.__getitem__)
            left[arc] -= 1
            needing[role].append(number)
    return needing

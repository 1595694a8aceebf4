"""Connectivity as a flow: the base, or a chosen root, sends one unit to each node that is on."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo

from wsnlife.core.arrays import Flags, Indices, indices, row_of_entries
from wsnlife.covers.problem import Problem, keep_options, watchers_of
from wsnlife.covers.reachability import radio_parts
from wsnlife.covers.routing import next_hops
from wsnlife.models.cover_block import family


class Network(NamedTuple):
    """The graph that carries the flow. A node is one or more sensors that wake together."""

    node_of: list[int]
    """By sensor: the number from 1 of its node's first sensor, or 0 for the base's node."""
    neighbours: dict[int, list[int]]
    """Of each node but the base's."""
    entries: list[int]
    """Where flow may come in: the base's neighbours, or else the nodes that may be the root."""
    has_base: bool


def network_of(problem: Problem, is_free: Flags | None = None) -> Network:
    """Linked sensors that cost nothing, by `is_free`, become one node."""
    base = len(problem.battery)
    node_of = np.append(np.arange(1, base + 1), 0)
    if is_free is not None:
        part = radio_parts(keep_options(problem, is_free[problem.sensor]))
        first = np.full(base + 1, base + 1)
        np.minimum.at(first, part, node_of)
        node_of = first[part]
    is_alive = np.append(np.diff(problem.option_start) > 0, problem.has_base)
    tails, heads = row_of_entries(problem.link_start), problem.links
    kept = is_alive[tails] & is_alive[heads] & (node_of[tails] != node_of[heads])
    neighbours: dict[int, list[int]] = {node: [] for node in [0, *node_of[is_alive].tolist()]}
    arcs = np.column_stack((node_of[tails[kept]], node_of[heads[kept]]))
    for tail, head in np.unique(arcs, axis=0).tolist():
        if head != 0:
            neighbours[tail].append(head)
    entries = neighbours.pop(0)
    if not problem.has_base:
        entries = np.unique(node_of[_possible_roots(problem)]).tolist()
    return Network(node_of[:-1].tolist(), neighbours, entries, problem.has_base)


def add_rows(
    block: Any, network: Network, awake_by_sensor: Mapping[int, Any], kind: dict[str, Any]
) -> None:
    """`kind` has the domain and the limits of the block's variables."""
    arcs = [(tail, head) for tail, heads in network.neighbours.items() for head in heads]
    upper = len(network.neighbours) * kind["bounds"][1]
    block.on = pyo.Var(list(network.neighbours), **kind)
    block.flow = pyo.Var(arcs + [(0, node) for node in network.entries], bounds=(0, upper))
    wake_nodes(block, network, awake_by_sensor)
    if not network.has_base:
        choose_root(block, network, kind)
    elif all(network.node_of[sensor] != 0 for sensor in awake_by_sensor):
        reach_base(block, network)
    carry_flow(block, network)
    have_a_neighbour(block, network)


def wake_nodes(block: Any, network: Network, awake_by_sensor: Mapping[int, Any]) -> None:
    on, node_of = {0: block.extent, **dict(block.on.items())}, network.node_of
    block.wake = family({at + 1: it - on[node_of[at]] == 0 for at, it in awake_by_sensor.items()})


def choose_root(block: Any, network: Network, kind: dict[str, Any]) -> None:
    block.root = pyo.Var(network.entries, **kind)
    block.one_root = pyo.Constraint(expr=pyo.quicksum(block.root.values()) - block.extent == 0)
    count, roots = len(network.neighbours), dict(block.root.items())
    block.from_root = family({at: block.flow[0, at] - count * it <= 0 for at, it in roots.items()})
    block.root_is_on = family({at: it - block.on[at] <= 0 for at, it in roots.items()})


def reach_base(block: Any, network: Network) -> None:
    """Implied for one cover, but the flow alone gives the relaxation almost nothing."""
    next_to_base = pyo.quicksum(block.on[node] for node in network.entries)
    block.reach_base = pyo.Constraint(expr=next_to_base - block.extent >= 0)


def carry_flow(block: Any, network: Network) -> None:
    """Each node that is on keeps one unit, and no other receives any."""
    entries, receive, carry = set(network.entries), {}, {}
    for node, near in network.neighbours.items():
        senders = [*near, 0] if node in entries else near
        received = pyo.quicksum(block.flow[other, node] for other in senders)
        sent = pyo.quicksum(block.flow[node, other] for other in near)
        receive[node] = received - len(network.neighbours) * block.on[node] <= 0
        carry[node] = received - sent - block.on[node] == 0
    block.receive, block.carry = family(receive), family(carry)


def have_a_neighbour(block: Any, network: Network) -> None:
    """Implied too: a node that is on has a neighbour on, unless the flow comes in there."""
    entries, rows = set(network.entries), {}
    for node, near in network.neighbours.items():
        support = pyo.quicksum(block.on[other] for other in near)
        if node not in entries:
            rows[node] = support - block.on[node] >= 0
        elif not network.has_base:
            rows[node] = support + block.root[node] - block.on[node] >= 0
    block.neighbour = family(rows)


def write_values(block: Any, problem: Problem, cover: Indices, extent: float) -> None:
    """Route the flow along a tree of the awake sensors. Each must be a node of its own."""
    if not problem.has_radio:
        return
    network, awake = network_of(problem), problem.sensor[cover]
    node_of = [*network.node_of, 0]
    root_first = sorted(awake.tolist(), key=lambda at: node_of[at] not in network.entries)
    hops = next_hops(problem, indices(root_first))
    if not network.has_base:
        block.root[node_of[root_first[0]]].set_value(extent, skip_validation=True)
        hops = {root_first[0]: len(network.node_of), **hops}
    load = dict.fromkeys([*hops, len(network.node_of)], extent)
    for sensor, hop in reversed(hops.items()):
        load[hop] += load[sensor]
        block.on[node_of[sensor]].set_value(extent, skip_validation=True)
        block.flow[node_of[hop], node_of[sensor]].set_value(load[sensor], skip_validation=True)


def _possible_roots(problem: Problem) -> Indices:
    """Every cover holds a watcher of one of any `spare + 1` targets, so take the rarest."""
    spare = len(problem.demand) - problem.required
    rarest = np.argsort(np.diff(problem.watcher_start), kind="stable")[: spare + 1]
    watchers = np.concatenate([watchers_of(problem, target) for target in rarest])
    return indices(problem.sensor[watchers])

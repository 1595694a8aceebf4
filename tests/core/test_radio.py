"""Routing trees and the verifier's radio check, against NetworkX."""

import networkx
import numpy as np
import pytest

from wsnlife import Instance, Slot, VerificationError
from wsnlife.core.arrays import indices
from wsnlife.core.verifier import verify_schedule
from wsnlife.covers import routing
from wsnlife.covers.flatten import flatten


def network(seed, has_base):
    graph = networkx.gnp_random_graph(7 + has_base, 0.45, seed=seed)
    names = [*(f"s{at}" for at in range(1, 8)), "base"]
    graph = networkx.relabel_nodes(graph, dict(enumerate(names)))
    graph.add_edge("s1", "base" if has_base else "s2")
    instance = Instance.from_coverage(np.ones((7, 1)), batteries=99).with_conditions(links=graph)
    return instance, graph, names


def is_valid(instance, schedule):
    try:
        verify_schedule(instance, schedule)
    except VerificationError:
        return False
    return True


@pytest.mark.parametrize("has_base", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_routes_take_the_fewest_hops_and_only_trees_pass(seed, has_base, monkeypatch):
    monkeypatch.setattr(routing, "_CELLS_PER_BATCH", 200)
    instance, graph, names = network(seed, has_base)
    random = np.random.default_rng(seed)
    covers = [indices(random.permutation(7)[: random.integers(1, 8)]) for _ in range(25)]
    valid = []
    for awake, tree in zip(covers, routing.routing_trees(flatten(instance), covers), strict=True):
        active = {names[at]: 1 for at in awake}
        nodes = ["base"] * has_base + list(active)
        depth = networkx.shortest_path_length(graph.subgraph(nodes), nodes[0])
        routes = {names[at]: names[hop] for at, hop in zip(*tree, strict=True)}
        assert set(routes) == set(depth) - {nodes[0]}
        assert all(depth[hop] == depth[name] - 1 for name, hop in routes.items())
        is_connected = len(depth) == len(nodes)
        for given in None, routes:
            assert is_valid(instance, [*valid, Slot(1, active, given)]) == is_connected
        if is_connected and routes:
            valid.append(Slot(1, active, routes))
            bent = {**routes, str(random.choice(list(routes))): str(random.choice([*names, "?"]))}
            joined = networkx.Graph(list(bent.items()))
            is_tree = set(joined) == set(nodes) and networkx.is_tree(joined)
            expected = is_tree and all(graph.has_edge(*hop) for hop in bent.items())
            assert is_valid(instance, [Slot(1, active, bent), *valid]) == expected
    assert valid

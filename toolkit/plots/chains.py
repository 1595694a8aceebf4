"""Finds the chains of a cover, for drawing a barrier."""

import numpy as np

from wsnlife.core.instance import Instance
from wsnlife.core.schedule import Slot
from wsnlife.covers.belt import belt_of
from wsnlife.covers.problem import Problem, keep_options


def chains_in(instance: Instance, problem: Problem, cover: Slot) -> list[list[str]]:
    """The ids along each, from left to right."""
    import networkx as nx

    levels = np.array([cover.active.get(sensor.id, -1) for sensor in instance.sensors])
    awake = keep_options(problem, levels[problem.sensor] == problem.level)
    belt = belt_of(instance, awake)
    graph = nx.DiGraph(list(zip(belt.tails.tolist(), belt.heads.tolist(), strict=True)))
    graph.add_nodes_from(("left", "right"))
    graph.add_edges_from(("left", option) for option in belt.left.tolist())
    graph.add_edges_from((option, "right") for option in belt.right.tolist())
    if not nx.has_path(graph, "left", "right"):
        return []
    paths = nx.node_disjoint_paths(graph, "left", "right", cutoff=belt.chains)
    return [[instance.sensors[awake.sensor[at]].id for at in path[1:-1]] for path in paths]

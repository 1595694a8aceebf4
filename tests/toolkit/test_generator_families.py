import networkx as nx
import numpy as np
import pytest

import wsnlife
from wsnlife.covers.flatten import flatten
from wsnlife.covers.reachability import why_impossible
from wsnlife.generators import meant_for_rounds


def graph_of(instance):
    return nx.Graph(
        (sensor.id[1:], target[1:])
        for sensor in instance.sensors
        for target in sensor.covers[0]
        if target[1:] != sensor.id[1:]
    )


def watcher_counts(instance):
    sensors = np.array([(sensor.x, sensor.y) for sensor in instance.sensors])
    targets = np.array([(target.x, target.y) for target in instance.targets])
    distances = np.linalg.norm(sensors[:, None] - targets, axis=2)
    return (distances <= instance.sensors[0].levels[-1].range).sum(axis=0)


def test_the_seed_may_follow_the_preset():
    assert wsnlife.generate("cardei-p2", 1) == wsnlife.generate("cardei-p2", seed=1)


@pytest.mark.parametrize("preset", ["mixed", "mixed-planned"])
def test_eight_seeds_hold_every_condition_in_both_time_models(preset):
    classes = set()
    for seed in range(5, 13):
        instance = wsnlife.generate(preset, seed)
        assert 40 <= len(instance.sensors) <= 1500
        assert why_impossible(instance, flatten(instance), None) is None
        assert instance.name.endswith("-rounds") == meant_for_rounds(preset, seed)
        classes.add((instance.conditions, meant_for_rounds(preset, seed)))
    assert len(classes) == 8
    assert instance == wsnlife.generate(preset, 12)


def test_a_planned_network_has_no_badly_watched_target():
    def worst_share(preset):
        counts = [watcher_counts(wsnlife.generate(preset, s, sensors=300)) for s in range(8)]
        return min(each.min() / np.median(each) for each in counts)

    assert worst_share("mixed-planned") > 0.6 > 0.4 > worst_share("mixed")


@pytest.mark.parametrize(
    ("preset", "size", "nodes", "edges"),
    [
        ("queen", 8, 64, 728),
        ("cube", 5, 32, 80),
        ("halved-cube", 5, 16, 80),
        ("hubs", 100, 100, 651),
    ],
)
def test_a_graph_has_its_known_counts(preset, size, nodes, edges):
    graph = graph_of(wsnlife.generate(preset, size=size))
    assert (len(graph), len(graph.edges)) == (nodes, edges)


def test_the_halved_cube_joins_the_even_corners_two_steps_apart():
    even = nx.power(nx.hypercube_graph(4), 2)
    even.remove_nodes_from([corner for corner in list(even) if sum(corner) % 2])
    assert nx.is_isomorphic(graph_of(wsnlife.generate("halved-cube", size=4)), even)


def test_the_three_cube_has_four_disjoint_dominating_sets():
    assert wsnlife.solve(wsnlife.generate("cube", size=3), rounds=True).lifetime == 4


def test_a_random_graph_follows_its_seed_and_takes_conditions():
    first, second = (wsnlife.generate("random", s, size=60, battery=3, demand=2) for s in (1, 2))
    assert first.sensors != second.sensors
    assert {sensor.battery for sensor in first.sensors} == {3}
    assert first.conditions == {"demand"}


@pytest.mark.parametrize(
    ("preset", "overrides", "message"),
    [
        ("queen", {"sensors": 5}, "queen takes size, battery and the conditions, but not sensors"),
        ("cube", {"size": 2.5}, "size must be a whole number"),
        ("cube", {"size": 40}, "at most 16"),
        ("mixed", {"ranges": [3]}, "but not ranges"),
        ("mixed", {"sensors": 2}, "add sensors"),
        ("quen", {}, "queen"),
    ],
)
def test_what_a_family_cannot_take_is_refused(preset, overrides, message):
    with pytest.raises(wsnlife.InputError, match=message):
        wsnlife.generate(preset, **overrides)

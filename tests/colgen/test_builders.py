"""The cover builders, through the kernel that the oracles call."""

import numpy as np
import pytest

from support.brute_force import all_covers
from support.strategies import tiny_instance
from wsnlife import Instance
from wsnlife.core.arrays import indices
from wsnlife.core.verifier import verify_cover
from wsnlife.covers.builders.partial_cover import new_partial_cover
from wsnlife.covers.builders.ruin_recreate import Guidance
from wsnlife.covers.builders.sample import sample_covers
from wsnlife.covers.cover_list import Covers, blank_rows
from wsnlife.covers.flatten import flatten


def build(instance, prices, order=(), epsilon=0.0, effort=0.0, temperature=0.0, count=1):
    problem = flatten(instance)
    cost = np.asarray(prices, dtype=float)[problem.sensor] * problem.power
    partial, (rows, sizes) = new_partial_cover(problem), blank_rows(problem, count)
    weight = np.zeros(len(problem.demand))
    guidance = Guidance(cost, weight, effort, temperature)
    sample_covers(problem, guidance, indices(order), epsilon, partial, rows, sizes)
    for scratch in partial.gain, partial.worth, partial.marked, partial.component + 1:
        assert not scratch.any()
    return [
        {instance.sensors[problem.sensor[at]].id: int(problem.level[at]) for at in cover}
        for cover in Covers.from_rows(rows, sizes)
    ]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"order": range(1)},
        {"epsilon": 0.5},
        {"effort": 3.0},
        {"effort": 9.0, "temperature": 1.0},
    ],
    ids=str,
)
def test_whatever_is_built_is_a_cover(settings):
    checked = 0
    for seed in range(80):
        instance = tiny_instance(seed, max_sensors=5)
        covers, count = list(all_covers(instance)), len(instance.sensors)
        prices = np.random.default_rng(seed).uniform(0.1, 1, count)
        order = {"order": range(count)} if "order" in settings else {}
        built = build(instance, prices, count=4, **settings | order)
        assert all(cover in covers for cover in built)
        checked += len(built)
    assert checked > 150


@pytest.mark.parametrize("base", [None, (0.0, 0.5)])
@pytest.mark.parametrize("conditions", [{}, {"demand": 2}, {"coverage_fraction": 0.8}], ids=str)
def test_a_long_chain_of_moves_keeps_a_sparse_network_connected(conditions, base):
    random = np.random.default_rng(0)
    instance = Instance.from_positions(
        random.random((300, 2)),
        random.uniform(0.1, 0.9, (60, 2)),
        ranges=[0.08, 0.15],
        powers=[1, 2],
    ).with_conditions(radio_range=0.12, relay_power=0.5, base=base, **conditions)
    prices = random.uniform(0.5, 1, 300)
    greedy = build(instance, prices, count=5)
    annealed = build(instance, prices, effort=60.0, temperature=0.05, count=5)
    assert len(annealed) == 5
    for cover in annealed:
        verify_cover(instance, cover)

    def cost(covers):
        levels = [setting for cover in covers for setting in cover.items()]
        return sum(prices[int(name[1:]) - 1] * (level or 0.5) for name, level in levels)

    assert cost(annealed) < 0.98 * cost(greedy)


@pytest.mark.parametrize("seed", range(20))
def test_where_levels_nest_a_minimal_cover_is_always_found(seed):
    random = np.random.default_rng(seed)
    sensors, targets = random.random((5, 2)), random.random((4, 2))
    instance = Instance.from_positions(
        sensors, targets, ranges=[0.4, 0.7], powers=[1, 2], demand=1 + seed % 2
    )
    covers = list(all_covers(instance))
    for order in (), range(5):
        built = build(instance, random.uniform(0.1, 1, 5), order=order)
        assert len(built) == min(len(covers), 1)
        for cover in built:
            assert cover in covers
            for name in cover:
                lowered = {other: level - (other == name) for other, level in cover.items()}
                assert {other: level for other, level in lowered.items() if level} not in covers


def test_contribution_weighs_targets_against_cost_and_priority_does_not():
    instance = Instance.from_coverage([[1, 1], [1, 0], [0, 1]])
    assert build(instance, [1.5, 1, 1]) == [{"s1": 1}]
    assert build(instance, [2.5, 1, 1]) == [{"s2": 1, "s3": 1}]
    assert build(instance, [2.5, 1, 1], order=[0, 1, 2]) == [{"s1": 1}]
    assert build(instance, [np.inf, 1, np.inf], order=[0, 1, 2]) == []


def test_rising_weights_take_the_sensors_in_turn():
    built = build(Instance.from_coverage(np.ones((3, 1))), [1, 1.1, 1.2], epsilon=0.5, count=4)
    assert built == [{"s1": 1}, {"s2": 1}, {"s3": 1}, {"s1": 1}]


@pytest.mark.parametrize(("price", "relays"), [(1.5, ["s2"]), (2.5, ["s3", "s4"])])
def test_relays_follow_the_cheapest_path(price, relays):
    links = [(0, 1), (1, "base"), (0, 2), (2, 3), (3, "base")]
    instance = Instance.from_coverage([[1], [0], [0], [0]])
    instance = instance.with_conditions(links=links, relay_power=0.5)
    assert build(instance, [1, price, 1, 1]) == [{"s1": 1, **dict.fromkeys(relays, 0)}]

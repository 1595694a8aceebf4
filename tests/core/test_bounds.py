"""The min-target bound, dominance, and the explanations of impossible instances."""

import pytest
from hypothesis import given

import wsnlife
from support.brute_force import cheapest_cover_cost, optimum
from support.examples import EXAMPLES
from support.strategies import seeded, tiny_instances
from wsnlife import Instance
from wsnlife.covers.dominance import useful_options
from wsnlife.covers.flatten import flatten
from wsnlife.covers.min_target import min_target_bound
from wsnlife.covers.reachability import why_impossible


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_worked_examples(example):
    assert min_target_bound(flatten(example.instance)).value == example.min_target_bound


def test_partial_coverage_outlives_the_weakest_target():
    instance = Instance.from_coverage([[1, 0, 0], [0, 1, 0], [0, 0, 1]], batteries=[1, 2, 9])
    assert min_target_bound(flatten(instance)).value == 1
    assert min_target_bound(flatten(instance.with_conditions(coverage_fraction=0.6))).value == 3


@seeded(100)
@given(tiny_instances(max_sensors=5))
def test_bounds_and_explanations_hold_against_brute_force(instance):
    problem = flatten(instance)
    for round_length in None, 0.7:
        best = optimum(instance, round_length is not None, round_length)
        assert min_target_bound(problem, round_length).value >= best * (1 - 1e-12)
        assert best == 0 or why_impossible(instance, problem, round_length) is None
    value, prices = min_target_bound(problem)
    by_id = {sensor.id: price for sensor, price in zip(instance.sensors, prices, strict=True)}
    assert problem.battery @ prices == pytest.approx(value)
    assert cheapest_cover_cost(instance, by_id) >= 1 - 1e-12


def test_dominated_and_unaffordable_levels_are_dropped():
    levels = [[1, 0], [1, 0], [0, 1], [1, 1], [0, 0]]
    problem = flatten(Instance.from_coverage([levels], powers=[1, 1, 3, 2, 0.5], batteries=1.5))
    assert useful_options(problem).tolist() == [True, False, False, True, False]
    assert useful_options(problem, 1.0).tolist() == [True, False, False, False, False]


PAIR = Instance.from_coverage([[1, 0], [0, 1]])


@pytest.mark.parametrize(
    ("instance", "explanation"),
    [
        (Instance.from_coverage([[1, 0]]), "no sensor reaches t2"),
        (Instance.from_coverage([[0, 0]]), "no sensor reaches t1; t2 cannot be watched either"),
        (Instance.from_coverage([[1]], demand=2), "t1 needs 2 sensors and only s1 reaches it"),
        (
            Instance.from_coverage([[1]], batteries=0),
            "no sensor that reaches t1 has the energy to watch it",
        ),
        (
            Instance.from_coverage([[1], [1]], batteries=[1, 0], demand=2),
            "t1 needs 2 sensors and only s1 has the energy to watch it",
        ),
        (PAIR.with_conditions(links=[(0, "base")]), "no watcher of t2 has a path to the base"),
        (
            PAIR.with_conditions(links=[]),
            "no watcher of t2 has a path to s1, whose part of the network watches most",
        ),
        (
            Instance.from_coverage([[1, 0, 0]]).with_conditions(coverage_fraction=0.6),
            "no sensor reaches t2; t3 cannot be watched either; a cover must watch 2 of 3",
        ),
        (
            Instance.from_coverage([[[1, 0], [0, 1]]]),
            "no choice of one level per sensor meets all the conditions at once",
        ),
    ],
)
def test_an_impossible_instance_is_explained(instance, explanation):
    result = wsnlife.solve(instance, "packing-lp")
    assert (result.status, result.upper_bound, result.schedule) == ("infeasible", 0, ())
    assert result.explanation == explanation

"""The directed bound for a radio, and the check of the cuts that a result carries."""

import random
from dataclasses import replace
from itertools import count, islice

import numpy as np
import pytest

import wsnlife
from support.brute_force import optimum
from support.radios import ALL_BUT_DIRECTED, sparse_radio
from support.strategies import tiny_instance
from wsnlife import VerificationError
from wsnlife.core.deadline import EndOfSolve
from wsnlife.covers.flatten import flatten
from wsnlife.models.certificate.cuts import bound_by_cuts

each_time_model = pytest.mark.parametrize("rounds", [False, True], ids=["continuous", "rounds"])


def tiny_radios(how_many):
    drawn = map(tiny_instance, count())
    wanted = (it for it in drawn if "radio" in it.conditions and "partial" not in it.conditions)
    return islice(wanted, how_many)


def directed(instance, steps=15, **options):
    def stop(_step):
        if next(taken) == steps:
            raise EndOfSolve

    taken = count(1)
    options |= {"parameters": {"without": ALL_BUT_DIRECTED}, "on_iteration": stop}
    return wsnlife.solve(instance, time_limit=None, **options)


@each_time_model
def test_no_directed_bound_is_below_the_optimum(rounds):
    with_cuts = 0
    for instance in tiny_radios(60):
        result, best = directed(instance, steps=6, rounds=rounds), optimum(instance, rounds)
        assert all(step.upper_bound >= best * (1 - 1e-9) for step in result.iterations)
        assert "discarded_bounds" not in result.statistics
        if result.cuts and result.upper_bound:
            with_cuts += 1
            again = bound_by_cuts(instance, flatten(instance), result.cuts, result.whole_round)
            assert best * (1 - 1e-9) <= again < result.upper_bound * (1 + 1e-9) + rounds
    assert with_cuts >= 10


@each_time_model
def test_no_weights_confirm_a_false_bound(rounds):
    rng, tight = random.Random(0), 0
    for instance in tiny_radios(60):
        best, problem = optimum(instance, rounds), flatten(instance)
        sensors, targets = [s.id for s in instance.sensors], [t.id for t in instance.targets]
        for _ in range(20 if best else 0):
            sets = [
                {
                    "target": rng.choice(targets),
                    "sensors": rng.sample(sensors, rng.randint(0, len(sensors))),
                    "weight": rng.random(),
                }
                for _ in range(rng.randint(1, 3))
            ]
            cuts = {"root": rng.choice(targets), "root_weight": rng.random() ** 3, "sets": sets}
            bound = bound_by_cuts(instance, problem, cuts, 1.0 if rounds else None)
            assert bound >= best * (1 - 1e-9), (instance.name, cuts)
            tight += bound < best * 1.01
    assert tight >= 10


@each_time_model
@pytest.mark.parametrize("seed", range(2))
def test_the_cuts_of_a_saved_result_confirm_its_bound_with_no_solver(seed, rounds, tmp_path):
    instance = sparse_radio(seed)
    wsnlife.write(directed(instance, rounds=rounds), tmp_path / "plan.json")
    result = wsnlife.read_result(tmp_path / "plan.json")
    assert result.to_dict()["version"] == 3
    assert result.upper_bound < 0.95 * wsnlife.solve(replace(instance, radio=None)).lifetime
    verdict = wsnlife.verify(instance, result, bound=True, time_limit=0)
    assert verdict.upper_bound == pytest.approx(result.upper_bound)
    for weaker in replace(result, cuts=None), replace(result, upper_bound=result.upper_bound - 1):
        with pytest.raises(VerificationError, match="neither confirmed nor refuted"):
            wsnlife.verify(instance, weaker, bound=True, time_limit=0)


@each_time_model
def test_cuts_serve_under_sleep(rounds):
    instance = sparse_radio(1).with_conditions(sleep_power=0.02)
    result = directed(instance, steps=25, rounds=rounds)
    verdict = wsnlife.verify(instance, result, bound=True, time_limit=0)
    assert result.cuts
    assert verdict.upper_bound == pytest.approx(result.upper_bound)


def test_cuts_confirm_no_false_bound_between_two_rounds_under_sleep():
    """Three rounds use the battery up. Sleep for three and a half would leave nothing."""
    alone = wsnlife.Instance.from_coverage([[1]], batteries=3)
    alone = alone.with_conditions(links=[("base", "s1")], sleep_power=0.9)
    result = wsnlife.solve(alone, rounds=True)
    cuts = {"root": "t1", "root_weight": 0, "sets": [{"target": "t1", "sensors": [], "weight": 1}]}
    false = replace(result, schedule=(), lifetime=0, status="unknown", upper_bound=2.5, cuts=cuts)
    with pytest.raises(VerificationError, match="not supported: a schedule lasts 3"):
        wsnlife.verify(alone, false, bound=True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"root": "nobody"}, "cuts: there is no sensor or target nobody"),
        ({"root_weight": -1.0}, "cuts: a weight is negative"),
    ],
)
def test_wrong_cuts_are_named(change, message):
    instance = sparse_radio(0)
    result = directed(instance, steps=5)
    with pytest.raises(VerificationError, match=message):
        wsnlife.verify(instance, replace(result, cuts=result.cuts | change), bound=True)
    partial = instance.with_conditions(coverage_fraction=0.5)
    with pytest.raises(VerificationError, match="every target to be watched"):
        bound_by_cuts(partial, flatten(partial), result.cuts, None)


@pytest.mark.parametrize("weight", [5e-324, 1.0, 1.7e308])
def test_the_scale_of_the_weights_does_not_matter(weight):
    field = wsnlife.Instance.from_positions(
        [(0, 0), (1, 0)], [(0, 0)], ranges=3, powers=4, batteries=8
    )
    instance = field.with_conditions(radio_range=5)
    sets = [{"target": "t1", "sensors": [], "weight": weight}] * 2
    cuts = {"root": "t1", "root_weight": 0.0, "sets": sets}
    assert bound_by_cuts(instance, flatten(instance), cuts, None) == 4


def test_in_rounds_a_battery_is_worth_only_its_best_configuration():
    """Each battery pays for 1.9 rounds at the level that reaches the target, so for one."""
    sites, settings = [(0, 0), (1, 0), (0, 1)], {"ranges": [1.5, 9], "powers": [1, 10]}
    field = wsnlife.Instance.from_positions(sites, [(5, 0), (0, 0)], batteries=19, **settings)
    instance = field.with_conditions(radio_range=5)
    cuts = {"root": "t1", "root_weight": 0, "sets": [{"target": "t1", "sensors": [], "weight": 1}]}
    cuts["sets"].append({"target": "t2", "sensors": [], "weight": 1e-9})
    assert bound_by_cuts(instance, flatten(instance), cuts, None) == pytest.approx(5.7)
    assert bound_by_cuts(instance, flatten(instance), cuts, 1.0) == pytest.approx(3)


@pytest.mark.parametrize("seed", range(2))
def test_the_directed_bound_in_rounds_is_below_the_continuous_optimum(seed):
    instance = sparse_radio(seed, side=5)
    in_rounds = directed(instance, steps=25, rounds=True, round_length=5)
    assert in_rounds.upper_bound <= wsnlife.solve(instance, gap=0.03).lifetime - 5
    assert wsnlife.verify(instance, in_rounds, bound=True, time_limit=0).upper_bound is not None


@pytest.mark.parametrize(("seed", "best"), [(0, 3), (2, 11), (3, 8)])
def test_levels_of_equal_power_give_no_false_bound_in_rounds(seed, best):
    """A limit on watching keeps dominated levels, and here the dearer ones are listed first."""
    rng = np.random.default_rng(seed)
    sites, targets = rng.uniform(0, 10, (7, 2)), rng.uniform(0, 10, (5, 2))
    field = wsnlife.Instance.from_positions(
        sites, targets, ranges=[2, 3.5, 5, 7], powers=[1, 1, 2, 2], batteries=rng.uniform(4, 9, 7)
    )
    sensors = tuple(replace(s, levels=s.levels[2:] + s.levels[:2]) for s in field.sensors)
    instance = replace(field, sensors=sensors).with_conditions(radio_range=5, max_watch=20)
    assert wsnlife.solve(instance, rounds=True).lifetime == best
    assert directed(instance, steps=30, rounds=True).upper_bound >= best

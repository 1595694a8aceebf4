"""The engine's answers, against known optima, brute force and the other exact methods."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

import wsnlife
from support.brute_force import cheapest_cover_cost, optimum
from support.examples import CARDEI, EXAMPLES, KHAN
from support.strategies import seeded, tiny_instance, tiny_instances
from wsnlife import Instance, Level, Sensor, Target

both_time_models = pytest.mark.parametrize("rounds", [False, True], ids=["continuous", "rounds"])


def assert_proves(result, best):
    assert result.status == ("optimal" if best else "infeasible")
    assert result.stop_reason == "proved"
    assert result.lifetime == pytest.approx(best, rel=1e-6, abs=0)
    assert result.upper_bound >= best * (1 - 1e-9)
    assert result.lifetime <= result.upper_bound <= result.min_target_bound


def with_batteries_times(instance, factors):
    pairs = zip(instance.sensors, np.broadcast_to(factors, len(instance.sensors)), strict=True)
    return replace(instance, sensors=tuple(replace(s, battery=s.battery * k) for s, k in pairs))


@both_time_models
@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_worked_examples(example, rounds):
    assert_proves(wsnlife.solve(example.instance, rounds=rounds), example.optimum(rounds))


@seeded(200)
@given(tiny_instances())
def test_agrees_with_brute_force(instance):
    assert_proves(wsnlife.solve(instance, rounds=True), optimum(instance, rounds=True))
    result = wsnlife.solve(instance)
    assert_proves(result, optimum(instance))
    if result.lifetime:
        worth = sum(s.battery * result.prices.get(s.id, 0.0) for s in instance.sensors)
        cheapest = cheapest_cover_cost(instance, result.prices)
        assert worth / cheapest <= result.upper_bound * (1 + 1e-7)


@seeded(20)
@given(tiny_instances())
def test_agrees_with_brute_force_in_short_rounds(instance):
    result = wsnlife.solve(instance, rounds=True, round_length=0.03)
    assert_proves(result, optimum(instance, rounds=True, round_length=0.03))


@pytest.mark.parametrize("preset", ["cardei-p2", "connected-base", "demand-2", "partial-90"])
def test_the_certificate_is_verified_without_the_engine(preset):
    instance = wsnlife.generate(preset, sensors=25, targets=6)
    result = wsnlife.solve(instance)
    assert result.status == "optimal"
    wsnlife.verify(instance, result, bound=True)
    spoilt = replace(result, prices={**result.prices, instance.sensors[0].id: 1e6})
    with pytest.raises(wsnlife.VerificationError, match="bound"):
        wsnlife.verify(instance, spoilt, bound=True)


@both_time_models
@pytest.mark.parametrize("method", ["ip", "ip-pulp", "packing-lp"])
def test_agrees_with_the_other_exact_methods(method, rounds):
    for seed in range(8):
        instance = tiny_instance(seed, max_sensors=4)
        other = wsnlife.solve(instance, method, rounds=rounds)
        assert other.stop_reason == "proved"
        assert_proves(wsnlife.solve(instance, rounds=rounds), other.lifetime)


@pytest.mark.parametrize("factor", [1e-9, 1e9])
@pytest.mark.parametrize("preset", ["cardei-p2", "connected-base", "demand-2", "partial-90"])
def test_the_lifetime_scales_with_the_batteries(preset, factor):
    instance = wsnlife.generate(preset, sensors=25, targets=6)
    scaled = wsnlife.solve(with_batteries_times(instance, factor))
    assert_proves(scaled, wsnlife.solve(instance).lifetime * factor)


@seeded(40)
@given(tiny_instances())
def test_batteries_that_differ_a_millionfold(instance):
    instance = with_batteries_times(instance, np.resize([1e6, 1, 1e3], len(instance.sensors)))
    assert_proves(wsnlife.solve(instance), optimum(instance))


def test_batteries_so_uneven_that_the_master_looks_unbounded():
    rows = [
        (3e4, (0.5, 1.24), ("3", "04")),
        (1e5, (1.23, 1.52), ("067", "0126")),
        (8e3, (0.48, 1.55), ("358", "568")),
        (5e-5, (1.1, 1.97), ("2457", "357")),
        (4e-6, (0.8, 1.8), ("468", "3456")),
        (10, (1.3, 1.4), ("236", "1235")),
        (6e-6, (1.0, 1.59), ("256", "7")),
        (5e3, (0.7, 0.9), ("27", "0247")),
        (8, (1.7, 1.97), ("2678", "024568")),
        (3e-4, (0.7, 1.8), ("2567", "457")),
        (0.05, (1.1, 1.55), ("378", "158")),
    ]
    sensors = tuple(
        Sensor(
            id=f"s{number}",
            battery=battery,
            levels=tuple(Level(power=power) for power in powers),
            covers=tuple(map(tuple, covers)),
        )
        for number, (battery, powers, covers) in enumerate(rows)
    )
    instance = Instance(sensors=sensors, targets=tuple(Target(id=name) for name in "012345678"))
    assert_proves(wsnlife.solve(instance), wsnlife.solve(instance, "packing-lp").lifetime)


@pytest.mark.parametrize(
    ("power", "battery", "round_length", "count"),
    [(0.1, 0.3, 1, 3), (1, 0.3, 0.1, 3), (0.1, 0.3 - 1e-8, 1, 2), (0.1, 0.09, 1, 0)],
)
def test_rounds_are_counted_without_float_noise(power, battery, round_length, count):
    one_level = Instance.from_coverage([[1]], powers=power, batteries=battery)
    # Both levels are of use here, so the battery is not rounded beforehand.
    two_levels = Instance.from_coverage(
        [[[1, 0], [1, 1]], [[0, 1], [0, 1]]], powers=[power, 1.5 * power], batteries=[battery, 9]
    )
    for instance in one_level, two_levels:
        result = wsnlife.solve(instance, rounds=True, round_length=round_length)
        assert_proves(result, count * round_length)


@pytest.mark.parametrize("factor", [20_000, 3_000_000])
def test_very_many_rounds(factor):
    result = wsnlife.solve(with_batteries_times(CARDEI.instance, factor), rounds=True)
    assert result.status == "optimal"
    assert result.lifetime == CARDEI.continuous * factor


def test_very_many_rounds_that_do_not_come_out_even():
    instance = with_batteries_times(KHAN.instance, 20_000.3)
    assert_proves(wsnlife.solve(instance, rounds=True), optimum(instance, rounds=True))


@both_time_models
def test_levels_that_do_not_nest_can_rule_out_every_cover(rounds):
    result = wsnlife.solve(Instance.from_coverage([[[1, 0], [0, 1]]], batteries=4), rounds=rounds)
    assert_proves(result, 0)
    assert "one level per sensor" in result.explanation


@both_time_models
@pytest.mark.parametrize(
    ("batteries", "lifetime", "cause"), [([4, 4, 1], 2, "relaying"), ([4, 4, 9], 4, "sensing")]
)
def test_names_what_limits_a_network_with_a_radio(batteries, lifetime, cause, rounds):
    instance = Instance.from_coverage([[1, 0], [0, 1], [0, 0]], batteries=batteries)
    linked = instance.with_conditions(links=[(0, 2), (2, 1)], relay_power=0.5)
    result = wsnlife.solve(linked, rounds=rounds)
    assert_proves(result, lifetime)
    assert result.bottleneck.cause == cause
    assert wsnlife.solve(instance, rounds=rounds).bottleneck.cause is None


def test_sensing_can_be_the_limit_below_the_min_target_bound():
    triangle = Instance.from_coverage([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    result = wsnlife.solve(triangle.with_conditions(links=[(0, 1), (1, 2), (0, 2)]))
    assert_proves(result, 1.5)
    assert (result.min_target_bound, result.bottleneck.cause) == (2, "sensing")

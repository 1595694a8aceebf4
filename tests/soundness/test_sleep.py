"""Sleep power: the exact methods, the bound's check and the models, against enumeration."""

from dataclasses import replace

import pyomo.core as pyo
import pytest

import wsnlife
from support.spanning import optimum_with_sleep, planted_with_sleep, with_sleep
from support.strategies import tiny_instance
from wsnlife import Instance, VerificationError

each_time_model = pytest.mark.parametrize("length", [None, 0.5], ids=["continuous", "rounds"])
# Two take turns. The third would be empty from sleep alone, so it must never wake.
PAIR = Instance.from_coverage([[1]] * 3, batteries=[6, 6, 1]).with_conditions(sleep_power=0.5)


def timing(length):
    return {"rounds": length is not None, "round_length": length or 1}


def check_against_enumeration(method, seed, length):
    instance = with_sleep(tiny_instance(seed), seed)
    best = optimum_with_sleep(instance, length)
    result = wsnlife.solve(instance, method, **timing(length))
    assert result.status == ("optimal" if best else "infeasible")
    assert result.lifetime == pytest.approx(best, rel=1e-6)
    assert result.upper_bound >= best * (1 - 1e-8)
    assert all(step.lifetime <= best * (1 + 1e-8) for step in result.iterations)
    assert all(step.upper_bound >= best * (1 - 1e-8) for step in result.iterations)
    confirmed = wsnlife.verify(instance, result, bound=True).upper_bound
    assert best * (1 - 1e-8) <= confirmed <= best * (1 + 3e-6)
    lower = best - length if length else best * 0.9999
    if lower > 0:
        false = replace(result, schedule=(), lifetime=0, status="unknown", upper_bound=lower)
        with pytest.raises(VerificationError, match="upper bound"):
            wsnlife.verify(instance, false, bound=True)


@each_time_model
@pytest.mark.parametrize(
    ("method", "seeds"),
    [("colgen", range(25)), ("packing-lp", range(40, 45)), ("ip", range(3)), ("ip-pulp", range(2))],
)
def test_it_agrees_with_enumeration(method, seeds, length):
    for seed in seeds:
        check_against_enumeration(method, seed, length)


@pytest.mark.parametrize("rounds", [False, True])
def test_no_bound_is_below_a_planted_schedule(rounds):
    for seed in range(6):
        case = planted_with_sleep(seed)
        options = {"rounds": rounds, "round_length": case.round_length}
        result = wsnlife.solve(case.instance, "packing-lp", **options)
        assert result.upper_bound >= case.lifetime * (1 - 1e-9)
        assert result.lifetime >= case.lifetime * (1 - 1e-4)


@each_time_model
def test_a_sensor_that_never_wakes_limits_nothing(length):
    result = wsnlife.solve(PAIR, **timing(length))
    assert (result.status, result.lifetime) == ("optimal", pytest.approx(8))
    assert not any("s3" in slot.active for slot in result.schedule)
    assert (result.bottleneck.targets, set(result.bottleneck.sensors)) == (("t1",), {"s1", "s2"})


@each_time_model
def test_a_reserve_and_a_start_combine_with_it(length):
    instance = PAIR.with_conditions(reserve=0.25)
    result = wsnlife.solve(instance, **timing(length))
    assert result.lifetime == pytest.approx(6)
    again = wsnlife.solve(instance, start=result, time_limit=0, **timing(length))
    assert again.lifetime == pytest.approx(6)


@each_time_model
def test_without_time_the_bound_still_holds(length):
    instance = wsnlife.generate("cardei-p2", 1).with_conditions(sleep_power=0.01)
    hurried = wsnlife.solve(instance, time_limit=0, **timing(length))
    best = wsnlife.solve(instance, gap=0.01, **timing(length)).lifetime
    assert hurried.upper_bound >= best * (1 - 1e-12) > 0


@each_time_model
def test_a_pool_is_run_for_as_long_as_sleep_allows(length):
    instance = Instance.from_coverage([[1]] * 3, batteries=6).with_conditions(sleep_power=0.5)
    pool = {"pool": [{"s1": 1}, {"s2": 1}]}
    result = wsnlife.solve(instance, "packing-lp", parameters=pool, **timing(length))
    assert (result.lifetime, result.upper_bound) == pytest.approx((8, 9))


@each_time_model
@pytest.mark.parametrize("kind", ["ip", "packing-lp"])
def test_a_built_model_pays_for_sleep(kind, length):
    from pyomo.contrib.solver.solvers.highs import Highs

    for instance in (
        PAIR,
        *(with_sleep(tiny_instance(seed, max_sensors=4), seed) for seed in (1, 2, 3)),
    ):
        if best := optimum_with_sleep(instance, length):
            model = wsnlife.build_model(instance, kind, plain=instance is PAIR, **timing(length))
            Highs().solve(model, rel_gap=0)
            assert pyo.value(model.objective) == pytest.approx(best, rel=1e-5)

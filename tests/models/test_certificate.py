import math
import random
from dataclasses import replace

import pytest
from hypothesis import given

import wsnlife
from support.brute_force import cheapest_cover_cost, optimum
from support.examples import CARDEI
from support.strategies import seeded, tiny_instances
from wsnlife import VerificationError
from wsnlife.verification.certificate import verify_bound


@pytest.fixture(scope="module")
def proven():
    return wsnlife.solve(CARDEI.instance, "packing-lp")


@seeded(40)
@given(tiny_instances(max_sensors=5))
def test_accepts_the_optimum_and_nothing_below(instance):
    result, best = wsnlife.solve(instance, "packing-lp"), optimum(instance)
    assert verify_bound(instance, result) == pytest.approx(best, rel=2e-6, abs=0)
    for false_bound in [0.0, best * (1 - 1e-5)] if best else []:
        with pytest.raises(VerificationError, match=r"a cover exists|not supported"):
            verify_bound(instance, replace(result, upper_bound=false_bound))


@seeded(40)
@given(instance=tiny_instances(max_sensors=5))
def test_any_prices_support_their_own_bound_and_no_lower(instance, proven):
    rng = random.Random(instance.name)
    prices = {sensor.id: rng.choice((1e-15, 1e-7, 1, 2, 1e6)) for sensor in instance.sensors}
    cheapest = cheapest_cover_cost(instance, prices)
    if math.isinf(cheapest):
        return
    bound = sum(sensor.battery * prices[sensor.id] for sensor in instance.sensors) / cheapest
    claim = replace(proven, prices=prices, upper_bound=bound)
    assert verify_bound(instance, claim) == pytest.approx(bound, rel=2e-6)
    with pytest.raises(VerificationError, match="not supported"):
        verify_bound(instance, replace(claim, upper_bound=bound * (1 - 1e-5)))


@pytest.mark.parametrize(
    ("prices", "message"),
    [
        (None, "no certificate .* it has no prices"),
        ({"s9": 1.0}, "there is no sensor s9"),
        ({"s1": -1.0}, "sensor s1 has the price -1"),
        ({"s1": math.nan}, "sensor s1 has the price nan"),
        ({"s1": 0.0}, "prove nothing"),
        ({"s1": 1.0}, "nothing, as a cover is free"),
    ],
)
def test_rejects_tampered_prices(proven, prices, message):
    with pytest.raises(VerificationError, match=message):
        verify_bound(CARDEI.instance, replace(proven, prices=prices))


def test_infeasible_in_rounds_is_checked_for_that_round_length():
    result = wsnlife.solve(CARDEI.instance, "packing-lp", rounds=True, round_length=5)
    assert verify_bound(CARDEI.instance, result) == 0
    with pytest.raises(VerificationError, match="a cover exists"):
        verify_bound(CARDEI.instance, replace(result, round_length=1.0))


def test_running_out_of_time_is_not_a_pass(proven):
    with pytest.raises(VerificationError, match="neither confirmed nor refuted within 0 s"):
        verify_bound(CARDEI.instance, proven, time_limit=0)

"""Oracles may speed a solve up, but never change its answer."""

import pytest

import wsnlife
from support.brute_force import all_covers, optimum
from support.examples import CARDEI, KHAN, LU
from support.strategies import tiny_instance
from wsnlife import InputError, SolverError

SMALL = [CARDEI.instance, KHAN.instance, LU.instance, *map(tiny_instance, range(6))]


def solve_with(oracle, instance, **settings):
    return wsnlife.solve(instance, parameters={"oracles": [oracle], "balance": False}, **settings)


def sources(result):
    return {name for step in result.iterations for name, count in step.columns.items() if count}


@pytest.mark.parametrize("oracle", ["hef", "arsc", "garg-konemann"])
@pytest.mark.parametrize("preset", ["cardei-p2", "connected-base", "demand-2", "partial-90"])
def test_each_oracle_alone_reaches_the_optimum(preset, oracle):
    instance = wsnlife.generate(preset, sensors=20, targets=5)
    result = solve_with(oracle, instance)
    assert result.status == "optimal"
    assert result.lifetime == pytest.approx(wsnlife.solve(instance).lifetime, rel=1e-6)
    assert sources(result) - {"exact pricing"} == {oracle}


def nothing(instance, prices):
    return None


def one_sensor(instance, prices):
    return [{}, {min(prices, key=prices.get): 1}]


def garbage(instance, prices):
    first = instance.sensors[0].id
    return [7, "s1", None, [first], {"nobody": 1}, {first: 99}, {first: [1]}, {first: None}, {3: 1}]


def everybody(instance, prices):
    return [{sensor.id: len(sensor.levels) for sensor in instance.sensors}]


def meddling(instance, prices):
    prices.update(dict.fromkeys(prices, 0.0))
    return everybody(instance, prices)


@pytest.mark.parametrize("rounds", [False, True])
@pytest.mark.parametrize("oracle", [nothing, one_sensor, garbage, everybody, meddling])
def test_a_faulty_oracle_cannot_cause_a_false_optimum(oracle, rounds):
    for instance in SMALL:
        result, best = solve_with(oracle, instance, rounds=rounds), optimum(instance, rounds)
        assert result.stop_reason == "proved"
        assert result.lifetime == pytest.approx(best, rel=1e-6)
        assert result.upper_bound >= best * (1 - 1e-9)


def test_invalid_covers_are_counted_and_never_used():
    result = solve_with(garbage, CARDEI.instance)
    assert result.statistics["rejected_covers"] >= 9
    assert sources(result) == {"exact pricing"}


def test_a_good_oracle_of_ones_own_supplies_the_covers():
    result = solve_with(lambda instance, prices: all_covers(instance), CARDEI.instance)
    assert result.lifetime == pytest.approx(CARDEI.continuous)
    assert result.statistics["rejected_covers"] == 0
    assert len(sources(result) - {"exact pricing"}) == 1


@pytest.mark.parametrize("oracle", [lambda instance, prices: 1 / 0, lambda instance, prices: 7])
def test_an_oracle_that_fails_is_reported(oracle):
    with pytest.raises(SolverError, match=r"the oracle .* raised (ZeroDivision|Type)Error"):
        solve_with(oracle, CARDEI.instance)


def test_an_unknown_oracle_is_named():
    with pytest.raises(InputError, match=r"no oracle heff.*there are hef, arsc"):
        solve_with("heff", CARDEI.instance)

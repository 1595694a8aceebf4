"""The dive's bound in rounds, and the check of the prices by level that a result carries."""

from dataclasses import replace

import numpy as np
import pytest

import wsnlife
from support.brute_force import optimum
from support.spanning import optimum_with_sleep
from support.strategies import tiny_instance
from wsnlife import VerificationError
from wsnlife.core.deadline import Deadline
from wsnlife.covers.flatten import flatten
from wsnlife.covers.min_target import min_target_bound
from wsnlife.models.certificate.rounds import by_level_prices
from wsnlife.verification import certificate

ONLY_THE_DIVE_BOUNDS = {"without": ["integer bound", "integer packing", "directed bound"]}


def solved_with_level_prices(instances):
    for instance in instances:
        result = wsnlife.solve(instance, rounds=True, parameters=ONLY_THE_DIVE_BOUNDS, time_limit=1)
        if result.level_prices:
            yield instance, result


@pytest.mark.parametrize("sleep_power", [0, 0.01])
def test_the_level_prices_of_a_saved_result_confirm_its_bound(sleep_power, tmp_path, monkeypatch):
    monkeypatch.setattr(certificate, "_findings", lambda *_: iter(()))
    drawn = (tiny_instance(seed).with_conditions(sleep_power=sleep_power) for seed in range(160))
    solved = list(solved_with_level_prices(drawn))
    assert len(solved) >= 3
    for instance, result in solved:
        assert result.upper_bound >= optimum_with_sleep(instance, 1.0)
        wsnlife.write(result, tmp_path / "plan.json")
        read = wsnlife.read_result(tmp_path / "plan.json")
        assert read.to_dict()["version"] == 3
        assert certificate.verify_bound(instance, read) == result.upper_bound


def test_no_level_prices_confirm_a_false_bound():
    random, tight = np.random.default_rng(0), 0
    for instance in map(tiny_instance, range(50)):
        best, problem = round(optimum(instance, True)), flatten(instance)
        for _ in range(4 if best else 0):
            noise = random.uniform(1, 1.1, len(problem.power))
            prices = noise * min_target_bound(problem).prices[problem.sensor] * problem.power
            bound = by_level_prices(instance, problem, 1.0, prices, best + 1, Deadline())
            assert bound >= best, instance.name
            tight += bound == best
    assert tight >= 5


@pytest.mark.parametrize(
    ("prices", "message"),
    [({"nobody": [0, 1]}, "no sensor nobody"), ({"s1": [0, -1]}, "sensor s1 has the prices")],
)
def test_level_prices_that_make_no_sense_are_named(prices, message):
    instance = wsnlife.Instance.from_coverage([[1, 1, 0], [0, 1, 1], [1, 0, 1]], batteries=3)
    result = replace(wsnlife.solve(instance, rounds=True), level_prices=prices)
    with pytest.raises(VerificationError, match=message):
        certificate.verify_bound(instance, result)

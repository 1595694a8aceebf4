from dataclasses import replace

import pytest

import wsnlife
from wsnlife.models import packing_lp


def test_figures_carry_no_rounding_noise():
    instance = wsnlife.Instance.from_coverage([[1]], batteries=0.3)
    result = wsnlife.solve(instance, rounds=True, round_length=0.1)
    assert (result.lifetime, result.upper_bound, result.min_target_bound) == (0.3, 0.3, 0.3)


def test_the_bottleneck_names_the_scarce_target_and_its_sensors():
    coverage = [[1, 1], [1, 0], [0, 1]]
    instance = wsnlife.Instance.from_coverage(coverage, batteries=[1, 2, 10])
    bottleneck = wsnlife.solve(instance).bottleneck
    assert (bottleneck.targets, bottleneck.sensors) == (("t1",), ("s2", "s1"))


@pytest.mark.parametrize(
    ("rounds", "battery", "short_by"),
    [(True, 3, 1), (True, 3e8, 1), (True, 3, 4), (False, 3, 0.01)],
)
def test_a_bound_below_the_schedule_is_discarded(rounds, battery, short_by, monkeypatch):
    def faulty(task, parameters, run=packing_lp.run):
        outcome = run(task, parameters)
        return replace(outcome, upper_bound=outcome.lifetime - short_by)

    monkeypatch.setattr(packing_lp, "run", faulty)
    triangle = wsnlife.Instance.from_coverage([[1, 1, 0], [0, 1, 1], [1, 0, 1]], batteries=battery)
    result = wsnlife.solve(triangle, "packing-lp", rounds=rounds)
    assert result.lifetime == pytest.approx(1.5 * battery, abs=0.5)
    assert (result.status, result.upper_bound) == ("feasible", 2 * battery)
    assert "discarded" in result.explanation

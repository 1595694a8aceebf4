"""No bound is below a planted schedule. `make soak` runs the same cases by the thousand."""

from dataclasses import replace

import pytest

import wsnlife
from support.brute_force import optimum
from support.planted import planted
from support.soak import METHODS, confirms_too_little, false_bounds, run_case
from wsnlife.covers.flatten import flatten
from wsnlife.models.tolerances import mip_can_count


def can_count(case):
    rounds = case.lifetime / case.round_length
    return mip_can_count(flatten(case.instance), case.round_length, rounds)


def test_a_planted_schedule_is_valid_and_the_cases_span_the_scales():
    cases = [planted(seed) for seed in range(60)]
    for case in cases:
        wsnlife.verify(case.instance, case.schedule, round_length=case.round_length)
    rounds = [case.lifetime / case.round_length for case in cases]
    assert min(rounds) < 3
    assert max(rounds) > 3e6
    assert set().union(*(c.instance.conditions for c in cases)) == {"demand", "partial", "radio"}


@pytest.mark.parametrize("method", METHODS)
def test_no_bound_is_below_a_planted_schedule(method):
    proven = []
    for seed in range(30):
        case, result = run_case(seed, method)
        assert false_bounds(case, result) == [], seed
        if result.status == "optimal" and result.time_model == "rounds":
            proven.append(can_count(case))
    assert set(proven) == {True, False}


def test_the_certificate_confirms_no_bound_below_a_planted_schedule():
    for seed in range(30):
        case, result = run_case(seed, "packing-lp")
        assert not confirms_too_little(case, result, 0.2), seed


@pytest.mark.parametrize("seed", [48, 609, 1677])
def test_packing_where_the_solvers_own_bound_is_a_round_short(seed):
    case = planted(seed)
    result = wsnlife.solve(case.instance, "packing-lp", rounds=True, round_length=case.round_length)
    assert not can_count(case)
    assert false_bounds(case, result) == []
    assert result.lifetime == pytest.approx(case.lifetime, rel=1e-12)


def test_a_false_bound_would_be_noticed():
    case, result = run_case(1, "packing-lp")
    short = replace(result, upper_bound=case.lifetime - case.round_length)
    assert false_bounds(case, short) == ["upper_bound"]


@pytest.mark.parametrize("method", ["ip", "ip-pulp"])
def test_a_gap_that_scaling_leaves_is_explained(method):
    case, result = run_case(146, method, seconds=60)
    assert not can_count(case)
    assert (result.status, result.stop_reason) == ("feasible", "finished")
    assert "scale" in result.explanation
    assert "program_bound" not in result.statistics


@pytest.mark.parametrize("method", ["packing-lp", "ip", "ip-pulp"])
def test_powers_eight_orders_apart_are_solved_in_continuous_time(method):
    widest = (case for seed in range(400) if spread(case := planted(seed, most_sensors=4)) > 1e7)
    for case in [next(widest) for _ in range(4)]:
        result = wsnlife.solve(case.instance, method)
        assert result.status == "optimal"
        assert result.lifetime == pytest.approx(optimum(case.instance), rel=1e-6)
        assert false_bounds(case, result) == []


def spread(case):
    powers = [level.power for sensor in case.instance.sensors for level in sensor.levels]
    return max(powers) / min(powers)

"""What every heuristic must do, whatever its rule."""

from dataclasses import replace
from functools import cache
from itertools import combinations, count

import pytest

import wsnlife
from support.brute_force import optimum
from support.examples import CARDEI, EXAMPLES, LU
from support.strategies import tiny_instance
from wsnlife.catalogue.table import METHODS
from wsnlife.core.deadline import Deadline
from wsnlife.core.verifier import verify_result
from wsnlife.heuristics.shared import partial_schedule

HEURISTICS = [name for name, method in METHODS.items() if not method.exact]
QUICK = {"garg-konemann": {"epsilon": 0.4}}

each_heuristic = pytest.mark.parametrize("method", HEURISTICS)
each_time_model = pytest.mark.parametrize("rounds", [False, True])


def solve(instance, method, **arguments):
    arguments.setdefault("parameters", QUICK.get(method))
    return wsnlife.solve(instance, method, **arguments)


def network(method, **overrides):
    radio = {"radio_range": 45} if METHODS[method].needs else {}
    shape = {"sensors": 40, "targets": 8, "ranges": (20, 45), "powers": (1, 2), "battery": 6}
    return wsnlife.generate("cardei-p2", **shape | radio | overrides)


@cache
def tiny_case(seed, rounds):
    instance = tiny_instance(seed, max_sensors=5)
    return instance, optimum(instance, rounds=rounds, round_length=0.7)


@each_heuristic
@each_time_model
def test_is_valid_and_at_most_the_optimum(method, rounds):
    cases = [tiny_case(seed, rounds) for seed in range(120)]
    applicable = [case for case in cases if METHODS[method].applies_to(case[0])][:40]
    lifetimes = []
    for instance, best in applicable:
        result = solve(instance, method, rounds=rounds, round_length=0.7)
        verify_result(instance, result)
        assert result.lifetime <= best * (1 + 1e-7) <= result.upper_bound * (1 + 2e-7)
        lifetimes.append(result.lifetime)
    assert sum(lifetime > 0 for lifetime in lifetimes) >= 8


@each_heuristic
@each_time_model
def test_finds_a_schedule_for_the_worked_examples(method, rounds):
    for example in EXAMPLES:
        if METHODS[method].applies_to(example.instance):
            lifetime = solve(example.instance, method, rounds=rounds).lifetime
            assert 0 < lifetime <= example.optimum(rounds) + 1e-9


@each_heuristic
def test_is_repeatable(method):
    first, second = (solve(network(method), method, seed=3) for _ in range(2))
    assert len(first.schedule) > 1
    assert replace(first, seconds=0) == replace(second, seconds=0)


@each_heuristic
@pytest.mark.parametrize("scale", [2.0**-30, 2.0**30])
def test_does_not_depend_on_the_unit_of_time(method, scale):
    parameters = {"w": scale} if method in ("hef", "greedy-msc") else QUICK.get(method)
    scaled = network(method, battery=6 * scale)
    result = solve(scaled, method, round_length=scale, parameters=parameters)
    assert result.lifetime / scale == pytest.approx(solve(network(method), method).lifetime)


@each_heuristic
def test_counts_three_rounds_of_a_tenth_in_three_tenths(method):
    instance = wsnlife.Instance.from_coverage([[1]], batteries=0.3)
    if METHODS[method].needs:
        instance = instance.with_conditions(links=[(0, "base")])
    result = solve(instance, method, rounds=True, round_length=0.1)
    assert (result.status, round(result.lifetime / 0.1)) == ("optimal", 3)


@each_heuristic
def test_stops_at_once_without_time(method):
    result = solve(network(method), method, time_limit=0)
    assert (result.status, result.stop_reason, result.schedule) == ("unknown", "time_limit", ())


@each_heuristic
def test_keeps_its_schedule_when_the_time_runs_out(method, monkeypatch):
    instance = network(method)
    whole = solve(instance, method)
    add, added = partial_schedule.PartialSchedule.add, count(1)

    def add_until_the_limit(self, cover, amount):
        add(self, cover, amount)
        if next(added) == 2:
            monkeypatch.setattr(Deadline, "remaining", 0.0)

    monkeypatch.setattr(partial_schedule.PartialSchedule, "add", add_until_the_limit)
    result = solve(instance, method)
    assert (result.stop_reason, result.statistics["steps"]) == ("time_limit", 2)
    assert 0 < result.lifetime < whole.lifetime


@each_heuristic
def test_refuses_the_conditions_that_it_cannot_honour(method):
    changes = {
        "demand": {"demand": 2},
        "partial": {"coverage_fraction": 0.5},
        "radio": {"links": list(combinations(range(4), 2))},
    }
    row = METHODS[method]
    for condition, change in changes.items():
        instance = (LU if row.needs else CARDEI).instance.with_conditions(**change)
        if condition not in row.honours:
            with pytest.raises(wsnlife.UnsupportedError, match=r"cannot honour .* apply: colgen"):
                solve(instance, method)
    if row.needs:
        with pytest.raises(wsnlife.UnsupportedError, match="needs a radio"):
            solve(CARDEI.instance, method)


def test_many_small_steps_spend_a_battery_exactly():
    instance = wsnlife.Instance.from_coverage([[1]], powers=0.7, batteries=7)
    result = wsnlife.solve(instance, "hef", parameters={"w": 0.001})
    assert result.statistics["steps"] == 10_000
    assert result.lifetime == pytest.approx(10, rel=1e-14)


def test_a_billion_equal_rounds_are_one_step():
    instance = wsnlife.Instance.from_coverage([[1]], batteries=1e9 - 2)
    result = wsnlife.solve(instance, "arsc", rounds=True)
    assert (result.lifetime, result.statistics["steps"]) == (1e9 - 2, 1)


def test_a_schedule_cannot_outgrow_the_memory(monkeypatch):
    monkeypatch.setattr(partial_schedule, "MAX_ENTRIES", 5)
    with pytest.raises(wsnlife.UnsupportedError, match="use longer steps"):
        solve(network("hef"), "hef")

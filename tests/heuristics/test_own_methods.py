"""A user's own heuristic."""

import itertools
import sys

import numpy as np
import pytest

import wsnlife
from support.examples import CARDEI, LU
from wsnlife.core.deadline import Deadline


def test_watched_targets_are_by_sensor_and_level():
    watched = wsnlife.watched_targets(CARDEI.instance)
    assert list(watched) == ["s1", "s2", "s3", "s4"]
    assert watched["s2"] == {1: {"t1"}, 2: {"t1", "t2"}}


def test_slots_and_pairs_become_a_result():
    def mine(instance):
        return [wsnlife.Slot(2, {"s4": 2}), (np.float32(1.5), {"s2": np.int64(2), "s1": 1})]

    result = wsnlife.solve(CARDEI.instance, mine)
    assert result.method.endswith("mine")
    assert result.schedule == (wsnlife.Slot(2, {"s4": 2}), wsnlife.Slot(1.5, {"s1": 1, "s2": 2}))
    assert (result.status, result.upper_bound) == ("feasible", 8)


def test_relays_keep_level_zero_and_get_routes():
    instance = LU.instance.with_conditions(relay_power=0.25)
    result = wsnlife.solve(instance, lambda _: [(2, {"s1": 2, "s2": 2, "s3": 0})])
    assert result.schedule[0].active == {"s1": 2, "s2": 2, "s3": 0}
    assert result.schedule[0].routes == {"s3": "s1", "s2": "s3"}


def test_named_arguments_come_from_the_solve_and_from_parameters():
    def mine(instance, round_length, seed, count=1, unlisted=None):
        return [(round_length * count * seed, {"s4": 2})]

    arguments = {"round_length": 0.25, "seed": 2, "parameters": {"count": "3"}}
    result = wsnlife.solve(CARDEI.instance, mine, **arguments)
    assert (result.lifetime, result.parameters) == (1.5, {"count": 3})
    with pytest.raises(wsnlife.InputError, match="give its argument step a default"):
        wsnlife.solve(CARDEI.instance, lambda instance, step: [])


def test_is_loaded_by_name_from_the_current_folder(tmp_path, monkeypatch):
    (tmp_path / "alone_on_watch.py").write_text("def plan(instance): return [(2, {'s4': 2})]")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    result = wsnlife.solve(CARDEI.instance, "alone_on_watch:plan")
    assert (result.method, result.lifetime) == ("alone_on_watch:plan", 2)
    with pytest.raises(wsnlife.InputError, match="cannot load alone_on_watch:other"):
        wsnlife.solve(CARDEI.instance, "alone_on_watch:other")


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        (None, "expected a list of slots"),
        ({"s4": 2}, "expected a list of slots"),
        ([(1, {"s4": 2}), (1, ["s4"])], "slot 2: expected a Slot"),
        ([("1", {"s4": 2})], "slot 1: expected a Slot"),
        ([(float("nan"), {"s4": 2})], "slot 1: the duration nan"),
        ([(0.5, {"s4": 2})], "slot 1: .* not whole rounds"),
        ([(1, {"s9": 2})], "slot 1: there is no sensor s9"),
        ([(1, {"s4": 3})], "slot 1: sensor s4 has no level 3"),
        ([(1, {"s4": [1, 2], "s1": 1})], r"slot 1: sensor s4 has no level \[1, 2\]"),
        ([(1, {})], "slot 1: target t1 is not watched"),
        ([(1, {"s4": 1})], "slot 1: target t2 is not watched"),
        ([(1, {"s4": 2})] * 3, "slot 3: sensor s4 runs out"),
    ],
)
def test_a_wrong_schedule_is_named(schedule, message):
    with pytest.raises(wsnlife.VerificationError, match=f"gave an invalid schedule: {message}"):
        wsnlife.solve(CARDEI.instance, lambda _: schedule, rounds=True)


def test_an_exception_says_where_it_came_from():
    with pytest.raises(wsnlife.SolverError, match=r"KeyError: 's9' \(.*own_methods.py, line \d+"):
        wsnlife.solve(CARDEI.instance, lambda _: {}["s9"])
    with pytest.raises(wsnlife.SolverError, match="SystemExit"):
        wsnlife.solve(CARDEI.instance, lambda _: sys.exit(3))


def test_an_endless_generator_is_stopped_at_the_time_limit(monkeypatch):
    def endless(instance):
        for number in itertools.count(1):
            if number == 4:
                monkeypatch.setattr(Deadline, "remaining", 0.0)
            yield 0.125, {"s4": 2}

    result = wsnlife.solve(CARDEI.instance, endless)
    assert (result.lifetime, result.stop_reason) == (0.5, "time_limit")


@pytest.mark.parametrize(
    "conditions",
    [
        {"max_awake": 1},
        {"max_watch": 1},
        {"reserve": 0.4},
        {"sleep_power": 0.1},
    ],
    ids=str,
)
def test_the_verifier_holds_it_to_every_condition(conditions):
    pair = wsnlife.Instance.from_coverage([[1], [1]], batteries=2).with_conditions(**conditions)
    first, second = (1, {"s1": 1}), (1, {"s2": 1})
    assert wsnlife.solve(pair, lambda _: [first, second], rounds=True).lifetime == 2
    with pytest.raises(wsnlife.VerificationError, match=r"invalid schedule: .*s1"):
        wsnlife.solve(pair, lambda _: [first, first, second], rounds=True)

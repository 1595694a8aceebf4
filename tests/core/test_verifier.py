import math
from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given

import wsnlife
from support.brute_force import all_covers
from support.strategies import seeded, tiny_instances
from wsnlife import Instance, Slot, VerificationError
from wsnlife.core.verifier import verify_cover, verify_result, verify_schedule

PLAIN = Instance.from_coverage([[1, 0], [0, 1], [0, 1], [0, 0]], batteries=2)
CHAIN = PLAIN.with_conditions(links=[(0, 3), (3, 1), (1, 2)], relay_power=0.5)
BASED = PLAIN.with_conditions(links=[(0, 1), (1, 2), (2, "base")])
PAIR = {"s1": 1, "s2": 1}
RELAYED = {**PAIR, "s4": 0}


@pytest.mark.parametrize(
    ("instance", "slot", "message"),
    [
        (PLAIN, Slot(0, PAIR), "the duration 0 is not a positive number"),
        (PLAIN, Slot(-1, PAIR), "the duration -1 is not a positive number"),
        (PLAIN, Slot(math.nan, PAIR), "the duration nan"),
        (PLAIN, Slot(math.inf, PAIR), "the duration inf"),
        (PLAIN, Slot(1, {}), "target t1 is not watched"),
        (PLAIN, Slot(1, {"s1": 1}), "target t2 is not watched"),
        (PLAIN, Slot(1, {**PAIR, "s9": 1}), "there is no sensor s9"),
        (PLAIN, Slot(1, {**PAIR, "s3": 2}), "sensor s3 has no level 2"),
        (PLAIN, Slot(1, {**PAIR, "s3": 1.5}), "sensor s3 has no level 1.5"),
        (PLAIN, Slot(1, {**PAIR, "s3": True}), "sensor s3 has no level True"),
        (PLAIN, Slot(1, {**PAIR, "s3": [1]}), "sensor s3 has no level \\[1\\]"),
        (PLAIN, Slot(1, RELAYED), "sensor s4 has no level 0"),
        (PLAIN, Slot(2 + 1e-8, PAIR), "sensor s1 runs out"),
        (PLAIN.with_conditions(demand=2), Slot(1, PAIR), "target t1 .* 1 of its 2 sensors"),
        (PLAIN.with_conditions(coverage_fraction=0.5), Slot(1, {"s4": 1}), ".* only 0 are"),
        (CHAIN, Slot(1, PAIR), "sensor s2 has no path to sensor s1"),
        (CHAIN, Slot(1, RELAYED, {"s2": "s1", "s4": "s1"}), "the routes are not a tree"),
        (CHAIN, Slot(1, RELAYED, {"s2": "s4", "s4": "s2"}), "the routes are not a tree"),
        (BASED, Slot(1, PAIR), "sensor s1 has no path to the base"),
    ],
)
def test_each_broken_slot_is_named(instance, slot, message):
    with pytest.raises(VerificationError, match=f"slot 1: {message}"):
        verify_schedule(instance, [slot])


def test_names_the_slot_in_which_a_battery_runs_out():
    with pytest.raises(VerificationError, match="slot 3: sensor s1 runs out"):
        verify_schedule(PLAIN, [Slot(0.9, PAIR)] * 4)


def test_relaying_draws_the_relay_power():
    assert verify_schedule(CHAIN, [Slot(2 + 1e-9, RELAYED)]) == pytest.approx(2)
    with pytest.raises(VerificationError, match="sensor s4 runs out"):
        verify_schedule(CHAIN.with_conditions(relay_power=3), [Slot(1, RELAYED)])


def test_rounds_must_be_whole():
    assert verify_schedule(PLAIN, [Slot(0.3, PAIR)], 0.1) == 0.3
    for duration in 0.35, 1e-12:
        with pytest.raises(VerificationError, match="not whole rounds"):
            verify_schedule(PLAIN, [Slot(duration, PAIR)], 0.1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"lifetime": 3.0}, "the slots sum to 2"),
        ({"upper_bound": 1.9}, "below the lifetime"),
        ({"upper_bound": math.nan}, "below the lifetime"),
        ({"upper_bound": 2.1}, "the status is optimal, but the gap"),
        ({"upper_bound": 3.0, "time_model": "rounds"}, "the status is optimal, but the gap"),
        ({"status": "infeasible"}, "the status is infeasible, but the lifetime is 2"),
        ({"status": "infeasible", "schedule": (), "lifetime": 0}, "the upper bound is not 0"),
    ],
)
def test_a_result_must_agree_with_its_schedule(changes, message):
    result = wsnlife.solve(PLAIN, "packing-lp")
    with pytest.raises(VerificationError, match=message):
        verify_result(PLAIN, replace(result, **changes))


@seeded(25)
@given(tiny_instances(max_sensors=3))
def test_accepts_exactly_the_covers_of_brute_force(instance):
    def is_accepted(active):
        try:
            verify_cover(instance, active)
        except VerificationError:
            return False
        return True

    covers = list(all_covers(instance))
    for levels in product(*([None, *range(len(s.levels) + 1)] for s in instance.sensors)):
        pairs = zip(instance.sensors, levels, strict=True)
        active = {sensor.id: level for sensor, level in pairs if level is not None}
        assert is_accepted(active) == (active in covers)

import json
from dataclasses import replace

import pytest

import wsnlife
from wsnlife import InputError, Instance, VerificationError
from wsnlife.core.errors import MismatchError
from wsnlife.core.provenance import as_solved, network_digest, stamp
from wsnlife.formats.native.result_json import result_from_dict

SITES = [(0, 0), (1, 0), (2, 0)]
ROW = Instance.from_positions(SITES, SITES, ranges=5, batteries=[1, 2, 3])
SOLVED = wsnlife.solve(ROW, "hef")


def stored(instance, original=None):
    return result_from_dict(json.loads(json.dumps(stamp(SOLVED, instance, original).to_dict())))


@pytest.mark.parametrize(
    "conditions",
    [
        {},
        {"demand": 2, "coverage_fraction": 0.5, "reserve": 0.1},
        {"radio_range": 3, "relay_power": 0.5, "bases": [(0, 1), (2, 1, 1)]},
        {"links": [(0, 1), (1, "base")]},
        {"links": []},
        {"sleep_power": 0.1, "max_awake": 2, "max_watch": {"t2": 1}},
    ],
)
def test_a_result_brings_its_conditions(conditions):
    instance = ROW.with_conditions(**conditions)
    result = stored(instance)
    assert result == stamp(SOLVED, instance)
    assert as_solved(ROW, result) == instance
    assert as_solved(instance, result) is instance


def test_a_contradiction_names_both_values():
    result = stored(ROW.with_conditions(demand=2))
    with pytest.raises(MismatchError, match="solved with demand 2, which contradicts demand 3"):
        as_solved(ROW.with_conditions(demand=3), result)
    with pytest.raises(MismatchError, match="contradicts demand 1"):
        as_solved(ROW, result, stated=["demand"])
    with pytest.raises(MismatchError, match="with no radio range, which contradicts radio range 9"):
        as_solved(ROW.with_conditions(radio_range=9), stored(ROW))
    with pytest.raises(VerificationError, match=r"slot 1: target t1 .*; the result was solved"):
        as_solved(ROW.with_conditions(demand=2), stored(ROW))


@pytest.mark.parametrize(
    "change",
    [{"battery": 1.001}, {"id": "s0"}, {"z": 1}, {"sleep_power": 0}, {"covers": [["t1"]]}],
)
def test_another_network_is_refused(change):
    other = replace(ROW, sensors=(replace(ROW.sensors[0], **change), *ROW.sensors[1:]))
    with pytest.raises(MismatchError, match="of another network"):
        as_solved(other, stored(ROW))


def test_the_name_the_order_and_the_last_bit_make_no_other_network():
    first = replace(ROW.sensors[0], battery=1 - 1e-16, x=-0.0)
    same = replace(ROW, name="sorted", sensors=(*ROW.sensors[:0:-1], first))
    assert network_digest(same) == network_digest(ROW)


def test_a_new_plan_brings_its_changes():
    deployed = ROW.with_conditions(links=[(0, 1), (1, 2)], reserve=0.5)
    sensors = (replace(ROW.sensors[1], battery=0.25), ROW.sensors[2])
    left = replace(ROW, sensors=sensors).with_conditions(links=[(0, 1)])
    result = stored(left, deployed)
    assert (result.changes.removed, result.changes.batteries) == (("s1",), {"s2": 0.25})
    assert [as_solved(each, result) for each in (ROW, deployed, left)] == [left] * 3
    with pytest.raises(MismatchError, match="of another network"):
        as_solved(ROW, replace(result, changes=replace(result.changes, removed=())))


@pytest.mark.parametrize("conditions", [{"demand": [2]}, {"links": 5}, {"demnad": 2}])
def test_damaged_conditions_are_named(conditions):
    with pytest.raises(InputError, match="the result's conditions are wrong"):
        as_solved(ROW, replace(stored(ROW), conditions=conditions))

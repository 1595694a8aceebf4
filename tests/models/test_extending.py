"""Constraints of a user's own, and the seam for a new condition."""

from dataclasses import replace

import pyomo.core as pyo
import pytest

import wsnlife
from wsnlife import Instance
from wsnlife.catalogue.table import Method
from wsnlife.core.conditions import CONDITIONS
from wsnlife.models import conditions
from wsnlife.solving.building import build_model

TRIANGLE = Instance.from_coverage([[1, 1, 0], [0, 1, 1], [1, 0, 1]], batteries=3)
each_kind = pytest.mark.parametrize("kind", ["ip", "packing-lp"])
each_time_model = pytest.mark.parametrize("rounds", [False, True], ids=["continuous", "rounds"])


def solved(model):
    from pyomo.contrib.solver.solvers.highs import Highs

    Highs().solve(model, rel_gap=0)
    (objective,) = model.component_data_objects(pyo.Objective)
    assert sum(map(pyo.value, model.duration.values())) == pytest.approx(objective())
    return objective()


@each_kind
@each_time_model
@pytest.mark.parametrize("plain", [False, True])
def test_the_objective_is_the_lifetime(kind, rounds, plain):
    model = build_model(TRIANGLE, kind, rounds=rounds, round_length=0.75, plain=plain)
    assert isinstance(model, pyo.ConcreteModel)
    assert solved(model) == pytest.approx(4.5)


@each_kind
@each_time_model
def test_a_sensors_time_can_be_limited(kind, rounds):
    model = build_model(TRIANGLE, kind, rounds=rounds)
    model.spare = pyo.Constraint(expr=model.awake_time["s1"] <= 1)
    assert solved(model) == pytest.approx(3 if rounds else 3.5)


@each_time_model
def test_two_sensors_can_be_kept_apart(rounds):
    model = build_model(TRIANGLE, rounds=rounds)
    model.apart = pyo.Constraint(
        list(model.slot), rule=lambda m, k: m.awake[k, "s1"] + m.awake[k, "s2"] <= 1
    )
    assert solved(model) == pytest.approx(3)


@pytest.mark.parametrize(
    ("instance", "options", "message"),
    [
        ("file.json", {}, "takes an Instance"),
        (TRIANGLE, {"kind": "colgen"}, "ip or packing-lp"),
        (TRIANGLE, {"rounds": True, "round_length": 0}, "must be positive"),
        (TRIANGLE, {"rounds": True, "round_length": 9}, "no program to build"),
    ],
)
def test_a_bad_request_is_refused(instance, options, message):
    with pytest.raises(wsnlife.InputError, match=message):
        build_model(instance, **options)


@each_time_model
def test_a_new_condition_needs_only_its_rows(rounds, monkeypatch):
    def keep_apart(model, _instance, _horizon):
        model.apart = pyo.Constraint(
            list(model.slot), rule=lambda m, k: m.slot[k].awake[1, 1] + m.slot[k].awake[2, 1] <= 1
        )

    monkeypatch.setitem(conditions.ROWS, "apart", conditions.Rows(of_program=keep_apart))
    monkeypatch.setattr(Instance, "conditions", frozenset({"apart"}))
    monkeypatch.setattr(Method, "applies_to", lambda *_: True)
    monkeypatch.setitem(CONDITIONS, "apart", CONDITIONS["demand"])
    # A copy, since an instance keeps the conditions that it has once worked out.
    result = wsnlife.solve(replace(TRIANGLE), "ip", rounds=rounds)
    assert result.lifetime == pytest.approx(3)
    assert result.statistics["program_bound"] == pytest.approx(3)
    assert not any({"s1", "s2"} <= slot.active.keys() for slot in result.schedule)

"""What a rule may be, and what is said of one that is faulty."""

from functools import partial

import pyomo.core as pyo
import pytest

import wsnlife
from wsnlife import InputError, Instance, Level, MismatchError, Sensor, Slot, VerificationError

TRIO = Instance.from_coverage([[1], [1], [1]], batteries=2)
NO_TARGETS = Instance(
    sensors=tuple(Sensor(id=it, battery=2, levels=(Level(power=1),)) for it in "abc")
)


def two_awake(cover, instance):
    yield sum(cover.awake.values()) >= 2


def as_a_list(cover, instance):
    return [sum(cover.awake.values()) >= 2]


def as_one_constraint(cover, instance):
    return sum(cover.awake.values()) >= 2


def on_the_block(cover, instance):
    cover.enough = pyo.Constraint(expr=sum(cover.awake.values()) >= 2)


def as_a_range(cover, instance):
    yield 2, sum(cover.awake.values()), 3
    yield True
    yield pyo.Constraint.Skip


def scaled(cover, instance, factor):
    yield factor * sum(cover.awake.values()) >= 2 * factor


def with_a_large_constant(cover, instance):
    for name, awake in cover.awake.items():
        others = sum(other for key, other in cover.awake.items() if key != name)
        yield others >= 1 - 1e6 * (1 - awake)


def with_a_free_variable(cover, instance):
    cover.spare = pyo.Var()
    yield cover.spare == sum(cover.awake.values()) - 2
    yield cover.spare >= 0


@pytest.mark.parametrize(
    "rule",
    [
        *(two_awake, as_a_list, as_one_constraint, on_the_block, as_a_range),
        *(partial(scaled, factor=1e-12), partial(scaled, factor=1e12)),
        *(with_a_large_constant, with_a_free_variable),
    ],
)
def test_each_way_of_writing_a_rule_counts(rule):
    result = wsnlife.solve(TRIO, rules=[rule])
    assert (result.status, result.lifetime) == ("optimal", pytest.approx(3))
    assert wsnlife.verify(TRIO, result, rules=[rule], bound=True).upper_bound == pytest.approx(3)
    with pytest.raises(VerificationError, match=r"slot 1: the rule .* is broken"):
        wsnlife.verify(TRIO, [Slot(1, {"s1": 1})], rules=[rule])


def test_a_fixed_variable_is_a_constraint():
    assert wsnlife.solve(TRIO, rules=lambda cover, _: cover.level["s1", 1].fix(0)).lifetime == 4


def test_a_rule_that_is_plainly_false_leaves_no_cover():
    assert wsnlife.solve(TRIO, rules=[lambda cover, _: [sum([]) >= 1]]).status == "infeasible"


def not_linear(cover, instance):
    yield cover.awake["s1"] <= 1
    yield cover.awake["s1"] * cover.awake["s2"] <= 0  # not_linear


def raises(cover, instance):
    yield cover.awake["s1"] <= 1 / 0  # raises


def unknown_sensor(cover, instance):
    yield cover.awake["nobody"] <= 0  # unknown_sensor


def unknown_level(cover, instance):
    yield cover.level["s1", 2] <= 0  # unknown_level


def unknown_target(cover, instance):
    yield cover.watched["nothing"] >= 1  # unknown_target


def strict(cover, instance):
    yield cover.awake["s1"] < 1  # strict


def no_constraint(cover, instance):
    yield cover.awake["s1"] + 1  # no_constraint


def not_a_number(cover, instance):
    yield float("inf") * cover.awake["s1"] <= 1  # not_a_number


def forgets_to_yield(cover, instance):  # forgets_to_yield
    _ = cover.awake["s1"] <= 0


def has_an_objective(cover, instance):  # has_an_objective
    cover.goal = pyo.Objective(expr=cover.awake["s1"])


def too_slight(cover, instance):
    cover.spare = pyo.Var(bounds=(0, 1e12))
    yield cover.awake["s1"] <= 1e-9 * cover.spare  # too_slight


def too_heavy(cover, instance):
    yield 1e16 * cover.awake["s1"] + cover.awake["s2"] >= 2  # too_heavy


def takes_too_little(cover):  # takes_too_little
    yield cover.awake["s1"] <= 0


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (not_linear, "is not linear"),
        (raises, "ZeroDivisionError"),
        (unknown_sensor, "nobody"),
        (unknown_level, "'s1', 2"),
        (unknown_target, "nothing"),
        (strict, "no constraint with <=|strict"),
        (no_constraint, "no constraint with <="),
        (not_a_number, "not a finite number"),
        (forgets_to_yield, "yields nothing"),
        (has_an_objective, "Objective"),
        (too_slight, "badly scaled: the coefficient 1e-09 for spare"),
        (too_heavy, "badly scaled"),
        (takes_too_little, "TypeError"),
    ],
)
def test_a_faulty_rule_is_named_with_its_file_and_line(rule, words):
    with open(__file__, encoding="utf-8") as file:
        line = next(at for at, text in enumerate(file, 1) if text.endswith(f"# {rule.__name__}\n"))
    with pytest.raises(InputError, match=words) as caught:
        wsnlife.solve(TRIO, rules=[rule])
    assert f"test_rules.py, line {line})" in str(caught.value)
    assert rule.__name__ in str(caught.value)


def test_rules_alone_may_define_the_covers():
    assert wsnlife.solve(NO_TARGETS, rules=[two_awake]).lifetime == pytest.approx(3)
    with pytest.raises(InputError, match="allow the empty cover"):
        wsnlife.solve(NO_TARGETS, rules=[lambda cover, _: [cover.awake["a"] <= 0]])
    with pytest.raises(InputError, match="targets: there are none"):
        wsnlife.solve(NO_TARGETS)


def test_a_result_names_its_rules_and_verify_asks_for_them():
    result = wsnlife.solve(TRIO, rules=[two_awake])
    assert result.to_dict()["version"] == 3
    assert [name.rpartition(":")[2] for name in result.rules] == ["two_awake"]
    for others in None, [as_a_list]:
        with pytest.raises(MismatchError, match=r"give --rule .*:two_awake"):
            wsnlife.verify(TRIO, result, rules=others)


def test_a_further_rule_cannot_confirm_a_false_bound():
    claim = wsnlife.solve(TRIO, rules=[two_awake]).to_dict()
    del claim["rules"]
    assert wsnlife.verify(TRIO, claim, rules=[two_awake]).lifetime == pytest.approx(3)
    with pytest.raises(VerificationError, match="not supported"):
        wsnlife.verify(TRIO, claim, rules=[two_awake], bound=True)


@pytest.mark.parametrize("method", ["hef", "ip-pulp"])
def test_a_method_that_cannot_honour_rules_refuses_them(method):
    with pytest.raises(wsnlife.UnsupportedError, match=r"a rule; .* colgen, ip, packing-lp$"):
        wsnlife.solve(TRIO, method, rules=[two_awake])


def test_an_instance_with_rules_is_not_written_without_them(tmp_path):
    with pytest.raises(InputError, match="holds no rules"):
        wsnlife.write(TRIO.with_conditions(rules=[two_awake]), tmp_path / "trio.json")


@pytest.mark.parametrize("kind", ["ip", "packing-lp"])
def test_a_built_model_has_the_rules(kind):
    from pyomo.contrib.solver.solvers.highs import Highs

    model = wsnlife.build_model(TRIO, kind, rounds=True, rules=[two_awake])
    Highs().solve(model)
    assert pyo.value(model.objective) == pytest.approx(3)


def test_a_rule_that_has_not_seen_the_relays_is_not_carried_over():
    def few(cover, instance):
        yield sum(cover.awake.values()) <= 2

    field = wsnlife.Instance.from_positions([(0, 0), (1, 0)], [(0, 0)], ranges=2, powers=1)
    ruled = field.with_conditions(radio_range=5, rules=[few])
    with pytest.raises(wsnlife.InputError, match="give the rules again"):
        ruled.with_conditions(relay_power=0.1)
    assert ("s1", 0) in ruled.with_conditions(relay_power=0.1, rules=[few]).rules[0].levels


def an_even_number(cover, instance):
    cover.pairs = pyo.Var(range(3), within=pyo.Binary)
    yield sum(cover.awake.values()) == 2 * sum(cover.pairs.values())


def test_a_rule_is_checked_by_choosing_whole_values_for_its_variables(capfd, monkeypatch):
    monkeypatch.delattr("scipy.optimize.milp")  # Its copy of HiGHS can print a line.
    wsnlife.verify(TRIO, [Slot(1, {"s1": 1, "s2": 1})], rules=[an_even_number])
    with pytest.raises(VerificationError, match="an_even_number is broken"):
        wsnlife.verify(TRIO, [Slot(1, {"s1": 1})], rules=[an_even_number])
    assert capfd.readouterr().out == ""


def test_a_check_that_runs_out_of_time_is_no_broken_rule(monkeypatch):
    monkeypatch.setattr("wsnlife.core.conditions.rules._MOST_SECONDS", 0.0)
    with pytest.raises(wsnlife.SolverError, match=r"could not be checked.*0 s.*time limit"):
        wsnlife.verify(TRIO, [Slot(1, {"s1": 1, "s2": 1})], rules=[an_even_number])


def test_a_rule_that_the_solver_refuses_is_not_taken_as_kept():
    def out_of_scale(cover, instance):
        cover.spare = pyo.Var(bounds=(0, 1))
        yield cover.spare >= 1e25

    with pytest.raises(wsnlife.SolverError, match="could not be checked"):
        wsnlife.verify(TRIO, [Slot(1, {"s1": 1})], rules=[out_of_scale])

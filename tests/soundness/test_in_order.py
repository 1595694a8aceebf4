"""The limits on consecutive rounds, against a search of every sequence of covers."""

from dataclasses import replace
from itertools import product

import numpy as np
import pyomo.core as pyo
import pytest

import wsnlife
from support.searches import search_for
from support.spanning import limited_instance, most_rounds_in_order, with_sleep
from wsnlife import Instance, VerificationError
from wsnlife.colgen.coverage.rounds.exact import ExactRounds
from wsnlife.colgen.coverage.rounds.search import CoverageRounds
from wsnlife.colgen.ordered import sequencing
from wsnlife.colgen.ordered.search import OrderedSearch
from wsnlife.colgen.set_up import counted_in_rounds
from wsnlife.core.arrays import indices
from wsnlife.core.deadline import Deadline
from wsnlife.covers.consecutive import run_limits
from wsnlife.covers.cover_list import Covers
from wsnlife.covers.flatten import flatten
from wsnlife.models.certificate.ordered_rounds import Ordered, bound_by_totals, try_rounds

each_method = pytest.mark.parametrize("method", ["colgen", "ip"])
# The large battery works twice for each round of the small one, and twice more at the end.
UNEVEN = Instance.from_coverage([[1], [1]], batteries=[20, 3]).with_conditions(max_awake=2)


def check_against_every_sequence(method, instance):
    best = most_rounds_in_order(instance)
    result = wsnlife.solve(instance, method, rounds=True)
    assert (result.lifetime, result.stop_reason) == (best, "proved")
    assert all(step.lifetime <= best <= step.upper_bound for step in result.iterations)
    assert wsnlife.verify(instance, result, bound=True).upper_bound == best
    if best:
        false = replace(result, schedule=(), lifetime=0, status="unknown", upper_bound=best - 1)
        with pytest.raises(VerificationError, match=r"not supported|a cover exists"):
            wsnlife.verify(instance, false, bound=True)


@pytest.mark.parametrize(("method", "seeds"), [("colgen", range(25)), ("ip", range(25, 31))])
def test_it_agrees_with_a_search_of_every_sequence(method, seeds):
    for seed in seeds:
        check_against_every_sequence(method, limited_instance(seed))


@pytest.mark.parametrize(("method", "seeds"), [("colgen", range(31, 43)), ("ip", range(43, 47))])
def test_sleep_combines_with_the_limits(method, seeds):
    for seed in seeds:
        check_against_every_sequence(method, with_sleep(limited_instance(seed), seed))


@pytest.mark.parametrize(("large", "limit"), list(product([7, 20], [1, 2, 3])))
def test_no_relaxation_rules_out_a_schedule_that_exists(large, limit):
    instance = Instance.from_coverage([[1], [1]], batteries=[large, 3])
    instance = instance.with_conditions(max_awake=limit)
    problem = flatten(instance)
    ordered = Ordered(instance, problem, run_limits(instance, problem), 1.0)
    best = min(large, 4 * limit) + 3
    assert bound_by_totals(ordered, 99, Deadline()) >= best
    for ends in 1, 2, 3:
        assert try_rounds(ordered, best, ends, Deadline()) != best - 1
        assert try_rounds(ordered, best + 1, ends, Deadline()) == best


@each_method
def test_slots_are_not_merged_and_a_timetable_keeps_their_order(method, tmp_path):
    result = wsnlife.solve(UNEVEN, method, rounds=True, round_length=0.5)
    assert [list(slot.active) for slot in result.schedule] == ([["s1"], ["s1"], ["s2"]] * 7)[:-1]
    wsnlife.export(UNEVEN, tmp_path / "timetable.csv", result)
    read_back = wsnlife.read_schedule(tmp_path / "timetable.csv", UNEVEN)
    assert wsnlife.verify(UNEVEN, read_back, round_length=0.5).lifetime == 10


@each_method
def test_a_level_that_watches_less_can_be_the_better_one(method):
    # For the same power, s1's second level also watches t2, and so cannot run twice in a row.
    coverage = [[[1, 0], [1, 1]], [[0, 1], [0, 1]], [[0, 1], [0, 1]]]
    instance = Instance.from_coverage(coverage, batteries=4).with_conditions(max_watch={"t2": 1})
    assert wsnlife.solve(instance, method, rounds=True).lifetime == 4


@pytest.mark.parametrize("method", ["ip-pulp", "packing-lp"])
def test_the_other_exact_methods_refuse(method):
    with pytest.raises(wsnlife.UnsupportedError, match=r"these methods apply: colgen, ip$"):
        wsnlife.solve(UNEVEN, method, rounds=True)


@pytest.mark.parametrize("plain", [False, True])
def test_a_built_model_has_the_limits(plain):
    from pyomo.contrib.solver.solvers.highs import Highs

    model = wsnlife.build_model(UNEVEN, rounds=True, plain=plain)
    Highs().solve(model, rel_gap=0)
    assert pyo.value(model.objective) == pytest.approx(11)


def test_without_time_there_is_a_schedule_and_a_start_is_kept():
    assert wsnlife.solve(UNEVEN, rounds=True, time_limit=0).lifetime > 0
    best = wsnlife.solve(UNEVEN, rounds=True)
    assert wsnlife.solve(UNEVEN, rounds=True, time_limit=0, start=best).lifetime == 11


def test_long_runs_of_very_many_rounds_are_single_slots():
    motes = Instance.from_coverage([[1]] * 3, batteries=1e7).with_conditions(max_awake=50_000)
    result = wsnlife.solve(motes, rounds=True)
    assert (result.lifetime, result.status) == (3e7, "optimal")


def test_too_many_slots_leave_an_explained_gap(monkeypatch):
    monkeypatch.setattr(sequencing, "MOST_SLOTS", 50)
    motes = Instance.from_coverage([[1]] * 3, batteries=1e7).with_conditions(max_awake=300)
    result = wsnlife.solve(motes.with_conditions(links=[(0, 1)]), rounds=True)
    assert (result.lifetime, result.upper_bound, result.status) == (15_000, 3e7, "feasible")
    assert "longer --round-length" in result.explanation


def test_the_searches_in_order_get_more_work_once_the_limits_cost_a_round():
    problem = counted_in_rounds(flatten(UNEVEN), 1.0)
    unordered = CoverageRounds(search_for(problem), bound=23)
    ordered = OrderedSearch(unordered, run_limits(UNEVEN, problem))
    exact, large_battery = ExactRounds(ordered), Covers.of([indices([0])])
    for search in unordered, ordered:
        search.offer_schedule(large_battery, np.array([2.0]))
    while_level = exact.least_share()
    unordered.offer_schedule(large_battery, np.array([3.0]))
    assert exact.least_share() > 5 * while_level

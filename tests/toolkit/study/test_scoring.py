from dataclasses import replace
from pathlib import Path

import pytest
from scipy.stats import ttest_rel

from wsnlife.scoring.paired import paired_tests
from wsnlife.study.definition import Study
from wsnlife.study.jobs import Record
from wsnlife.study.results import StudyResults
from wsnlife.study.scoring import score
from wsnlife.study.store import Entry, Plan
from wsnlife.study.tables import study_tables

HUNG = Record(status="hung", error="stopped")


def found(lifetime, bound=125.0):
    figures = {"lifetime": lifetime, "upper_bound": bound, "min_target_bound": 125.0}
    return Record(status="optimal" if lifetime == bound else "feasible", seconds=1.0, **figures)


def scored(*instances, rounds=False):
    """Each instance is its exact solve's record, then those of one heuristic's runs."""
    entries, records = [], {}
    for number, runs in enumerate(instances):
        for seed, record in enumerate(runs):
            key = f"{number}-{seed}"
            records[key] = record
            entry = {"instance": f"i{number}", "point": {}, "parameters": {}, "run_key": key}
            label = "mine" if seed else "colgen"
            entries.append(Entry(label=label, seed=seed, is_reference=not seed, **entry))
    study = Study(rounds=rounds)
    rows, references = score(Plan(study, tuple(entries)), records, set(records if rounds else ()))
    return StudyResults(
        name="study",
        folder=Path(),
        definition=study.model_dump(exclude_none=True),
        rows=rows,
        references=references,
        missing=0,
        versions={},
    )


def test_the_summary_has_the_mean_its_interval_and_the_worst_gap():
    (summary,) = scored(*([found(100, 100), found(mine)] for mine in (100, 90, 80))).summary
    assert (summary.runs, summary.failed, summary.unproven) == (3, 0, 0)
    assert summary.mean_gap == pytest.approx(0.1)
    assert summary.margin == pytest.approx(4.302653 * 0.1 / 3**0.5)
    assert summary.worst_gap == pytest.approx(0.2)
    assert summary.optimal_share == pytest.approx(1 / 3)
    assert summary.mean_min_target_gap == pytest.approx(0.28)


def test_repeating_a_run_on_the_same_instances_does_not_narrow_the_interval():
    once, often = (
        scored(*([found(100, 100), *[found(mine)] * count] for mine in (90, 80))).summary[0]
        for count in (1, 10)
    )
    assert often.margin == pytest.approx(once.margin)


def test_an_unproven_optimum_is_empty_and_the_gap_an_interval():
    results = scored([found(90, 100), found(72), found(90)])
    behind, level = results.rows
    assert (behind.optimum, behind.best_lifetime, behind.upper_bound) == (None, 90, 100)
    assert (behind.gap_at_least, behind.gap) == pytest.approx((0.2, 0.28))
    assert (behind.is_optimal, level.is_optimal) == (False, None)
    gaps, lifetimes = study_tables(results)
    assert gaps.rows[0][3] == "≤ 19.00%"
    assert "unproven on 1 of 1 instances" in gaps.notes[0]
    assert lifetimes.rows == [["i0", "81.00", "90.00 to 100.0", "125.0"]]


def test_a_heuristic_that_meets_the_bound_proves_the_optimum():
    (row,) = scored([found(90, 100), found(100)]).rows
    assert (row.optimum, row.gap, row.is_optimal) == (100, 0, True)


def test_one_round_short_of_ten_million_is_not_optimal():
    (row,) = scored([found(1e7, 1e7), found(1e7 - 1, 2e7)], rounds=True).rows
    assert row.is_optimal is False


def test_a_failed_exact_solve_is_shown_and_the_others_keep_their_bound():
    exact, mine = scored([HUNG, found(100)]).rows
    assert (exact.method, exact.status, exact.lifetime, exact.gap) == ("colgen", "hung", None, None)
    assert (mine.optimum, mine.gap) == (None, pytest.approx(0.2))


def test_a_bound_below_a_valid_lifetime_is_a_failure_and_no_optimum():
    exact, mine = scored([found(90, 90), found(100)]).rows
    assert exact.status == "failed"
    assert (mine.optimum, mine.upper_bound) == (None, 125)


def test_a_mean_lifetime_over_fewer_instances_than_the_optimum_is_starred():
    results = scored([found(100, 100), found(90)], [found(10, 10), HUNG])
    lifetimes = study_tables(replace(results, definition={"preset": "any", "grid": {}}))[1]
    assert lifetimes.rows == [["90.00*", "55.00", "125.0"]]


def test_failures_and_infeasible_instances_stay_out_of_the_means():
    nothing = Record(status="infeasible", lifetime=0.0, upper_bound=0.0, min_target_bound=0.0)
    results = scored([found(100, 100), found(50)], [found(100, 100), HUNG], [nothing, nothing])
    (summary,) = results.summary
    assert (summary.runs, summary.failed, summary.margin) == (3, 1, None)
    assert (summary.mean_gap, summary.optimal_share) == (0.5, 0)
    assert study_tables(results)[0].notes == ["Left out as infeasible: 1 of 3 instances."]


def test_paired_tests_agree_with_scipy_and_are_corrected_by_holm():
    lifetimes = {"b": [90, 85, 70, 80], "a": [100, 90, 85, 80], "c": [60, 70, 65, 50]}
    rows = [
        replace(row, method=method)
        for method, own in lifetimes.items()
        for row in scored(*([found(100, 100), found(mine)] for mine in own)).rows
    ]
    tests = paired_tests(rows)
    assert [(test.method, test.rival) for test in tests] == [("a", "b"), ("a", "c"), ("b", "c")]
    ab, ac, bc = (ttest_rel(lifetimes[test.method], lifetimes[test.rival]) for test in tests)
    assert ac.pvalue < bc.pvalue < ab.pvalue
    holm = [max(ab.pvalue, 2 * bc.pvalue), 3 * ac.pvalue, 2 * bc.pvalue]
    assert [test.p_value for test in tests] == pytest.approx(holm)
    assert 100 * tests[0].margin == pytest.approx(ab.confidence_interval().high - 7.5)
    table = study_tables(replace(scored(), rows=tuple(rows)))[2]
    assert table.rows[0][:6] == ["a", "b", "3", "1", "0", "7.50%"]


def test_equal_differences_get_no_p_value():
    rows = scored(*[[found(100, 100), found(90)]] * 2).rows
    (test,) = paired_tests([*rows, *(replace(row, method="other", gap=0.2) for row in rows)])
    assert test.p_value is None

"""`compare` and `bench` use the stored values, and only where those apply."""

import json
from dataclasses import replace

import pytest

import wsnlife
from wsnlife.formats import library

NAME = "tiny-levels-9r"
(ENTRY,) = wsnlife.library(NAME)
NETWORK = wsnlife.read(f"library:{NAME}")
SAID = "Scored against the library's stored values"


@pytest.fixture
def pretend(monkeypatch):
    """Change the stored values."""

    def pretend(**changes):
        monkeypatch.setitem(library._installed(), NAME, replace(ENTRY, **changes))

    return pretend


def anything(cover, instance):
    yield cover.awake["s1"] <= 1


def test_stored_values_apply_only_to_the_very_problem():
    assert library.stored_values(NETWORK, 1.0) == ENTRY
    first, *rest = NETWORK.sensors
    others = [
        NETWORK.with_conditions(demand=2),
        NETWORK.with_conditions(reserve=0.1),
        NETWORK.with_conditions(sleep_power=0.01),
        NETWORK.with_conditions(max_awake=2),
        NETWORK.with_conditions(radio_range=50),
        NETWORK.with_conditions(rules=[anything]),
        replace(NETWORK, sensors=(replace(first, battery=first.battery + 1e-9), *rest)),
        replace(wsnlife.read("library:tiny-levels-7r"), name=NAME),
    ]
    assert [library.stored_values(other, 1.0) for other in others] == [None] * len(others)
    assert library.stored_values(NETWORK, 0.5) is None
    assert library.stored_values(NETWORK, None) is None


def test_compare_runs_no_exact_method_unless_it_is_named(run):
    ran = run("compare", f"library:{NAME}", "--json")
    exact = {name for name, method in wsnlife.methods().items() if method.exact}
    assert (ran.json["optimum"], ran.json["stored"]["name"]) == (ENTRY.lifetime, NAME)
    assert exact.isdisjoint(row["method"] for row in ran.json["rows"])
    named = run("compare", f"library:{NAME}", "--methods", "colgen").out
    assert SAID in named
    assert "\ncolgen " in named


def test_compare_solves_under_other_conditions(run):
    ran = run("compare", f"library:{NAME}", "--methods", "hef", "--reserve", "0.5", "--json")
    assert [row["method"] for row in ran.json["rows"]] == ["colgen", "hef"]
    assert ran.json["stored"] is None
    assert ran.json["optimum"] < ENTRY.lifetime


def test_gaps_to_an_open_network_are_intervals(run, pretend):
    pretend(lifetime=1.0, upper_bound=99.0, min_target_bound=99.0, proven=False)
    assert "A method beats its 1" in run("compare", f"library:{NAME}", "--methods", "hef").out
    pretend(lifetime=ENTRY.lifetime - 1, proven=False)
    compared = wsnlife.compare(NETWORK, [lambda instance: []], rounds=True)
    assert (compared.optimum, compared.rows[0].gap) == (None, None)
    assert compared.best_lifetime < compared.upper_bound == ENTRY.upper_bound


def test_a_schedule_above_a_stored_bound_is_a_failure(run, pretend):
    pretend(lifetime=1.0, upper_bound=1.0)
    for command in ("compare", "bench"):
        ran = run(command, f"library:{NAME}", "--methods", "hef")
        assert ran.status == 1
        assert "its bound 1 is below a valid lifetime" in ran.err


def test_a_set_is_scored_in_each_network_s_own_time_model(tmp_path):
    (tmp_path / "study.toml").write_text('files = ["library:tiny"]\nmethods = ["colgen"]')
    wsnlife.bench(tmp_path / "study.toml", tmp_path)
    results, entries = wsnlife.read_bench(tmp_path), wsnlife.library("tiny")
    assert {row.method for row in results.references} == {"library"}
    assert [(row.instance, row.time_model == "rounds", row.is_optimal) for row in results.rows] == [
        (entry.name, entry.rounds, True) for entry in entries
    ]
    assert "own model" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_paper_set_gives_a_table_without_a_folder(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("wsnlife.study.running.compile", pytest.fail)
    ran = run("bench", "library:paper", "--methods", "hef,arsc")
    assert ran.status == 0
    assert f"{SAID}: 30 of 30 instances." in ran.out
    assert [line.split()[:3] for line in ran.out.splitlines()[1:3]] == [
        ["hef", "30", "0"],
        ["arsc", "30", "0"],
    ]
    assert list(tmp_path.iterdir()) == []


def test_a_study_solves_where_the_conditions_differ(tmp_path):
    study = {"files": [f"library:{NAME}"], "grid": {"reserve": [0, 0.5]}, "methods": ["hef"]}
    results = wsnlife.bench(study, tmp_path, report=False)
    assert [row.method for row in results.references] == ["library", "colgen"]
    results = wsnlife.bench(study, tmp_path, report=False, rounds=False)
    assert [row.method for row in results.references] == ["colgen", "colgen"]


def test_a_resumed_study_keeps_its_runs_and_takes_newer_values(tmp_path, pretend):
    def bench():
        progress = []
        results = wsnlife.bench(
            f"library:{NAME}",
            tmp_path,
            methods=["hef"],
            report=False,
            on_progress=lambda done, total: progress.append((done, total)),
        )
        return progress[0], results.references[0].lifetime

    pretend(lifetime=1.0, proven=False)
    assert bench() == ((0, 1), 1.0)
    assert f"A run beats the library on {NAME}" in (tmp_path / "summary.md").read_text("utf-8")
    pretend()
    assert bench() == ((1, 1), ENTRY.lifetime)


def test_a_study_with_nothing_to_run_says_so(run):
    ran = run("bench", "library:tiny-barrier-9")
    assert ran.status == 2
    assert "no built-in heuristic applies" in ran.err


def test_a_bare_schedule_is_held_to_the_network_s_own_time_model(run, tmp_path):
    network, bare, result = f"library:{NAME}", tmp_path / "bare.json", tmp_path / "result.json"
    solved = wsnlife.solve(NETWORK, method="hef", rounds=True)
    slot = solved.to_dict()["schedule"][0]
    bare.write_text(json.dumps([slot]))
    explained = run("explain", network, str(bare), "--json").json
    assert explained["points"][0]["lifetime"] == ENTRY.lifetime
    for kind in ("csv", "lp"):
        assert run("export", network, str(bare), "--as", kind).status == 0
    bare.write_text(json.dumps([slot | {"duration": 0.5}]))
    assert "not whole rounds" in run("verify", network, str(bare)).err
    assert run("verify", network, str(bare), "--continuous").status == 0
    wsnlife.write(wsnlife.solve(NETWORK), result)
    assert run("verify", network, str(result)).status == 0

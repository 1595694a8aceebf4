import json
import logging
import signal
import sys
from types import SimpleNamespace

import pytest

import wsnlife
from support.examples import CARDEI, EXAMPLES, INSTANCES, LU
from wsnlife.cli.live_bounds import live_bounds
from wsnlife.core.result import Iteration
from wsnlife.solving import solve as solving


def rows(ran):
    cells = (line.strip().split("  ", 1) for line in ran.out.splitlines()[1:])
    return {label: text.strip() for label, text in cells}


@pytest.mark.parametrize("rounds", [False, True])
@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_a_worked_example_is_printed_and_saved(run, tmp_path, example, rounds):
    saved = tmp_path / "result.json"
    ran = run("solve", example.path, "--json", "-o", saved, *["--rounds"] * rounds)
    assert (ran.status, ran.json["status"]) == (0, "optimal")
    assert ran.json["lifetime"] == pytest.approx(example.optimum(rounds))
    assert ran.json["min_target_bound"] == pytest.approx(example.min_target_bound)
    assert ran.json == json.loads(saved.read_text())


def test_the_summary_has_the_figures_and_what_limits_them(run):
    ran = run("solve", CARDEI.path)
    assert ran.out.startswith("cardei-figure-1: 4 sensors, 3 targets\n")
    shown = rows(ran)
    assert shown["status"].startswith("optimal (colgen, proved in ")
    assert (shown["lifetime"], shown["gap"]) == ("6.5", "0%")
    assert shown["upper bound"] == "6.5 (min-target bound 8)"
    assert int(shown["covers"].split(",")[0]) <= 4
    assert set(shown["limiting sensors"].split(", ")) == {"s1", "s2", "s3", "s4"}
    assert shown["limiting targets"] == "t1, t2, t3"


def test_the_options_reach_the_method(run):
    options = ["--method", "hef", "--set", "w=0.5", "--seed", 9, "--rounds", "--round-length", 0.5]
    result = run("solve", CARDEI.path, "--json", *options).json
    assert (result["method"], result["seed"], result["parameters"]["w"]) == ("hef", 9, 0.5)
    assert (result["time_model"], result["round_length"]) == ("rounds", 0.5)


def test_a_radio_is_blamed_only_when_it_shortens_the_lifetime(run, tmp_path):
    assert rows(run("solve", LU.path))["limited by"].startswith("sensing:")
    chain = wsnlife.Instance.from_coverage([[1], [0]], batteries=[5, 1])
    wsnlife.write(chain.with_conditions(links=[(0, 1), (1, "base")]), tmp_path / "chain.json")
    shown = rows(run("solve", tmp_path / "chain.json"))
    assert (shown["lifetime"], shown["limiting sensors"]) == ("1", "s2")
    assert shown["limited by"].startswith("relaying:")


def test_an_impossible_instance_is_explained_and_fails(run):
    ran = run("solve", LU.path, "--demand", 2)
    assert ran.status == 1
    assert rows(ran)["status"].startswith("infeasible")
    assert rows(ran)["because"].startswith("t1 needs 2 sensors and only s1 reaches it")


def test_names_are_neither_markup_nor_terminal_commands(run, tmp_path):
    names = {"sensor_ids": ["[/red]:smile:"], "target_ids": ["a\x1b[2J\nb"], "name": "[bold]Süd"}
    wsnlife.write(wsnlife.Instance.from_coverage([[1]], **names), tmp_path / "odd.json")
    ran = run("solve", tmp_path / "odd.json")
    assert ran.out.startswith("[bold]Süd: 1 sensor, 1 target\n")
    assert rows(ran)["limiting sensors"] == "[/red]:smile:"
    assert rows(ran)["limiting targets"] == r"a\x1b[2J\nb"


@pytest.mark.parametrize("output", ["absent/result.json", ".", "network.json"])
def test_a_bad_output_is_refused_before_solving(run, tmp_path, monkeypatch, output):
    monkeypatch.setattr(solving, "solve", lambda *_, **__: pytest.fail("it began to solve"))
    network = tmp_path / "network.json"
    network.write_text(CARDEI.path.read_text())
    assert run("solve", network, "-o", tmp_path / output).status == 2
    assert network.read_text() == CARDEI.path.read_text()


def test_ctrl_c_prints_and_saves_the_best_so_far(run, tmp_path, monkeypatch):
    def solve(*arguments, on_iteration, **options):
        def interrupt(step):
            if step.lifetime > 0 and signal.getsignal(signal.SIGINT) is not usual:
                signal.raise_signal(signal.SIGINT)

        return real_solve(*arguments, on_iteration=interrupt, **options)

    real_solve, usual = solving.solve, signal.default_int_handler
    monkeypatch.setattr(solving, "solve", solve)
    instance, saved = wsnlife.generate("dense-100"), tmp_path / "result.json"
    wsnlife.write(instance, tmp_path / "dense.json")
    # A test run that was started in the background inherits an ignored SIGINT.
    inherited = signal.signal(signal.SIGINT, usual)
    try:
        ran = run("solve", tmp_path / "dense.json", "-o", saved)
    finally:
        signal.signal(signal.SIGINT, inherited)
    assert ran.status == 130
    assert rows(ran)["status"].startswith("feasible (colgen, interrupted after ")
    assert wsnlife.verify(instance, wsnlife.read_result(saved)).lifetime > 0


def test_log_messages_go_to_standard_error_alone(run, monkeypatch):
    def solve(*arguments, **options):
        logging.getLogger("wsnlife").info("Compiling")
        logging.getLogger("wsnlife").warning("odd")
        return real_solve(*arguments, **options)

    real_solve = solving.solve
    monkeypatch.setattr(solving, "solve", solve)
    ran = run("solve", INSTANCES / "small-field.json", "--json")
    assert ran.err.startswith("Compiling\nwarning: odd\n")
    assert ran.json["status"] == "optimal"


@pytest.mark.parametrize(("on_terminal", "lines", "shown"), [(False, 2, 2), (True, 0, 3)])
def test_live_bounds_begin_after_a_second(capsys, monkeypatch, on_terminal, lines, shown):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: on_terminal)
    step = {"stage": "price", "lifetime": 3, "upper_bound": 4, "columns": {}, "stage_seconds": 0}
    with live_bounds() as on_iteration:
        for seconds in (0.5, 1.2, 1.21, 2, 4):
            on_iteration(Iteration(seconds=seconds, **step))
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", lines)
    assert err.count("lifetime 3  bound 4  gap 25%") == shown


def chatty(instance):
    print("thinking")
    return [(1, {"s4": 2})]


def test_what_a_user_s_method_prints_stays_out_of_the_json(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "own_module", SimpleNamespace(chatty=chatty))
    ran = run("solve", CARDEI.path, "--json", "--method", "own_module:chatty")
    assert (ran.json["lifetime"], ran.err) == (1, "thinking\n")


def test_a_start_is_never_lost(run, tmp_path):
    run("solve", CARDEI.path, "-o", best := tmp_path / "best.json")
    greedy = ["solve", CARDEI.path, "--method", "bgop", "--json"]
    assert run(*greedy).json["lifetime"] < run(*greedy, "--start", best).json["lifetime"] == 6.5


def test_a_round_length_without_rounds_is_pointed_out(run):
    assert "only with --rounds" in run("solve", CARDEI.path, "--round-length", 2).err
    assert not run("solve", CARDEI.path, "--round-length", 2, "--rounds").err

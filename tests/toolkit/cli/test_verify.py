import json

import pytest

from support.examples import CARDEI


@pytest.fixture
def saved(run, tmp_path):
    run("solve", CARDEI.path, "-o", tmp_path / "result.json")
    return tmp_path / "result.json"


def test_it_says_whether_the_bound_was_checked(run, saved):
    plain, full = run("verify", CARDEI.path, saved), run("verify", CARDEI.path, saved, "--bound")
    assert plain.status == full.status == 0
    assert "valid: lifetime 6.5 " in plain.out
    assert "6.5 was not checked" in plain.out
    assert "6.5 holds" in full.out


@pytest.mark.parametrize(
    ("options", "fault"),
    [(["--rounds"], "not whole rounds"), (["--demand", 2], "is not watched")],
)
def test_a_fault_names_the_file_and_the_slot(run, saved, options, fault):
    ran = run("verify", CARDEI.path, saved, *options)
    assert (ran.status, ran.out) == (1, "")
    assert ran.err.startswith(f"error: {saved}: slot ")
    assert fault in ran.err


def test_a_bound_in_rounds_holds_exactly(run, tmp_path):
    run("solve", CARDEI.path, "--rounds", "-o", tmp_path / "rounds.json")
    ran = run("verify", CARDEI.path, tmp_path / "rounds.json", "--bound")
    assert "The upper bound of 6 holds: gap 0%." in ran.out


def test_forged_prices_fail_the_bound(run, saved):
    saved.write_text(json.dumps(json.loads(saved.read_text()) | {"prices": {"s1": 1}}))
    ran = run("verify", CARDEI.path, saved, "--bound")
    assert ran.status == 1
    assert "not supported" in ran.err


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("bare.json", '[{"duration": END, "active": {"s4": 2}}]'),
        ("timetable.csv", "sensor,start,end,level\ns4,0,END,2\n"),
    ],
)
def test_another_tool_s_schedule_is_checked(run, tmp_path, name, text):
    path = tmp_path / name
    path.write_text(text.replace("END", "2"))
    assert run("verify", CARDEI.path, path).out == "The schedule is valid: lifetime 2 in 1 cover.\n"
    assert run("verify", CARDEI.path, path, "--bound").status == 2
    path.write_text(text.replace("END", "3"))
    ran = run("verify", CARDEI.path, path)
    assert ran.status == 1
    assert "slot 1: sensor s4 runs out" in ran.err

"""The commands combine without an option being typed twice."""

import json

import pytest

from support.examples import CARDEI

TABLE = "id,x,y\na,0,0\nb,5,0\nc,9,0\n"
OPTIONS = ["--targets", "sensors", "--ranges", 20, "--battery", "2400mAh", "--powers", "20mA"]
RADIO = ["--radio-range", 6, "--base", "-1,0", "--base", "10,0"]


@pytest.fixture(autouse=True)
def solved(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "motes.csv").write_text(TABLE)
    flags = ["--demand", 2, "--method", "packing-lp", "-o", "plan.json"]
    return run("solve", "motes.csv", *OPTIONS, *RADIO, *flags)


def test_the_summary_names_the_format_and_speaks_the_lifetime(solved):
    assert "  read as           positions\n" in solved.out
    assert "  lifetime          7.5 days (180 h)\n" in solved.out


def test_verify_export_and_plot_need_no_option(run):
    assert "holds" in run("verify", "motes.csv", "plan.json", "--bound").out
    timetable = run("export", "motes.csv", "plan.json", "--as", "csv", "--start", "2027-03-01").out
    assert "2027-03-08T12:00:00" in timetable
    assert run("plot", "motes.csv", "plan.json", "--kind", "energy", "-o", "a.svg").status == 0


def test_the_same_setting_may_be_typed_again_in_any_spelling(run):
    assert run("verify", "motes.csv", "plan.json", "--demand", 2, "--battery", "2.4Ah").status == 0


def test_the_converted_twin_of_a_table_is_the_same_network(run):
    run("convert", "motes.csv", *OPTIONS, "-o", "twin.json")
    assert "holds" in run("verify", "twin.json", "plan.json", "--bound").out


@pytest.mark.parametrize(
    "command", [["verify"], ["export", "-o", "a.csv"], ["plot", "-o", "a.svg"]]
)
@pytest.mark.parametrize(
    ("file", "flags", "message"),
    [
        ("motes.csv", ["--demand", 1], "solved with demand 2, which contradicts demand 1"),
        ("motes.csv", ["--base", "0,0"], "contradicts bases [[0.0, 0.0]]"),
        ("motes.csv", ["--battery", "3Ah"], "differ from these (it records --battery 2400mAh)"),
        (CARDEI.path, [], "of another network (motes, not "),
    ],
)
def test_a_contradiction_says_so(run, command, file, flags, message):
    ran = run(*command, file, "plan.json", *flags)
    assert ran.status == 2
    assert ran.err.startswith("error: plan.json: the result ")
    assert message in ran.err


def test_damaged_options_are_bad_input(run, tmp_path):
    content = json.loads((path := tmp_path / "plan.json").read_text())
    path.write_text(json.dumps(content | {"options": content["options"] | {"base": 5}}))
    ran = run("verify", "motes.csv", "plan.json")
    assert ran.status == 2
    assert "recorded in plan.json" in ran.err


def test_the_summary_counts_each_sources_covers(run):
    ran = run("solve", CARDEI.path, "-o", "r.json")
    with open("r.json") as file:
        steps = json.load(file)["iterations"]
    row = next(line for line in ran.out.splitlines() if "covers found by" in line)
    shown = sum(int(source.split()[-1]) for source in row.split(","))
    assert shown == sum(count for step in steps for count in step["columns"].values()) > 0

"""The networks never change, and whatever takes a file takes them."""

import hashlib
import zlib
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

import wsnlife
from support.pages import ROOT
from wsnlife.curation.page import page_text

FOLDER = ROOT / "instances" / "library"
SETS = ["tiny", "paper", "planned", "connected", "graphs", "barrier", "traffic", "large"]


def pinned_line(entry):
    content = (FOLDER / f"{entry.name}.json").read_bytes().replace(b"\r\n", b"\n")
    time_model = "rounds" if entry.rounds else "continuous"
    return f"{entry.name} {entry.set} {time_model} {hashlib.sha256(content).hexdigest()[:32]}"


def test_no_network_has_changed():
    """A line of digests.txt may be added, and never changed or removed."""
    pinned = Path(__file__).with_name("digests.txt").read_text(encoding="utf-8").splitlines()
    assert sorted(map(pinned_line, wsnlife.library())) == sorted(pinned)
    assert {path.stem for path in FOLDER.glob("*.json")} == {line.split()[0] for line in pinned}


def test_every_set_has_both_time_models():
    entries = wsnlife.library()
    assert len(entries) >= 150
    assert f" {len(entries)} fixed" in (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    assert {(entry.set, entry.rounds) for entry in entries} == {
        (name, rounds) for name in SETS for rounds in (False, True)
    }
    assert all(entry.rounds == entry.name.endswith("r") for entry in entries)


def test_the_networks_add_little_to_the_wheel():
    assert sum(len(zlib.compress(path.read_bytes())) for path in FOLDER.glob("*.json*")) < 5e6


def test_the_page_shows_the_table():
    page = (ROOT / "docs" / "library" / "values.md").read_text(encoding="utf-8")
    assert page == page_text(wsnlife.library())


def test_the_command_lists_and_filters(run):
    listed = run("library", "--json").json
    assert {"name", "set", "rounds", "lifetime", "upper_bound", "proven"} <= listed[0].keys()
    assert all(0 < entry["lifetime"] <= entry["upper_bound"] for entry in listed)
    assert run("library", "--open", "--json").json == [e for e in listed if not e["proven"]]
    assert run("library", "tiny", "--json").json == [e for e in listed if e["set"] == "tiny"]
    _, line = run("library", "library:queen-5r").out.splitlines()
    assert line.split() == ["queen-5r", "graphs", "rounds", "25", "25", "8", "8", "proven"]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("library:queen-5", "did you mean queen-5r?"),
        ("library:", "its sets are tiny, paper"),
        ("library:../small-field", "the library has no '../small-field'"),
        ("library:tiny", "such as library:tiny-single-8"),
    ],
)
def test_a_wrong_name_is_explained(run, name, words):
    ran = run("solve", name)
    assert ran.status == 2
    assert words in ran.err


def test_a_network_is_solved_in_its_own_time_model_unless_told(run):
    def time_model(*arguments):
        return run("solve", *arguments, "--json").json["time_model"]

    assert time_model("library:tiny-levels-7r") == "rounds"
    assert time_model("library:tiny-levels-7r", "--reserve", "0.1") == "rounds"
    assert time_model("library:tiny-levels-7r", "--continuous") == "continuous"
    assert time_model("library:tiny-levels-8") == "continuous"
    assert time_model("library:tiny-levels-8", "--rounds") == "rounds"
    assert time_model(FOLDER / "tiny-levels-7r.json") == "continuous"


def test_a_result_of_a_library_network_goes_through_the_other_commands(run, tmp_path):
    network, result = "library:tiny-radio-9r", tmp_path / "result.json"
    assert run("solve", network, "--continuous", "-o", result).status == 0
    assert run("verify", network, result, "--bound").status == 0
    assert run("replan", network, result, "--at", "1").status == 0
    assert run("export", network, result, "-o", tmp_path / "plan.csv").status == 0
    assert run("convert", network, "-o", tmp_path / "copy.json").status == 0
    assert wsnlife.read(tmp_path / "copy.json") == wsnlife.read(network)


def loaded(path):
    return loadmat(path, simplify_cells=True)["network"]


def test_a_set_is_written_for_matlab(run, tmp_path):
    assert run("library", "tiny", "--export", tmp_path / "new").status == 0
    for entry in wsnlife.library("tiny"):
        instance = wsnlife.read(tmp_path / "new" / f"{entry.name}.json")
        assert instance == wsnlife.read(f"library:{entry.name}")
        network = loaded(tmp_path / "new" / f"{entry.name}.mat")
        assert list(network["sensor_ids"]) == [sensor.id for sensor in instance.sensors]
        assert list(network["batteries"]) == [sensor.battery for sensor in instance.sensors]
        assert network["values"]["lifetime"] == entry.lifetime
    radio = loaded(tmp_path / "new" / "tiny-radio-8.mat")
    assert radio["conditions"]["radio_range"] == 45
    distances = np.linalg.norm(radio["sensors"][:, np.newaxis] - radio["targets"], axis=2)
    for matrix, reach in zip(radio["coverage"], radio["ranges"], strict=True):
        assert (matrix.toarray() == (distances <= reach)).all()
    assert loaded(tmp_path / "new" / "tiny-barrier-9.mat")["coverage"].shape == (9, 0)
    demand = loadmat(tmp_path / "new" / "tiny-demand-9.mat", mat_dtype=True)["network"]
    assert demand["conditions"][0, 0]["demand"][0, 0].dtype == np.float64

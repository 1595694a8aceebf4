"""The stored schedules hold, and only a verified better one replaces one."""

import json
import shutil
from dataclasses import replace

import pytest

import wsnlife
from support.pages import ROOT
from wsnlife.curation.archive import Archive

NAME = "tiny-levels-9r"
SAMPLE = [entry.name for entry in wsnlife.library()[::6]]


@pytest.fixture
def archive(tmp_path):
    """A clone with the tiny set's files."""
    source, folder = ROOT / "instances" / "library", tmp_path / "instances" / "library"
    (folder / "schedules").mkdir(parents=True)
    for path in (source / "values.jsonl", *source.rglob("tiny-*")):
        shutil.copy(path, folder / path.relative_to(source))
    return Archive(tmp_path)


def store(archive, name=NAME, slots=None, **changes):
    """Put a worse or a false result in the archive, and return the true one."""
    true = archive.result(name)
    schedule = true.schedule[:slots]
    lifetime = sum(slot.duration for slot in schedule)
    archive.store(
        archive.table[name], replace(true, schedule=schedule, lifetime=lifetime, **changes)
    )
    return true


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", SAMPLE)
def test_a_sample_of_the_schedules_is_valid(name):
    (entry,), result = wsnlife.library(name), Archive(ROOT).result(name)
    verdict = wsnlife.verify(wsnlife.read(f"library:{name}"), result.schedule, rounds=entry.rounds)
    assert verdict.lifetime == pytest.approx(entry.lifetime, rel=1e-9)
    assert (result.upper_bound, result.status == "optimal") == (entry.upper_bound, entry.proven)


def test_the_tiny_bounds_are_confirmed(run):
    ran = run("library", "tiny", "--verify", "--clone", ROOT, "--time-limit", "inf")
    assert ran.status == 0
    assert ran.out.endswith("Valid schedules: 20. Confirmed bounds: 20.\n")


def test_a_bound_that_was_not_checked_is_not_called_confirmed(run):
    ran = run("library", "queen-8r", "--verify", "--clone", ROOT, "--time-limit", "0", "--json")
    assert (ran.status, ran.json) == (0, {"queen-8r": False})


def test_a_false_bound_fails_the_check(archive, tmp_path):
    store(archive, slots=1, upper_bound=archive.table[NAME].upper_bound - 1)
    with pytest.raises(wsnlife.VerificationError, match=f"{NAME}: .* is not supported"):
        wsnlife.verify_library(NAME, clone=tmp_path)


def test_a_table_that_claims_more_than_its_schedule_fails_the_check(archive, tmp_path):
    archive.table[NAME] = replace(archive.table[NAME], lifetime=99.0)
    store(archive, "tiny-levels-8")
    with pytest.raises(wsnlife.VerificationError, match="not those of the stored result"):
        wsnlife.verify_library(NAME, clone=tmp_path)


def test_missing_or_damaged_schedules_are_explained(run, archive, tmp_path):
    assert "give --clone" in run("library", "--verify", "--clone", tmp_path / "none").err
    path = archive.folder / "schedules" / f"{NAME}.json.xz"
    path.write_bytes(path.read_bytes()[:99])
    ran = run("library", NAME, "--verify", "--clone", tmp_path)
    assert ran.status == 2
    assert "damaged or cut off" in ran.err


@pytest.mark.parametrize("name", [NAME, "tiny-traffic-5"])
def test_a_better_schedule_enters_the_table_and_the_page(run, archive, tmp_path, name):
    before, true = archive.table[name], store(archive, name, slots=1)
    assert not Archive(tmp_path).table[name].proven
    path = tmp_path / "mine.json"
    path.write_text(json.dumps([slot.to_dict() for slot in true.schedule]))
    ran = run("submit", f"library:{name}", path, "--credit", "A|B\n<i>", "--clone", tmp_path)
    assert (ran.status, ran.out.endswith("which is optimal.\n")) == (0, True)
    after = Archive(tmp_path).table[name]
    assert after.lifetime == pytest.approx(before.lifetime)
    assert (after.lifetime_from, after.bound_from) == ("A|B <i>", before.bound_from)
    assert r"| A\|B \<i\> |" in archive.page.read_text(encoding="utf-8")
    assert wsnlife.verify_library(name, clone=tmp_path) == {name: True}


def test_a_submitted_bound_is_ignored(archive, tmp_path):
    true = store(archive, slots=1)
    lifetime = true.lifetime - true.schedule[-1].duration
    boast = replace(true, schedule=true.schedule[:-1], lifetime=lifetime, upper_bound=lifetime)
    entry = wsnlife.submit(NAME, boast, credit="x", clone=tmp_path)
    assert (entry.lifetime, entry.upper_bound, entry.proven) == (lifetime, true.upper_bound, False)


@pytest.mark.parametrize(
    ("stretch", "words"), [(1, "does not beat"), (2, "runs out"), (0.99, "not whole rounds")]
)
def test_a_schedule_that_is_invalid_or_no_better_changes_nothing(archive, tmp_path, stretch, words):
    before = files(tmp_path)
    slots = [replace(s, duration=s.duration * stretch) for s in archive.result(NAME).schedule]
    with pytest.raises(wsnlife.VerificationError, match=words):
        wsnlife.submit(NAME, slots, credit="x", clone=tmp_path)
    assert files(tmp_path) == before


def test_a_schedule_above_the_stored_bound_is_an_error(archive, tmp_path):
    true = store(archive, slots=1, upper_bound=archive.table[NAME].upper_bound - 1)
    before = files(tmp_path)
    with pytest.raises(wsnlife.VerificationError, match=r"below a valid lifetime.* a bug"):
        wsnlife.submit(NAME, true, credit="x", clone=tmp_path)
    assert files(tmp_path) == before


def test_a_new_run_gives_only_what_it_does_better(archive, tmp_path):
    true = store(archive, upper_bound=1000.0, prices=None)
    short = replace(true, schedule=true.schedule[:1], lifetime=true.schedule[0].duration)
    before = archive.table[NAME]
    after = archive.improve(before, short, "a new run")
    assert after == replace(
        before, upper_bound=true.upper_bound, proven=True, bound_from="a new run"
    )
    assert archive.result(NAME) == true

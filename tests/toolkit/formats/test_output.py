import os
import stat

import pytest

from wsnlife import InputError
from wsnlife.formats.output import (
    check_writable,
    spreadsheet_text,
    unguarded_text,
    write_atomically,
)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(saved, tmp_path, monkeypatch):
    def disk_full(_descriptor):
        raise OSError(28, "No space left on device")

    path = saved("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="cannot write: No space left"):
        write_atomically(path, "new")
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_link_and_the_permissions_survive(saved, tmp_path):
    path, link = saved("old"), tmp_path / "link"
    path.chmod(0o640)
    link.symlink_to(path)
    write_atomically(link, "new")
    assert link.is_symlink()
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("new", 0o640)


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(pipe, "through")
    assert os.read(reader, 100) == b"through"
    os.close(reader)


def test_a_place_is_checked_without_a_trace(tmp_path):
    check_writable(tmp_path / "result.json")
    assert not list(tmp_path.iterdir())
    with pytest.raises(InputError, match="it is a folder"):
        check_writable(tmp_path)
    with pytest.raises(InputError, match="there is no folder"):
        check_writable(tmp_path / "absent" / "result.json")


def test_an_input_is_never_the_output(run, saved):
    path = saved("sensor,t1\ns1,1\n")
    ran = run("convert", path, "-o", path)
    assert (ran.status, path.read_text()) == (2, "sensor,t1\ns1,1\n")
    assert "would replace an input" in ran.err


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@x", "\t=1", " =1", "'=1"])
def test_a_formula_is_guarded_and_comes_back(name):
    assert spreadsheet_text(name) == f"'{name}"
    assert unguarded_text(spreadsheet_text(name)) == name


@pytest.mark.parametrize("name", ["Süd-1", "'t Hoekje", "007"])
def test_other_names_stay(name):
    assert spreadsheet_text(name) == unguarded_text(name) == name

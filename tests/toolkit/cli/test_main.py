import os
import subprocess
import sys

import pytest

import wsnlife
from support.examples import CARDEI
from wsnlife.cli import COMMANDS

HEAVY = {"distributed", "highspy", "matplotlib", "numba", "numpy", "pydantic", "pyomo", "rich"}


def test_the_version_is_the_package_s(run):
    assert run("--version") == (0, f"wsnlife {wsnlife.__version__}\n", "")


def test_no_command_is_bad_usage_and_lists_them_all(run):
    ran = run()
    assert (ran.status, ran.out) == (2, "")
    assert all(f"  {name} " in ran.err for name in COMMANDS)


def test_no_help_imports_a_heavy_library():
    script = (
        "import sys; from wsnlife.cli import COMMANDS, main\n"
        "assert not any(main([*name.split(), '--help']) for name in ['', *COMMANDS])\n"
        "print(*sys.modules, file=sys.stderr)"
    )
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert all(f"Usage: wsnlife {name} " in ran.stdout for name in COMMANDS)
    assert not HEAVY & set(ran.stderr.split())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["slove"], "Did you mean 'solve'"),
        (["solve"], "FILE"),
        (["--", "solve"], "must come first"),
        (["solve", "absent.json"], "absent.json"),
        (["solve", CARDEI.path, "--round"], "--rounds"),
        (["solve", CARDEI.path, "--seed", "one"], "--seed"),
        (["solve", CARDEI.path, "--time-limit", "nan"], "the time limit"),
        (["solve", CARDEI.path, "--gap", "5"], "must be below 1"),
        (["solve", CARDEI.path, "--method", "colgn"], "did you mean colgen"),
        (["solve", CARDEI.path, "--method", "tc"], "needs a radio"),
        (["solve", CARDEI.path, "--set", "w"], "NAME=VALUE"),
        (["solve", CARDEI.path, "--set", "w=1", "--set", "w=2"], "twice"),
        (["solve", CARDEI.path, "--set", "colour=red"], "no parameter colour"),
        (["generate", "cardei-arsc", "--ranges", "a,b"], "--ranges"),
        (["generate", "-o", "network.json"], "name a preset"),
        (["methods", "two\nlines"], "no method two lines"),
    ],
)
def test_bad_usage_is_one_line_and_status_2(run, arguments, message):
    ran = run(*arguments)
    assert (ran.status, ran.out) == (2, "")
    assert ran.err.startswith("error: ")
    assert ran.err.count("\n") == 1
    assert message in ran.err


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [
        (wsnlife.SolverError("it broke"), 1, "error: it broke\n"),
        (MemoryError(), 1, "error: out of memory: reduce the sensors"),
        (OSError(28, "No space left"), 1, "error: No space left\n"),
        (ZeroDivisionError("oops"), 1, "error: ZeroDivisionError: oops (this is a bug"),
        (EOFError("cut"), 1, "error: EOFError: cut (this is a bug"),
        (KeyboardInterrupt(), 130, ""),
    ],
)
def test_no_failure_shows_a_traceback(run, monkeypatch, error, status, message):
    def fail(*_arguments, **_options):
        raise error

    monkeypatch.delenv("WSNLIFE_TRACEBACK", raising=False)
    monkeypatch.setattr("wsnlife.solving.solve.solve", fail)
    ran = run("solve", CARDEI.path)
    assert ran.status == status
    assert ran.err.lstrip().startswith(message)
    assert "Traceback" not in ran.err


def test_a_developer_can_ask_for_the_traceback(run, monkeypatch):
    monkeypatch.setenv("WSNLIFE_TRACEBACK", "1")
    with pytest.raises(wsnlife.InputError):
        run("solve", "absent.json")


@pytest.mark.parametrize("arguments", [["--version"], ["--help"], ["generate", "khan-p4"]])
def test_a_closed_pipe_is_silent(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "wsnlife", *arguments]
    buffered = os.environ | {"PYTHONUNBUFFERED": ""}
    ran = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, env=buffered, check=False)
    os.close(writing)
    assert (ran.returncode, ran.stderr) == (1, b"")


@pytest.mark.parametrize(("stream", "word", "status"), [("stdout", "-h", 0), ("stderr", "x", 2)])
def test_a_stream_that_the_shell_closed_is_left_alone(run, monkeypatch, stream, word, status):
    with monkeypatch.context() as patch:
        patch.setattr(sys, stream, None)
        assert run(word) == (status, "", "")

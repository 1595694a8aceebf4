"""The groups that time a whole process: starting, compiling and stopping."""

import os
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import report
from measuring import Run, Source, in_fresh_process, timed_solve, warm_up
from report import Verdict
from sources import FIELD_100K, Sources

_EXAMPLE = str(Path(__file__).parents[1] / "instances" / "cardei-figure-1.json")
_ENTRY_POINT = "import sys; from wsnlife.cli import main; sys.exit(main())"
_STOP_SECONDS = (0.3, 2.0)
_STOPPED = (
    ("ten-1000", False),
    ("ten-1000", True),
    ("dense-100", False),
    ("connected-free", True),
    ("field-10k", False),
    (FIELD_100K, False),
)


def start_up(_given: Sources) -> Iterator[Verdict]:
    report.heading("Whole process", "command", "median of 5")
    for label, arguments, limit in (
        ("`wsnlife --help`", ["--help"], 0.3),
        ("`wsnlife solve`, a worked example", ["solve", _EXAMPLE], 1.5),
    ):
        _command_seconds(arguments)
        taken = statistics.median(_command_seconds(arguments) for _ in range(5))
        report.row(label, report.seconds(taken))
        yield Verdict(label, f"within {limit} s", report.seconds(taken), taken <= limit)


def first_run(_given: Sources) -> Iterator[Verdict]:
    report.heading("First run, with an empty Numba cache", "what", "time")
    measures: tuple[tuple[str, Callable[[], float]], ...] = (
        ("First `wsnlife solve`, a worked example", lambda: _command_seconds(["solve", _EXAMPLE])),
        ("Compiling for small instances of each kind", lambda: in_fresh_process(warm_up)),
    )
    for label, measure in measures:
        with _empty_cache():
            taken = measure()
        report.row(label, report.seconds(taken))
        yield Verdict(label, "under 30 s", report.seconds(taken), taken < 30)


def stopping(given: Sources) -> Iterator[Verdict]:
    report.heading("Stopping", "instance", "time model", "stopped by", "at", "late by", "status")
    latest = 0.0
    for family, rounds in _STOPPED:
        source = given.family(family, given.seeds[0])
        for how, when, run in in_fresh_process(_stopped_runs, source, rounds):
            late = max(0.0, run.seconds - when)
            latest = max(latest, late)
            shown = report.seconds(late) if late else "finished first"
            model = "rounds" if rounds else "continuous"
            report.row(source.name, model, how, f"{when:g} s", shown, run.status)
    measured = f"at most {report.seconds(latest)} late"
    yield Verdict("A time limit or Ctrl-C", "honoured within 1 s", measured, latest <= 1)


def _stopped_runs(source: Source, rounds: bool) -> list[tuple[str, float, Run]]:
    # A process started in the background inherits an ignored SIGINT.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    warm_up()
    instance, runs = source.load(), []
    for when in _STOP_SECONDS:
        runs.append(("time limit", when, timed_solve(instance, rounds, when)))
        # Lateness counts from when the signal was due, in case a solver holds the timer up.
        timer = threading.Timer(when, signal.raise_signal, [signal.SIGINT])
        timer.start()
        runs.append(("Ctrl-C", when, timed_solve(instance, rounds, 60, on_return=timer.cancel)))
    return runs


def _command_seconds(arguments: list[str]) -> float:
    started = time.perf_counter()
    command = [sys.executable, "-c", _ENTRY_POINT, *arguments]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started


@contextmanager
def _empty_cache() -> Iterator[None]:
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.dict(os.environ, NUMBA_CACHE_DIR=folder),
    ):
        yield


GROUPS = {"start-up": start_up, "first-run": first_run, "stopping": stopping}

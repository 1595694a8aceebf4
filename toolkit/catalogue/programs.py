"""Runs a program in any language, or reads the schedule that one stored, as a user's own method."""

import contextlib
import json
import math
import os
import signal
import subprocess
import sys
import tempfile
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from wsnlife.catalogue.commands import filled, short_name, stored_path, words_of
from wsnlife.catalogue.own import checked_outcome
from wsnlife.core.deadline import Deadline
from wsnlife.core.errors import InputError, SolverError, VerificationError
from wsnlife.core.parameters import parameter
from wsnlife.core.plugins import ProgramError
from wsnlife.core.result import Result
from wsnlife.covers.task import Outcome, Task
from wsnlife.formats.files import write
from wsnlife.formats.native.schedules import read_schedule

_GRACE_SECONDS = 1.0
"""From the time limit to SIGTERM, and from that to SIGKILL."""


@dataclass(frozen=True)
class Parameters:
    folder: str = parameter(".", "Where the program runs, and relative paths start")


def outside_module(method: str) -> SimpleNamespace:
    """`run:COMMAND` or `stored:PATTERN`, in the shape of a method's module."""
    words_of(method)  # A mistake in the text must not wait for the first run.
    run = _run if method.startswith("run:") else _stored
    return SimpleNamespace(name=method, run=partial(run, method), Parameters=Parameters)


def _stored(method: str, task: Task, parameters: Parameters) -> Outcome:
    path = stored_path(method, parameters.folder, task.instance.name, task.seed)
    if path is None:
        raise InputError(f"the network's name {task.instance.name!r} leads out of the folder")
    if not os.path.isfile(path):
        raise InputError(f"there is no stored schedule {path}")
    return _read(method, task, path)


def _run(method: str, task: Task, parameters: Parameters) -> Outcome:
    name, deadline = short_name(method), task.deadline
    # Whole seconds stay whole, for a program that reads an integer.
    seconds = deadline.limit
    if math.isfinite(seconds):
        seconds = min(seconds, math.ceil(deadline.remaining))
    with tempfile.TemporaryDirectory(prefix="wsnlife-", ignore_cleanup_errors=True) as scratch:
        instance, schedule = Path(scratch, "instance.json"), Path(scratch, "schedule.txt")
        write(replace(task.instance, rules=()) if task.instance.rules else task.instance, instance)
        values = {
            "instance": instance,
            "schedule": schedule,
            "name": task.instance.name,
            "seed": task.seed,
            "time_limit": str(seconds).removesuffix(".0"),
            "rounds": int(task.rounds),
            "round_length": str(task.round_length).removesuffix(".0"),
        }
        words = [filled(word, values) for word in words_of(method)]
        report, is_stopped = _guarded([scratch, parameters.folder, *words], seconds, deadline)
        if "obstacle" in report:
            raise SolverError(f"{name} cannot start: {report['obstacle']}")
        status, tail = report["status"], " ".join(report["tail"].split())
        said = f"; its standard error ends: {tail}" if tail else ""
        if is_stopped:
            with contextlib.suppress(VerificationError):
                if schedule.is_file():
                    return replace(_read(name, task, schedule), cut_short=True)
            if deadline.interrupted:
                return Outcome(covers=(), durations=(), cut_short=True)
            late = f"was stopped at the time limit of {deadline.limit:g} s, with no valid schedule"
            raise ProgramError(f"{name} {late}{said}", "hung")
        if status < 0:
            cause = f"signal {-status} ({signal.strsignal(-status)})"
            raise ProgramError(f"{name} crashed with {cause}{said}", "crashed")
        if status > 0:
            raise SolverError(f"{name} failed with exit status {status}{said}")
        if not schedule.is_file():
            raise SolverError(f"{name} wrote no schedule to {{schedule}}{said}")
        return _read(name, task, schedule)


def _guarded(words: list[str], seconds: float, deadline: Deadline) -> tuple[dict[str, Any], bool]:
    """The guard's report, and whether the program had to be stopped."""
    if any("\0" in word for word in words):
        return {"obstacle": "an argument holds a null character"}, False
    guard = subprocess.Popen(
        [sys.executable, "-I", "-S", Path(__file__).with_name("guard.py"), *words],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=True,
    )
    patience = Deadline(seconds + _GRACE_SECONDS)
    try:
        while not (patience.expired or deadline.interrupted or _ends_within(guard, 0.01)):
            pass
        is_stopped = guard.poll() is None
        if is_stopped:
            _signal_group(guard, "SIGTERM")
            _ends_within(guard, _GRACE_SECONDS)
    finally:
        report, _ = guard.communicate(b"x")
        if not report:  # The guard itself was killed.
            _signal_group(guard, "SIGKILL")
    return json.loads(report) if report else {"status": guard.returncode, "tail": ""}, is_stopped


def _ends_within(process: "subprocess.Popen[bytes]", seconds: float) -> bool:
    with contextlib.suppress(subprocess.TimeoutExpired):
        process.wait(seconds)
    return process.returncode is not None


def _signal_group(leader: "subprocess.Popen[bytes]", name: str) -> None:
    if hasattr(os, "killpg"):
        with contextlib.suppress(OSError):
            os.killpg(leader.pid, signal.Signals[name])


def _read(name: str, task: Task, path: Path | str) -> Outcome:
    """Only the schedule is taken, whatever else the file claims."""
    try:
        given = read_schedule(path, task.instance)
    except (InputError, VerificationError) as error:
        fault = str(error).removeprefix(f"{path}: ")
        raise VerificationError(f"{name} gave an invalid schedule: {fault}") from None
    return checked_outcome(name, task, given.schedule if isinstance(given, Result) else given)

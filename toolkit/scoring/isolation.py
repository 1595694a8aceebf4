"""Runs functions in a process of their own, which can be ended if one hangs.

No library fits. A fork hangs after a threaded solve. Pebble spawns through `multiprocessing`, which
runs the user's script again, and its clock cannot stand still while kernels compile. Loky has no
time limit for a job, and loses all its jobs when one worker dies.
"""

import contextlib
import logging
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, Any, NamedTuple, TypeVar, cast

from wsnlife.core.deadline import on_standstill
from wsnlife.core.errors import UnsupportedError, WsnlifeError
from wsnlife.core.plugins import ProgramError
from wsnlife.scoring.words import one_line

_START = (
    "import sys; sys.path[:] = sys.argv[1:]; from wsnlife.scoring.isolation import serve; serve()"
)
_PATIENCE_OFF_THE_CLOCK = 600.0
_ENDED = ("ended", None)
_MAX_ERROR_LENGTH = 500
_KERNEL_NOTES = "wsnlife.kernels"

Value = TypeVar("Value")


class Failure(NamedTuple):
    """Why a run gave no result."""

    status: str
    """One of `rows.FAILURES`."""
    error: str


def failure_from(error: BaseException) -> Failure:
    status = "unsupported" if isinstance(error, UnsupportedError) else "failed"
    if isinstance(error, ProgramError):
        status = error.status
    kind = "" if isinstance(error, WsnlifeError) else f"{type(error).__name__}: "
    return Failure(status, one_line(f"{kind}{error}"[:_MAX_ERROR_LENGTH]))


class Worker:
    """One process at a time, started when needed and replaced when lost."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._answers: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()

    def call(
        self, prepare: Callable[[], None], function: Callable[[], Value], seconds: float
    ) -> Value | Failure:
        """The function's value. Starting, preparing and compiling do not count as its time."""
        import cloudpickle

        try:
            job = cloudpickle.dumps((prepare, function))
        except Exception as error:  # Pickling runs the user's code too.
            return Failure("failed", f"it cannot be sent to another process: {error}")
        channel = (self._process or self._start()).stdin
        assert channel is not None
        with contextlib.suppress(OSError):  # A dead process reports as ended below.
            pickle.dump(job, channel)
            channel.flush()
        is_timed = False
        while True:
            since = time.monotonic()
            kind, content = self._next_answer(seconds if is_timed else _PATIENCE_OFF_THE_CLOCK)
            seconds -= (time.monotonic() - since) * is_timed
            if kind == "timed":
                is_timed = content
            elif kind == "note":
                logging.getLogger(_KERNEL_NOTES).info(content)
            elif kind == "value":
                return cast("Value | Failure", content)
            elif kind == "ended":
                return Failure("crashed", f"its process ended with status {self.close()}")

    def close(self) -> int | None:
        """End the process, and return its exit status."""
        process, self._process = self._process, None
        if process is None:
            return None
        if hasattr(os, "killpg"):  # Its own group holds it, and any solver that it started.
            with contextlib.suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        assert process.stdin is not None
        with contextlib.suppress(OSError):
            process.stdin.close()
        return process.wait()

    def _start(self) -> "subprocess.Popen[bytes]":
        # In a session of its own, so that Ctrl-C reaches only us.
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            # A function that iterates over sets of ids then gives the same answer every time.
            env={"PYTHONHASHSEED": "0", **os.environ},
        )
        self._answers = queue.SimpleQueue()
        answers = self._answers
        arguments = (self._process.stdout, answers.put, lambda: answers.put(_ENDED))
        threading.Thread(target=_relay, args=arguments, daemon=True).start()
        return self._process

    def _next_answer(self, seconds: float) -> tuple[str, Any]:
        try:
            return self._answers.get(timeout=min(max(seconds, 0.0), 1e6))
        except queue.Empty:
            if seconds > 1e6:
                return "timed", True
            self.close()
            return "value", Failure("hung", "it did not return, and was stopped")


def serve() -> None:
    """The worker's side: run each job, until the other end closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # A function that prints or reads must not touch the channel.
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    # The tables say this once, where a worker would say it for every run.
    logging.getLogger("wsnlife.heuristics").disabled = True
    jobs: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    arguments = (incoming, jobs.put, lambda: os._exit(0))
    threading.Thread(target=_relay, args=arguments, daemon=True).start()

    def say(kind: str, content: Any = None) -> None:
        sys.stdout.flush()
        outgoing.write(pickle.dumps((kind, content)))
        outgoing.flush()

    def pass_on(record: logging.LogRecord) -> bool:
        say("note", record.getMessage())
        return False

    notes = logging.getLogger(_KERNEL_NOTES)
    notes.setLevel(logging.INFO)
    notes.addFilter(pass_on)
    while True:
        on_standstill.clear()
        try:
            prepare, function = pickle.loads(jobs.get())
            # Whatever fails in preparing fails again in the function.
            with contextlib.suppress(Exception):
                prepare()
            on_standstill.append(lambda is_stopped: say("timed", not is_stopped))
            say("timed", True)
            say("value", function())
        except Exception as error:  # Whatever it is, it must cost one job and no more.
            say("value", failure_from(error))


def _relay(source: IO[bytes], deliver: Callable[[Any], None], at_end: Callable[[], None]) -> None:
    try:
        with source, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                deliver(pickle.load(source))
    finally:
        at_end()

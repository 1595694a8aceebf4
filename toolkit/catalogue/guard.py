"""A script that stands between us and a user's program, so that the program never outlives us.

A process cannot clean up after its own SIGKILL, but its pipes close. So this one runs the program
until that ends or standard input speaks or closes, kills all that it started, and reports as JSON.
It leads a process group, and imports only the standard library, to start quickly.
"""

import contextlib
import ctypes
import json
import os
import shutil
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any

_TAIL_BYTES = 300
_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36


def main(scratch: str, folder: str, *words: str) -> None:
    signal.signal(signal.SIGTERM, lambda *_: None)  # One sent to the group is for the program.
    is_orphan = threading.Event()
    try:
        report = _run(words, folder, is_orphan)
    except OSError as error:
        report = {"obstacle": f"{error.filename or words[0]}: {error.strerror}"}
    with contextlib.suppress(OSError):
        os.write(1, json.dumps(report).encode())
    if is_orphan.is_set():
        shutil.rmtree(scratch, ignore_errors=True)
    if hasattr(os, "killpg"):
        os.killpg(0, signal.SIGKILL)


def _run(words: tuple[str, ...], folder: str, is_orphan: threading.Event) -> dict[str, Any]:
    die_with_us = None
    if sys.platform == "linux":
        prctl = ctypes.CDLL(None).prctl
        prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)  # Orphans come to us, even from other groups.
        die_with_us = partial(prctl, _PR_SET_PDEATHSIG, int(signal.SIGKILL), 0, 0, 0)
    program = subprocess.Popen(
        words,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        bufsize=0,
        preexec_fn=die_with_us,
    )

    def kill_when_told() -> None:
        if not os.read(0, 1):
            is_orphan.set()
        program.kill()

    tail = bytearray()
    reader = threading.Thread(target=_keep_tail, args=(program.stderr, tail), daemon=True)
    reader.start()
    threading.Thread(target=kill_when_told, daemon=True).start()
    status = program.wait()
    while sys.platform == "linux" and list(_killed_children()):
        pass  # Their own children have now become ours.
    reader.join(0.5)
    return {"status": status, "tail": tail.decode(errors="replace")}


def _keep_tail(stream: IO[bytes], tail: bytearray) -> None:
    while chunk := stream.read(1 << 16):
        tail[:] = (tail + chunk)[-_TAIL_BYTES:]


def _killed_children() -> Iterator[int]:
    for path in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            _state, parent, *_ = (path / "stat").read_bytes().rpartition(b")")[2].split()
            if int(parent) == os.getpid():
                os.kill(int(path.name), signal.SIGKILL)
                yield os.waitpid(int(path.name), 0)[0]


if __name__ == "__main__":
    main(*sys.argv[1:])

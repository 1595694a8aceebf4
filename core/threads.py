"""Work for two cores. It is always divided alike, so a result does not depend on the machine."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

First = TypeVar("First")
Second = TypeVar("Second")

WORTH_A_THREAD = 2_000.0
"""About the least microseconds of work that repay handing it over."""

_kept: ContextVar[ThreadPoolExecutor | None] = ContextVar("second_thread", default=None)


@contextmanager
def keeping_a_thread() -> Iterator[ThreadPoolExecutor]:
    """Meanwhile, `both` uses one thread again and again. A new one can take milliseconds to run."""
    with ThreadPoolExecutor(1) as thread:
        token = _kept.set(thread)
        try:
            yield thread
        finally:
            _kept.reset(token)


def both(first: Callable[[], First], second: Callable[[], Second]) -> tuple[First, Second]:
    """Neither may write what the other reads."""
    if (thread := _kept.get()) is None:
        with keeping_a_thread():
            return both(first, second)
    job = thread.submit(second)
    try:
        return first(), job.result()
    finally:
        wait([job])

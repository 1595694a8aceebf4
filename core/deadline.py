"""When a solve must stop: at its time limit, or at Ctrl-C."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


class Deadline:
    """A clock that long loops poll. It stands still while kernels compile."""

    def __init__(self, seconds: float = math.inf) -> None:
        self.limit = seconds
        self.reserve = 0.0
        """Seconds kept back from the limit, for building and verifying the result."""
        self.interrupted = False
        self._started = time.perf_counter()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    @property
    def remaining(self) -> float:
        """Seconds left, which may be infinite; 0 after Ctrl-C."""
        return 0.0 if self.interrupted else max(0.0, self.limit - self.reserve - self.elapsed)

    @property
    def expired(self) -> bool:
        return self.remaining <= 0

    def excuse(self, seconds: float) -> None:
        """Leave these seconds out of the count."""
        self._started += seconds

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Turn a first Ctrl-C into expiry. A second one raises `KeyboardInterrupt` as usual."""
        is_main = threading.current_thread() is threading.main_thread()
        if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def interrupt(_signal: int, _frame: FrameType | None) -> None:
            self.interrupted = True
            signal.signal(signal.SIGINT, signal.default_int_handler)

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

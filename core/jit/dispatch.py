"""Chooses for each call of a kernel: its compiled code, Python, or compiling it now."""

import logging
import math
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import update_wrapper
from typing import Any

from wsnlife.core.deadline import standstill
from wsnlife.core.jit import machine_code
from wsnlife.core.jit.arguments import Arguments, Kind
from wsnlife.core.jit.interpreter import interpret

PYTHON_SECONDS = 6.0
"""What a process may spend on kernels as Python. Compiling for one solve takes a few times that."""
_NOTICED_SECONDS = 1.0
_LARGE_BYTES = 4_000_000
"""With arrays this large, Python would not get far."""
_TINY_BYTES, _LOADING_SECONDS = 5_000, 0.03
"""With arrays this small, Python may be done before compiled code would have been loaded."""
IS_DISABLED = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")

_LOG = logging.getLogger("wsnlife.kernels")
_lock = threading.RLock()
_interpreted: dict[tuple["Kernel", tuple[Kind, ...]], None] = {}
_spent = 0.0


class Kernel:
    def __init__(self, function: Any) -> None:
        update_wrapper(self, function)
        self.function = function
        self.name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        self._loaded: dict[tuple[Kind, ...], machine_code.Loaded] = {}

    def __call__(self, *values: Any) -> Any:
        arguments = Arguments(values)
        if loaded := self._loaded.get(arguments.kinds):
            return loaded(arguments)
        with _lock:
            if IS_DISABLED:
                return interpret(self.function, values, math.inf)
            with standstill():
                size = sum(array.nbytes for array in arguments.arrays)
                # Python fails when its time is up, or where it is stricter about a number.
                if size < _TINY_BYTES and _spent < _LOADING_SECONDS:
                    with suppress(Exception):
                        return self._as_python(values, arguments, _LOADING_SECONDS)
                if (self, arguments.kinds) in _interpreted or not self.load(arguments.kinds):
                    _interpreted[self, arguments.kinds] = None
                    if size < _LARGE_BYTES and _spent < PYTHON_SECONDS:
                        with suppress(Exception):
                            return self._as_python(values, arguments, PYTHON_SECONDS)
                    _compile_those_in_use()
        return self._loaded[arguments.kinds](arguments)

    def bound_to(self, values: tuple[Any, ...]) -> Callable[[], Any]:
        arguments, compiled = Arguments(values), None

        def call() -> Any:
            nonlocal compiled
            if compiled is not None:
                return compiled()
            if arguments.kinds in self._loaded and not arguments.copies:
                compiled = self._loaded[arguments.kinds].bound_to(arguments)
            return self(*values)

        return call

    def load(self, kinds: tuple[Kind, ...]) -> bool:
        """Return whether compiled code was to be had."""
        with suppress(ImportError):  # The environment of `make demo` has no loader.
            if kinds not in self._loaded and (code := machine_code.read(self.function, kinds)):
                self._loaded[kinds] = machine_code.Loaded(code, kinds)
        return kinds in self._loaded

    def compile(self, kinds: tuple[Kind, ...]) -> None:
        with _lock:
            from wsnlife.core.jit.compiler import compile_kernel

            code = compile_kernel(self.function, kinds)
            machine_code.write(self.function, kinds, code)
            self._loaded[kinds] = machine_code.Loaded(code, kinds)

    def _as_python(self, values: tuple[Any, ...], arguments: Arguments, until: float) -> Any:
        """A call that is given up leaves the arrays as they were."""
        global _spent
        before, started = _spent, time.thread_time()
        saved = [(array, array.copy()) for array in arguments.arrays if array.flags.writeable]
        try:
            result = interpret(self.function, values, until - _spent)
        except Exception:
            for array, copy in saved:
                array[...] = copy
            raise
        finally:
            _spent += time.thread_time() - started
        if before < _NOTICED_SECONDS <= _spent:
            _LOG.info("Running uncompiled. After `wsnlife compile`, solves like this are quicker.")
        return result


def stop_interpreting() -> None:
    """From now on, a kernel is compiled when it is first called."""
    global _spent
    _spent = max(_spent, PYTHON_SECONDS)


def _compile_those_in_use() -> None:
    """Also those that Python has managed so far, or every later process would run them so."""
    stop_interpreting()
    for kernel, kinds in list(_interpreted):
        if not kernel.load(kinds):
            _LOG.info("Compiling %s, once and off the clock.", kernel.name)
            kernel.compile(kinds)
        del _interpreted[kernel, kinds]

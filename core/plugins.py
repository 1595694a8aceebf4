"""Finds a user's own function from its `module:function` name, and says where one failed."""

import importlib
import os
import sys
from collections.abc import Callable
from functools import reduce
from traceback import extract_tb
from typing import Any

from wsnlife.core.errors import InputError, SolverError


class ProgramError(SolverError):
    """A user's program hung or crashed, which `status` says as a study's row does."""

    def __init__(self, message: str, status: str = "failed") -> None:
        super().__init__(message)
        self.status = status


def load_function(name: str) -> Callable[..., Any]:
    """Import it from the installed packages, or else from the current folder."""
    module_name, _, attribute = name.rpartition(":")
    if not module_name:
        raise InputError(f"a function of your own is named as module:function, not as {name}")
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    try:
        module = importlib.import_module(module_name.removesuffix(".py"))
        function: Any = reduce(getattr, attribute.split("."), module)
    except Exception as error:  # Importing runs the user's code, which may raise anything.
        raise InputError(f"cannot load {name}: {type(error).__name__}: {error}") from error
    if not callable(function):
        raise InputError(f"{name} is not a function")
    loaded: Callable[..., Any] = function
    return loaded


def described(error: BaseException, caller: str, otherwise: str | None = None) -> str:
    """An error in one line, with the last place in the file that the file `caller` called."""
    frames = [frame for frame in extract_tb(error.__traceback__) if frame.filename != caller]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    place = f"{own[-1].filename}, line {own[-1].lineno}" if own else otherwise
    words = error.args[0] if isinstance(error, KeyError) and " " in str(error) else error
    return f"{type(error).__name__}: {' '.join(str(words).split())}" + f" ({place})" * bool(place)

"""Finds a user's own function from its `module:function` name."""

import importlib
import os
import sys
from collections.abc import Callable
from functools import reduce
from typing import Any

from wsnlife.core.errors import InputError


def load_function(name: str) -> Callable[..., Any]:
    """Import it from the installed packages, or else from the current folder."""
    module_name, _, attribute = name.rpartition(":")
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

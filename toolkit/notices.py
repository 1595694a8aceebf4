"""Warnings that tell the user of a choice that was made for them."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_current_file: ContextVar[str | os.PathLike[str] | None] = ContextVar("current_file", default=None)
_held: ContextVar[list[str] | None] = ContextVar("held_warnings", default=None)


def warn(message: str) -> None:
    path, held = _current_file.get(), _held.get()
    if held is not None:
        held.append(message)
    else:
        logging.getLogger("wsnlife").warning(one_line(f"{path}: {message}" if path else message))


@contextmanager
def warnings_about(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put the file's name before each warning."""
    token = _current_file.set(path)
    try:
        yield
    finally:
        _current_file.reset(token)


@contextmanager
def held_warnings() -> Iterator[list[str]]:
    """Collect the warnings of a reading that may yet be discarded."""
    held: list[str] = []
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)


def one_line(message: str) -> str:
    shown = message if len(message) <= 1000 else f"{message[:600]} … {message[-300:]}"
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in shown)

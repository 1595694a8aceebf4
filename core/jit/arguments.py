"""A kernel's arguments as compiled code gets them: one row of 64-bit words.

A number is a word. An array is its address and its shape. A named tuple is its fields in turn.
"""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import numpy as np

Kind = Any
"""`bool`, `int`, `float`, an array's (dtype, dimensions), or a named tuple's (names, kinds)."""

_word_at = ctypes.c_size_t.from_address
# NumPy's C interface puts the address right after the object's head. `.ctypes` is 5 times slower.
_ADDRESS = object.__basicsize__
_SMALL_BYTES, _MOST_RECENT = 1_000_000, 16
_keepers: list[None] = []
_recent: dict[int, tuple[tuple[Any, ...], "Arguments"]] = {}


class Arguments:
    def __init__(self, values: tuple[Any, ...]) -> None:
        self.words: list[Any] = []
        self.arrays: list[np.ndarray] = []
        self.copies: list[tuple[np.ndarray, np.ndarray]] = []
        """Each array with gaps in memory, and the copy without them that the words point to."""
        self.kinds = self._add(values)

    def _add(self, values: tuple[Any, ...]) -> tuple[Kind, ...]:
        kinds: list[Kind] = []
        for value in values:
            if isinstance(value, np.ndarray):
                self.arrays.append(value)
                if not value.flags.c_contiguous:
                    self.copies.append((value, value := value.copy()))
                self.words.append(_word_at(id(value) + _ADDRESS).value)
                self.words += value.shape
                kinds.append((value.dtype, value.ndim))
            elif isinstance(value, tuple):
                fields = _fields_of(value)
                self.words += fields.words
                self.arrays += fields.arrays
                self.copies += fields.copies
                kinds.append((value._fields, fields.kinds))  # type: ignore[attr-defined]
            else:
                number = value.item() if isinstance(value, np.generic) else value
                self.words.append(number)
                kinds.append(type(number))
        return tuple(kinds)


@contextmanager
def keeping_tuples() -> Iterator[None]:
    """Meanwhile, convert each small named tuple only once. That can cost more than a kernel."""
    _keepers.append(None)
    try:
        yield
    finally:
        _keepers.pop()
        _recent.clear()


def _fields_of(value: tuple[Any, ...]) -> Arguments:
    if kept := _recent.get(id(value)):
        return kept[1]
    fields = Arguments(value)
    is_small = sum(array.nbytes for array in fields.arrays) < _SMALL_BYTES
    if _keepers and is_small and not fields.copies:
        if len(_recent) >= _MOST_RECENT:
            _recent.clear()
        _recent[id(value)] = value, fields  # While the tuple is kept, no other can have its id.
    return fields


def word_formats(kinds: tuple[Kind, ...]) -> str:
    """A letter for each word, as `struct` takes them."""
    formats = ""
    for kind in kinds:
        if isinstance(kind, type):
            formats += {bool: "q", int: "q", float: "d"}[kind]
        elif isinstance(kind[0], np.dtype):
            formats += "Q" + "q" * kind[1]
        else:
            formats += word_formats(kind[1])
    return formats


def annotated_kinds(owner: Any) -> tuple[Kind, ...]:
    """Of a function's arguments, or a named tuple's fields."""
    hints = get_type_hints(owner, include_extras=True)
    return tuple(_kind(hint) for name, hint in hints.items() if name != "return")


def _kind(hint: Any) -> Kind:
    if hint in (bool, int, float):
        return hint
    if hasattr(hint, "_fields"):
        return hint._fields, annotated_kinds(hint)
    if get_origin(hint) is Annotated:
        array, dimensions = get_args(hint)
        return _kind(array)[0], dimensions
    element = get_args(hint)[-1]
    return np.dtype(get_args(element)[0] if get_args(element) else element), 1

"""How values and users' names are written in labels."""

import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any


def value_text(value: Any) -> str:
    """A setting as it would be typed on the command line."""
    if isinstance(value, list):
        return ",".join(map(value_text, value))
    if isinstance(value, bool):
        return str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def settings_text(settings: Mapping[str, Any]) -> str:
    return " ".join(f"{name}={value_text(value)}" for name, value in settings.items())


def one_line(text: str) -> str:
    """The text with spaces for line breaks and for characters that no file or font can hold."""
    unfit = ("Cc", "Cs", "Zl", "Zp")
    return "".join(" " if unicodedata.category(letter) in unfit else letter for letter in text)


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """A table's lines, with names on the left and figures flush right."""
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join([name.ljust(first), *map(str.rjust, rest, widths)]) for name, *rest in rows]


def heading(words: str, unit: str | None) -> str:
    return f"{words} ({unit})" if unit else words

"""Reads the numbers of a table, written with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable

from wsnlife.core.errors import InputError
from wsnlife.formats.tables.cells import Table
from wsnlife.notices import warn

_NAMES = {".": "point", ",": "comma"}
_SPACERS = " '\u2019\u00a0\u2009\u202f"


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{other}{_SPACERS}][0-9]{{3}})+)"
    return re.compile(rf"[+−-]?(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PLAIN = {
    ".": str.maketrans("−", "-", "," + _SPACERS),
    ",": str.maketrans("−,", "-.", "." + _SPACERS),
}


class StoredNumber(str):
    """A cell that a file holds as a number, so that its spelling is not in doubt."""


def decimal_mark(cells: Iterable[tuple[int, str]], table: Table, given: str | None) -> str:
    """The decimal mark of these cells, each with its line. 1,234 alone does not tell."""
    if given is not None:
        for mark, name in _NAMES.items():
            if given in (mark, name):
                return mark
        raise InputError(f"--decimal must be point or comma, not {given!r}")
    row = table.row_name
    proof: dict[str, tuple[int, str]] = {}
    doubt: dict[str, tuple[int, str]] = {}
    for line, cell in cells:
        if ("." in cell or "," in cell) and not isinstance(cell, StoredNumber):
            fitting = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(cell)]
            if len(fitting) == 1:
                proof.setdefault(fitting[0], (line, cell))
            elif fitting:
                doubt.setdefault("." if "." in cell else ",", (line, cell))
    if len(proof) == 2:
        (first_line, first), (line, cell) = proof.values()
        raise InputError(
            f"{row} {line}: {cell} has another decimal mark than {first} on {row} {first_line}"
        )
    if proof:
        (mark,) = proof
        for line, cell in (found for sign, found in doubt.items() if sign != mark):
            warn(f"{row} {line}: {cell} is read as {plain_number(cell, mark)}")
        return mark
    # Semicolons come from the countries where 1.234 is a whole number.
    if unclear := doubt.get(",") or (doubt.get(".") if table.separator == ";" else None):
        line, cell = unclear
        readings = " or ".join(str(plain_number(cell, mark)) for mark in _NAMES)
        raise InputError(f"{row} {line}: {cell} could be {readings}: give --decimal point or comma")
    return "."


def plain_number(cell: str, mark: str) -> str | None:
    """The number as Python spells it, or None if the cell is not one."""
    if isinstance(cell, StoredNumber):
        return cell
    return cell.translate(_TO_PLAIN[mark]) if _PATTERNS[mark].fullmatch(cell) else None

"""Finds a table's header, and which column holds which field."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache

from wsnlife.core import validation
from wsnlife.core.errors import InputError
from wsnlife.formats.tables.cells import (
    SAMPLE_ROWS,
    Row,
    Table,
    Uncomputed,
    is_comment,
    is_numeric,
    width_of,
)
from wsnlife.formats.tables.decimals import decimal_mark, plain_number

Names = Mapping[str, Sequence[str]]
"""The usual names of each field's column, as `plain_name` gives them."""


@lru_cache(maxsize=4096)
def plain_name(cell: str) -> str:
    """A heading without its unit, case, spaces and punctuation: "X (m)" is "x"."""
    text = unicodedata.normalize("NFKC", cell[:200]).casefold()
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", text)


def find_header(table: Table, is_header: Callable[[Sequence[str]], bool]) -> int | None:
    """The place of the header among the rows. Whatever is above it is a title."""
    top = table.rows[:SAMPLE_ROWS]
    named = [at for at, row in enumerate(top) if is_header(row.cells)]
    found = [at for at in named if not is_comment(top[at])] or [
        at for at in named if _heads_the_data(top[at], top[at + 1 :])
    ]
    # A title split at its spaces may name the fields too, but the header is next to the data.
    return next((at for at in found if at + 1 not in found), None)


def _heads_the_data(comment: Row, below: Sequence[Row]) -> bool:
    """Whether a comment is a header, as NumPy writes one, and not a remark that mentions x."""
    first = next((row for row in below if not is_comment(row)), None)
    if first is None or any(is_numeric(cell.strip("[]()")) for cell in comment.cells):
        return False
    return width_of(first) <= len(comment.cells) <= len(first.cells) + 1


def usual_columns(header: Row, names: Names) -> dict[str, list[int]]:
    """For each field, the columns with one of its usual names, the most usual first."""
    called: dict[str, list[int]] = {}
    for at, cell in enumerate(header.cells):
        called.setdefault(plain_name(cell), []).append(at)
    found = {
        field: [at for name in usual for at in called.get(name, ())]
        for field, usual in names.items()
    }
    return {field: places for field, places in found.items() if places}


def only_column(header: Row, field: str, places: Sequence[int], advice: str = "") -> int:
    if len(places) > 1:
        first, second = (header.cells[at] for at in places[:2])
        raise InputError(
            f"{header.prefix}both {first!r} and {second!r} could be the {field}{advice}"
        )
    return places[0]


def misspelling(heading: str, fields: Sequence[str]) -> str | None:
    """The field that this heading is a slip for, if any."""
    return next(iter(get_close_matches(plain_name(heading), fields, n=1, cutoff=0.82)), None)


@dataclass(frozen=True)
class Record:
    """One row of data, by field. A field with no column is empty."""

    line: int
    cells: Mapping[str, str]
    mark: str
    row_name: str = "line"
    optional: Collection[str] = ()
    """The fields whose column `--column` can ignore."""

    @property
    def place(self) -> str:
        return f"{self.row_name} {self.line}"

    def text(self, field: str) -> str:
        return str(self.cells.get(field, ""))

    def digits(self, field: str, owner: str) -> str:
        """The number in a field, as Python spells it."""
        cell = self.cells.get(field, "")
        digits = plain_number(cell, self.mark)
        if digits is None:
            fault = f"must be a number, not {cell!r}" if cell else "is empty"
            if cell and field in self.optional:
                fault += f"; --column {field}= ignores the column"
            raise InputError(f"{self.place}: {owner}: {field} {fault}")
        return digits

    def number(
        self, field: str, owner: str, check: Callable[[object, str], float] = validation.number
    ) -> float:
        return check(float(self.digits(field, owner)), f"{self.place}: {owner}: {field}")


def records_of(
    table: Table,
    header_at: int | None,
    places: Mapping[str, int],
    numeric: Sequence[str],
    decimal: str | None,
    optional: Collection[str] = (),
) -> list[Record]:
    """The rows below the header, each checked to line up with it."""
    rows = table.rows if header_at is None else table.rows[header_at + 1 :]
    rows = [row for row in rows if not is_comment(row)]
    if rows and table.separator is not None:
        model = rows[0] if header_at is None else table.rows[header_at]
        _check_widths(rows, model, table.separator)
    by_field = [
        {field: row.cells[at] for field, at in places.items() if at < len(row.cells)}
        for row in rows
    ]
    if table.separator is None:
        for cell in (cell for cells in by_field for cell in cells.values()):
            if isinstance(cell, Uncomputed):
                raise cell.refusal()

    def numbers() -> Iterator[tuple[int, str]]:
        for row, cells in zip(rows, by_field, strict=True):
            yield from ((row.number, cells[field]) for field in numeric if field in cells)

    mark = decimal_mark(numbers(), table, decimal)
    return [
        Record(row.number, cells, mark, table.row_name, optional)
        for row, cells in zip(rows, by_field, strict=True)
    ]


def _check_widths(rows: list[Row], model: Row, separator: str) -> None:
    width = width_of(model)
    # Some programs leave out empty cells at the end of a row, but then not in the last row alone.
    is_ragged = separator != " " and any(len(row.cells) < width for row in rows[:-1])
    for row in rows:
        count = len(row.cells)
        if count > width and width_of(row) > width:
            advice = ": quote a cell that holds a comma" if separator == "," else ""
        elif count < width and not is_ragged:
            advice = ": is the file cut off?" if row is rows[-1] else ""
        else:
            continue
        fault = f"line {model.number} has {width} cells, and this one {count}"
        raise InputError(f"line {row.number}: {fault}{advice}")

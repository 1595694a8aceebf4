"""Finds the header, the ids and the cells of a coverage matrix, among titles and notes."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from wsnlife.core import limits
from wsnlife.formats.benchmarks.words import is_number
from wsnlife.formats.tables.cells import (
    SAMPLE_ROWS,
    Row,
    Table,
    Uncomputed,
    is_comment,
    is_numeric,
    width_of,
)
from wsnlife.formats.tables.columns import plain_name
from wsnlife.formats.tables.totals import is_total

ROW_KINDS = {
    **dict.fromkeys(("sensor", "sensors", "sensorid", "sensortarget", "node"), "sensor"),
    **dict.fromkeys(("target", "targets", "targetid", "targetsensor", "zone"), "target"),
}
_CORNERS = {"id", "name", *ROW_KINDS}
_NOTES = {"note", "notes", "comment", "comments", "remark", "remarks", "description"}
_WORD = re.compile(r"[^\W\d].|.[^\W\d]")
_BITS = {"0": False, "1": True, "0.0": False, "1.0": True, "false": False, "true": True}
_MARKS = {"": "0", "-": "0", "no": "0", "x": "1", "yes": "1", "✓": "1", "✔": "1"}


class Parts(NamedTuple):
    header: Row | None
    """Lined up with the rows."""
    rows: list[Row]
    label_at: int | None
    """The column of the rows' ids."""
    notes: tuple[int, ...] = ()
    """The columns of notes and totals."""


def is_matrix_header(cells: Sequence[str]) -> bool:
    return len(cells) > 1 and (cells[0] == "" or plain_name(cells[0]) in _CORNERS)


def bit(cell: str) -> bool | None:
    known = _BITS.get(cell)
    if known is not None:
        return known
    if is_number(digits := cell.replace(",", ".")):
        return {0.0: False, 1.0: True}.get(float(digits)) if cell[-4:-3] != "," else None
    return _BITS.get(cell.lower())


def cell_bit(cell: str) -> bool | None:
    """As `bit`, in a place that is known to hold one: there a blank is 0, and an x is 1."""
    known = _BITS.get(cell)
    return bit(_MARKS.get(cell.lower(), cell)) if known is None else known


def parts_of(table: Table) -> Parts:
    rows = [row for row in table.rows if not is_comment(row)]
    if not rows:
        return Parts(None, [], None)
    if table.separator is None:
        width = max(map(width_of, rows))
        limits.check_count(width * len(rows), limits.MAX_COVERAGE_PAIRS, "cells")
        rows = [Row(number, cells + [""] * (width - len(cells))) for number, cells in rows]
    found = _with_ids(rows)
    if table.separator != " ":
        return found or _with_blanks_alone(rows) or _split(rows, table.separator)
    # Spaces cannot hold a blank cell or a note, and they split a title into cells.
    corner = found.header.cells[found.label_at] if found and found.header and found.label_at else ""
    return found if found and plain_name(corner) in _CORNERS else _split(rows, " ")


def _with_ids(rows: list[Row]) -> Parts | None:
    """The parts of a matrix that has a header and a column of ids, wherever that stands."""
    top = rows[:SAMPLE_ROWS]
    width = max(map(width_of, top))
    at = next(at for at, row in enumerate(top) if width_of(row) == width)
    header, body = rows[at], rows[at + 1 :]
    names = [plain_name(cell) for cell in header.cells[:width]]
    has_bits = any(
        cell_bit(cell) is not None for row in top[: at + 1] for cell in row.cells if cell
    )
    if not body or (has_bits and _CORNERS.isdisjoint(names) and header.cells[0]):
        return None
    columns = [[cells[at] for _, cells in body if at < len(cells)] for at in range(width)]
    worded = [at for at, column in enumerate(columns) if _is_words(column)]
    full = [at for at in worded if all(columns[at])]
    named = [at for at, name in enumerate(names) if name in _CORNERS]
    # A target may well be called "zone".
    labels = [at for at in named if at == 0 or None in map(cell_bit, columns[at])] or full
    if not labels:
        return None
    extra = {at for at in worded if any(map(_WORD.search, columns[at])) or names[at] in _NOTES}
    extra |= {at for at, name in enumerate(names) if name in _NOTES and not any(columns[at])}
    extra |= {at for at in range(width) if is_total(header.cells[at])} | set(labels)
    return Parts(header, body, labels[0], tuple(sorted(extra - {labels[0]})))


def _is_words(column: Sequence[str]) -> bool:
    filled = [cell for cell in column[:SAMPLE_ROWS] if cell] or [cell for cell in column if cell]
    return bool(filled) and not any(
        is_numeric(cell) or cell_bit(cell) is not None or isinstance(cell, Uncomputed)
        for cell in filled
    )


def _with_blanks_alone(rows: list[Row]) -> Parts | None:
    """The parts of a matrix with no ids at its left, and blanks for 0."""
    top = rows[:SAMPLE_ROWS]
    has_header = all(cell and bit(cell) is None for cell in top[0].cells) and len(top) > 1
    cells = [cell for row in top[has_header:] for cell in row.cells]
    if "" not in cells[1:] or any(cell and not bit(cell) for cell in cells):
        return None
    if has_header and len(top[0].cells) > 1:
        return Parts(top[0], rows[1:], None)
    return Parts(None, rows[has_header:], None)


def _is_data(row: Row) -> bool:
    cells = row.cells[: min(width_of(row), SAMPLE_ROWS)]
    if is_matrix_header(cells):
        return False
    values = cells[1:] or cells
    has_bit = any(bit(cell) is not None for cell in values)
    numbers = sum(is_numeric(cell) or bit(cell) is not None for cell in values)
    return all(map(is_numeric, cells)) or (has_bit and 2 * numbers >= len(values))


def _split(rows: list[Row], separator: str | None) -> Parts:
    start = next((at for at, row in enumerate(rows[:SAMPLE_ROWS]) if _is_data(row)), None)
    if start is None:
        return Parts(None, [], None)
    first, width = rows[start], width_of(rows[start])
    has_labels = not is_numeric(first.cells[0]) and bit(first.cells[0]) is None
    for at in reversed(range(start)):
        if rows[at].cells[0] and is_matrix_header(rows[at].cells) and width_of(rows[at]) == width:
            return Parts(rows[at], rows[at + 1 :], 0)
    above = rows[start - 1] if start else None
    if above is None or (width_of(above) == 1 and width > 1 + has_labels):
        return Parts(None, rows[start:], 0 if has_labels else None)
    if is_matrix_header(above.cells) and width_of(above) >= width:
        return Parts(above, rows[start:], 0)
    if has_labels and width_of(above) == width - 1:
        above = Row(above.number, ["", *above.cells])
    is_title = separator == " " and width_of(above) != width
    return Parts(None if is_title else above, rows[start:], 0 if has_labels else None)

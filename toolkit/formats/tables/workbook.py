"""Reads the sheets of an xlsx workbook as tables."""

import io
import re
from collections.abc import Iterator
from typing import Any
from zipfile import ZipFile

from wsnlife.core import limits
from wsnlife.core.errors import InputError
from wsnlife.formats.source import refusing_damage
from wsnlife.formats.tables.cells import Row, Table, Uncomputed, filled_rows
from wsnlife.formats.tables.decimals import StoredNumber

_SHEET_ROWS = 1 << 20
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')


def parse_workbook(data: bytes) -> dict[str, Table]:
    """The visible sheets that hold something, by name."""
    import openpyxl

    with refusing_damage("workbook"):
        archive = ZipFile(io.BytesIO(data))
        parts = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
        has_formulas = any(_FORMULA.search(archive.read(name)) for name in parts)
        # Programs that cannot calculate store 0 for each formula, and ask for a calculation.
        doubts_zero = has_formulas and _NEVER_CALCULATED.search(archive.read("xl/workbook.xml"))
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        typed = openpyxl.load_workbook(io.BytesIO(data), read_only=True) if has_formulas else None
        sheets = {}
        for sheet in book.worksheets:
            if sheet.sheet_state == "visible":
                rows = _rows(sheet, typed[sheet.title] if typed else None, bool(doubts_zero))
                sheets[sheet.title] = Table(filled_rows(rows), None)
    if not any(table.rows for table in sheets.values()):
        raise InputError("the workbook is empty")
    return {name: table for name, table in sheets.items() if table.rows}


def _rows(sheet: Any, as_typed: Any, doubts_zero: bool) -> Iterator[Row]:
    """`as_typed` is the same sheet with formulas in place of their values, if it has any."""
    typed_rows = _stored_rows(as_typed) if as_typed else None
    for number, stored in enumerate(_stored_rows(sheet), start=1):
        limits.check_count(number, _SHEET_ROWS, "or more rows")
        cells = [_text(cell) for cell in stored]
        for at, typed in enumerate(next(typed_rows) if typed_rows else ()):
            value, is_number = stored[at].value, stored[at].data_type == "n"
            if (
                typed.data_type == "f"
                and is_number
                and (value is None or (doubts_zero and not value))
            ):
                cells[at] = Uncomputed(f"the formula in cell {typed.coordinate}")
        if any(cells):
            yield Row(number, cells)


def _stored_rows(sheet: Any) -> Iterator[Any]:
    # The size that a sheet declares may be wrong either way.
    sheet.reset_dimensions()
    yield from sheet.iter_rows()


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if type(value) is int and set(cell.number_format) == {"0"}:
        # An id that shows as 007 is stored as 7 with the format 000.
        return StoredNumber(str(value).zfill(len(cell.number_format)))
    if type(value) in (int, float):
        return StoredNumber(value)
    return "" if value is None else str(value).strip()

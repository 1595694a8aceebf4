"""Reads the sheets of an xlsx workbook as tables."""

import io
import warnings
from collections.abc import Iterator
from typing import Any

from wsnlife.core import limits
from wsnlife.core.errors import InputError
from wsnlife.formats.tables.cells import Row, Table, filled_rows
from wsnlife.formats.tables.decimals import StoredNumber

_SHEET_ROWS = 1 << 20


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def parse_workbook(data: bytes) -> dict[str, Table]:
    """The visible sheets that hold something, by name."""
    import openpyxl

    try:
        _check_archive(data)
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it drops, and only values are read.
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            sheets = {sheet.title: Table(filled_rows(_rows(sheet)), None) for sheet in visible}
    except (InputError, MemoryError):
        raise
    except Exception as error:
        # Damage surfaces from the zip, the XML and openpyxl's own checks, with no common base.
        raise InputError(f"the workbook is damaged or cut off ({error})") from error
    if not any(table.rows for table in sheets.values()):
        raise InputError("the workbook is empty")
    return {name: table for name, table in sheets.items() if table.rows}


def _check_archive(data: bytes) -> None:
    import zipfile

    members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    if not any(member.filename.startswith("xl/") for member in members):
        raise InputError("this is a zip archive but no xlsx workbook: unpack it, or save as .xlsx")
    unpacked = sum(member.file_size for member in members)
    limits.check_count(unpacked, limits.MAX_FILE_BYTES, "unpacked bytes")


def _rows(sheet: Any) -> Iterator[Row]:
    # The size that a sheet declares may be wrong either way.
    sheet.reset_dimensions()
    for number, stored in enumerate(sheet.iter_rows(), start=1):
        limits.check_count(number, _SHEET_ROWS, "or more rows")
        cells = [_text(cell) for cell in stored]
        if any(cells):
            yield Row(number, cells)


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

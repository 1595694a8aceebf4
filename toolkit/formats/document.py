"""An input file, as the text, the JSON or the table that a parser asks for."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from wsnlife.core.errors import InputError
from wsnlife.formats.native.json_text import is_json, parse_json
from wsnlife.formats.source import decode
from wsnlife.formats.tables.cells import Table, split_table
from wsnlife.formats.tables.columns import find_header, plain_name
from wsnlife.formats.tables.workbook import is_workbook, parse_workbook


class Document:
    def __init__(self, data: bytes, encoding: str | None = None) -> None:
        self.sheets = parse_workbook(data) if is_workbook(data) else {}
        self._text = None if self.sheets else decode(data, encoding)

    @property
    def text(self) -> str:
        if self._text is None:
            raise InputError("this is a workbook, where a text file is needed")
        return self._text

    @property
    def is_json(self) -> bool:
        return self._text is not None and is_json(self._text)

    @cached_property
    def content(self) -> Any:
        return parse_json(self.text)

    def sheet_called(self, name: str) -> str | None:
        """The sheet with this name, whatever its letter case."""
        alike = (title for title in self.sheets if plain_name(title) == plain_name(name))
        return name if name in self.sheets else next(alike, None)

    def table(self, is_header: Callable[[Sequence[str]], bool], sheet: str | None = None) -> Table:
        """The text as a table; or the named sheet, or else the only one with such a header."""
        if not self.sheets:
            if sheet is not None:
                raise InputError("--sheet applies only to a workbook")
            return split_table(self.text, is_header)
        if sheet is not None:
            title = self.sheet_called(sheet)
            if title is None:
                raise InputError(f"there is no sheet {sheet!r}, only {', '.join(self.sheets)}")
            return self.sheets[title]
        titles = self.sheets_with(is_header) or list(self.sheets)
        if len(titles) > 1:
            raise InputError(f"choose one of the sheets {', '.join(titles)} with --sheet")
        return self.sheets[titles[0]]

    def sheets_with(self, is_header: Callable[[Sequence[str]], bool]) -> list[str]:
        sheets = self.sheets.items()
        return [title for title, table in sheets if find_header(table, is_header) is not None]

"""Refuses a workbook or GeoJSON with too many sites at once, since parsing one is slow.

A file that names two kinds of site may hold the limit of each, and is left to its parser.
"""

import io
import re
from collections.abc import Iterator
from zipfile import ZipFile

from wsnlife.core import limits
from wsnlife.formats.source import refusing_damage
from wsnlife.formats.tables.columns import plain_name
from wsnlife.formats.tables.sites import KINDS, MOST

_POINT = re.compile(r'"type"\s*:\s*"Point"')
_NUMBER_CELL = re.compile(r'<c(?: (?!t="[^n])[^ >]++)*+>(?:<f[^<]*+(?:</f>)?)?<v>[-\d]')
# No row that holds a position is shorter.
_LEAST_ROW_BYTES = 30


def check_geojson_size(text: str) -> None:
    most = max(MOST.values())
    if text.count('"Point"') > most:
        limit = most if _kind_count(r':\s*"', text) < 2 else sum(MOST.values())
        limits.check_count(len(_POINT.findall(text)), limit, "points")


def check_workbook_size(data: bytes, chosen_sheet: str | None) -> None:
    most = max(MOST.values())
    with refusing_damage("workbook"):
        archive = ZipFile(io.BytesIO(data))
        if all(part.file_size < most * _LEAST_ROW_BYTES for part in archive.infolist()):
            return
        for title, path in _sheets_to_be_read(archive, chosen_sheet):
            sheet = archive.read(path).decode(errors="replace")
            count = sum(1 for row in sheet.split("</row>") if _NUMBER_CELL.search(row))
            if count > most and _kind_count(">", sheet, *_shared_strings(archive)) < 2:
                limits.check_count(count, most, f"rows of sheet {title}")


def _sheets_to_be_read(archive: ZipFile, chosen: str | None) -> Iterator[tuple[str, str]]:
    """The title and the path of each. Another sheet, such as a log, may have any length."""
    from openpyxl.reader.workbook import WorkbookParser

    book = WorkbookParser(archive, "xl/workbook.xml", keep_links=False)
    book.parse()
    paths = {s.name: link.target for s, link in book.find_sheets() if s.state == "visible"}
    wanted = {plain_name(chosen)} if chosen else {"sensors", "targets"}
    for title, path in paths.items():
        if len(paths) == 1 or plain_name(title) in wanted:
            yield title, path


def _shared_strings(archive: ZipFile) -> list[str]:
    paths = (path for path in archive.namelist() if "sharedstrings" in path.lower())
    return [archive.read(path).decode(errors="replace") for path in paths]


def _kind_count(opening: str, *texts: str) -> int:
    """How many kinds of site are named by whole strings, each of which follows `opening`."""
    # The first letters sift out nearly all other strings, which keeps the set small.
    starts = "|".join(sorted({word[:2] if word[1:] else rf"{word}(?![^\W_])" for word in KINDS}))
    pattern = re.compile(rf'{opening}([ _#*-]*+(?:{starts})[^"<>]{{0,60}}+)[<"]', re.IGNORECASE)
    strings = {found for text in texts for found in pattern.findall(text)}
    return len({KINDS.get(plain_name(string)) for string in strings} - {None})

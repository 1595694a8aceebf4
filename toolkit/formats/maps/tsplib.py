"""The coordinates in a file of Gerhard Reinelt's TSPLIB."""

import math
import re

from wsnlife.core import limits
from wsnlife.core.errors import InputError
from wsnlife.formats.benchmarks.words import Line, declared_count, is_number, lines_of
from wsnlife.formats.tables.cells import Row, Table
from wsnlife.formats.tables.decimals import StoredNumber
from wsnlife.notices import warn

_KEYWORD = re.compile(r"([A-Za-z_]+) ?:? ?(.*)")
_SECTIONS = ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION")


def tsplib_table(text: str) -> Table:
    values: dict[str, str] = {}
    sections: dict[str, list[Line]] = {}
    keyword, count = "", None
    for line in lines_of(text):
        if match := _KEYWORD.fullmatch(" ".join(line.words)):
            keyword = match[1].upper()
            values[keyword] = match[2].upper()
            if keyword == "DIMENSION":
                count = declared_count(match[2], line.number, "nodes", limits.MAX_SENSORS)
        elif keyword in _SECTIONS:
            sections.setdefault(keyword, []).append(line)
    section = next((name for name in _SECTIONS if name in sections), None)
    if section is None:
        raise InputError("this TSPLIB file has no coordinates: it needs a NODE_COORD_SECTION")
    if section != _SECTIONS[0]:
        warn("the file's distances are left out: the positions are those that it gives for display")
    lines, metric = sections[section], values.get("EDGE_WEIGHT_TYPE", "")
    if count is not None and len(lines) != count:
        advice = ": is the file cut off?" if len(lines) < count else ""
        raise InputError(f"DIMENSION is {count:,}, but there are {len(lines):,} nodes{advice}")
    if metric.startswith(("MAN", "MAX")):
        warn(f"distances are straight lines, and not {metric}")
    axes = ["x", "y", "z"][: 3 if metric.endswith("3D") else 2]
    rows = [_row(line, len(axes), in_minutes=metric == "GEO") for line in lines]
    coordinates = "lat-lon" if metric in ("GEO", "GEOM") else None if "EUC" in metric else "plane"
    return Table([Row(0, ["id", *axes]), *rows], None, "line", coordinates)


def _row(line: Line, axis_count: int, in_minutes: bool) -> Row:
    name, *words = line.words
    if len(words) != axis_count or not all(map(is_number, line.words)):
        raise InputError(
            f"line {line.number}: a node needs its number and {axis_count} coordinates"
        )
    values = [_degrees(float(word)) if in_minutes else float(word) for word in words]
    return Row(line.number, [name, *map(StoredNumber, values)])


def _degrees(value: float) -> float:
    """GEO writes 38° 24' as 38.24."""
    minutes, degrees = math.modf(value)
    return round(degrees + minutes * 100 / 60, 12)

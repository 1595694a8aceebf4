"""Which columns of a table of positions hold the id, the coordinates and the rest."""

from collections.abc import Mapping, Sequence

from wsnlife.core.errors import InputError
from wsnlife.formats.benchmarks.words import is_whole
from wsnlife.formats.source import warn
from wsnlife.formats.tables.cells import SAMPLE_ROWS, Row, Table, is_comment, is_numeric, width_of
from wsnlife.formats.tables.columns import (
    Names,
    Record,
    find_header,
    misspelling,
    only_column,
    plain_name,
    records_of,
    usual_columns,
)

_THINGS = ("sensor", "node", "mote", "target", "device", "station", "site", "point")


def _axis(letter: str, *others: str) -> list[str]:
    words = ("", "coord", "coordinate", "pos", "position", "loc", "location", "point")
    joined = [name for word in words for name in (letter + word, word + letter)]
    return list(dict.fromkeys([*joined, f"{letter}m", *others]))


NAMES: Names = {
    "id": [*(t + end for end in ("id", "name") for t in ("", *_THINGS)), "label", *_THINGS],
    "kind": ["kind", "type", "role", "nodekind", "nodetype", "category"],
    "x": _axis("x", "easting", "east"),
    "y": _axis("y", "northing", "north"),
    "latitude": ["latitude", "lat", "latdeg", "latitudedeg", "gpslat"],
    "longitude": ["longitude", "lon", "lng", "long", "londeg", "longitudedeg", "gpslon"],
    "battery": ["battery", "batterycapacity", "capacity", "energy", "initialenergy"],
    "range": ["range", "sensingrange", "radius", "sensingradius", "rangem", "radiusm"],
    "power": ["power", "powerdraw", "consumption"],
    "demand": ["demand"],
}
_PLANE, _GLOBE = ("x", "y"), ("longitude", "latitude")
_QUANTITIES = ("battery", "range", "power", "demand")


class Layout:
    """Reads tables by their usual column names, and by the user's `chosen` names or numbers."""

    def __init__(self, chosen: Mapping[str, str | int] | None, decimal: str | None = None) -> None:
        short = {"lat": "latitude", "lon": "longitude"}
        self._chosen = {short.get(f, f): str(name).strip() for f, name in (chosen or {}).items()}
        self._decimal = decimal
        self._unused = {field for field, name in self._chosen.items() if name}
        for field in self._chosen.keys() - NAMES.keys():
            raise InputError(f"--column: there is no field {field!r}, only {', '.join(NAMES)}")

    def is_header(self, cells: Sequence[str]) -> bool:
        plain = {plain_name(cell) for cell in cells[:1000]}

        def is_named(field: str) -> bool:
            chosen = self._chosen.get(field, "")
            is_chosen = chosen != "" and not chosen.isdecimal() and plain_name(chosen) in plain
            return is_chosen or not plain.isdisjoint(NAMES[field])

        return all(map(is_named, _PLANE)) or all(map(is_named, _GLOBE))

    def records(self, table: Table) -> tuple[list[Record], bool]:
        """The rows of data, and whether they are on the globe."""
        header_at = find_header(table, self.is_header)
        if header_at is None:
            table, places = self._without_header(table)
        else:
            table = _without_hash(table, header_at)
            places = self._places(table.rows[header_at])
        numeric = (*_PLANE, *_GLOBE, *_QUANTITIES)
        return records_of(table, header_at, places, numeric, self._decimal), "latitude" in places

    def check_all_found(self) -> None:
        """A chosen name need not be in both files, but it must be in one."""
        for field in sorted(self._unused):
            raise InputError(f"--column {field}: there is no column {self._chosen[field]!r}")

    def _places(self, header: Row) -> dict[str, int]:
        places = self._chosen_places(header.cells)
        dropped = {field for field, name in self._chosen.items() if not name}
        usual = {
            field: free
            for field, found in usual_columns(header, NAMES).items()
            if field not in places and field not in dropped
            if (free := [at for at in found if at not in places.values()])
        }
        axes = _axes(header, places, usual)
        for field, found in usual.items():
            if field in axes or field not in (*_PLANE, *_GLOBE):
                # A table may well have both an id and a name, and either will do.
                rivals = found[:1] if field == "id" else found
                places[field] = only_column(header, field, rivals, f": give --column {field}=NAME")
        missing = [field for field in _QUANTITIES if field not in places and field not in dropped]
        for at, heading in enumerate(header.cells):
            if at not in places.values() and (meant := misspelling(heading, missing)):
                raise InputError(
                    f"line {header.number}: is {heading!r} the {meant}? Give --column "
                    f"'{meant}={heading}' if so, or --column {meant}= if not"
                )
        return places

    def _chosen_places(self, headings: Sequence[str]) -> dict[str, int]:
        places = {}
        for field, name in self._chosen.items():
            found = [at for at, heading in enumerate(headings) if name and heading == name] or [
                at
                for at, heading in enumerate(headings)
                if plain_name(name) and plain_name(heading) == plain_name(name)
            ]
            if not found and is_whole(name) and name.isdecimal() and 0 < int(name) <= len(headings):
                found = [int(name) - 1]
            if len(found) > 1:
                raise InputError(f"--column {field}: several are called {name!r}: give its number")
            if found:
                places[field] = found[0]
                self._unused.discard(field)
        return places

    def _without_header(self, table: Table) -> tuple[Table, dict[str, int]]:
        rows = _below_title(table)
        if not rows:
            raise InputError("there is no table of positions in it")
        first, width = rows[0], width_of(rows[0])
        places = self._chosen_places([""] * width)
        for axes in (_PLANE, _GLOBE):
            if all(field in places for field in axes):
                has_headings = not any(is_numeric(first.cells[places[field]]) for field in axes)
                return Table(rows[has_headings:], table.separator), places
        if places or not is_bare_positions(table):
            shown = ", ".join(first.cells[:12])
            raise InputError(
                f"line {first.number}: no columns are called x and y, or latitude and longitude, "
                f"among {shown}: name or number them, as in --column x=NAME --column y=3"
            )
        fields = ("id", "x", "y")[-width:]
        warn(f"there is no header: the columns are read as {', '.join(fields)}")
        return Table(rows, table.separator), {field: at for at, field in enumerate(fields)}


def is_bare_positions(table: Table) -> bool:
    """Whether a table with no header begins as rows of x and y, or of id, x and y."""
    rows = _below_title(table)[:SAMPLE_ROWS]
    width = width_of(rows[0]) if rows else 0
    if width not in (2, 3) or not all(map(is_numeric, rows[0].cells[width - 2 : width])):
        return False
    if sum(width_of(row) == width for row in rows) < 0.8 * len(rows):
        return False
    # A first column of measurements is more likely x than an id.
    numbers = [row.cells[0] for row in rows if is_numeric(row.cells[0])]
    return width == 2 or (all(map(is_whole, numbers)) and _is_rising(numbers))


def _is_rising(numbers: list[str]) -> bool:
    values = [float(number) for number in numbers]
    return values == sorted(values)


def _below_title(table: Table) -> list[Row]:
    rows = [row for row in table.rows if not is_comment(row)]
    is_title = (width_of(row) == 1 and not is_numeric(row.cells[0]) for row in rows)
    return rows[next((at for at, title in enumerate(is_title) if not title), len(rows)) :]


def _without_hash(table: Table, header_at: int) -> Table:
    """NumPy and gnuplot write a header as a comment, and its # is not a column."""
    number, cells = table.rows[header_at]
    below = table.rows[header_at + 1 : header_at + 2]
    if table.separator != " " or cells[0] != "#" or (below and len(below[0].cells) == len(cells)):
        return table
    rows = table.rows.copy()
    rows[header_at] = Row(number, cells[1:])
    return Table(rows, table.separator)


def _axes(header: Row, chosen: Mapping[str, int], usual: Mapping[str, object]) -> tuple[str, str]:
    whole = [axes for axes in (_PLANE, _GLOBE) if all(f in chosen or f in usual for f in axes)]
    wanted = [axes for axes in (_PLANE, _GLOBE) if any(field in chosen for field in axes)] or whole
    if len(wanted) != 1 or wanted[0] not in whole:
        raise InputError(
            f"line {header.number}: positions need either x and y or latitude and longitude: "
            "choose with --column x=NAME --column y=NAME, or --column latitude=NAME and longitude"
        )
    return wanted[0]

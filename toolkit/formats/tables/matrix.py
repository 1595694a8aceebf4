"""A 0/1 coverage matrix, with or without ids along its top and its left."""

from collections.abc import Sequence
from typing import NamedTuple

from wsnlife.core import limits
from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.core.validation import non_negative
from wsnlife.formats.benchmarks.incidence import numbered, single_level_instance
from wsnlife.formats.benchmarks.words import is_number
from wsnlife.formats.source import warn
from wsnlife.formats.tables.cells import SAMPLE_ROWS, Row, Table, is_comment, is_numeric, width_of
from wsnlife.formats.tables.columns import Record, plain_name
from wsnlife.formats.tables.decimals import decimal_mark

_BITS = {"0": False, "1": True, "0.0": False, "1.0": True, "false": False, "true": True}
_ROW_KINDS = {
    **dict.fromkeys(("sensor", "sensors", "sensorid", "sensortarget", "node"), "sensor"),
    **dict.fromkeys(("target", "targets", "targetid", "targetsensor", "zone"), "target"),
}
_CORNERS = {"", "id", "name", *_ROW_KINDS}


class _Parts(NamedTuple):
    header: Row | None
    """Lined up with the rows."""
    rows: list[Row]
    has_labels: bool


def is_matrix_header(cells: Sequence[str]) -> bool:
    return len(cells) > 1 and (cells[0] == "" or plain_name(cells[0]) in _CORNERS - {""})


def looks_like_matrix(table: Table) -> bool:
    header, rows, has_labels = _parts(Table(table.rows[:SAMPLE_ROWS], table.separator))
    skipped = _battery_column(header)
    bits = [
        [
            _bit(cell) is not None
            for at, cell in enumerate(row.cells[:SAMPLE_ROWS])
            if cell and at >= has_labels and at != skipped
        ]
        for row in rows
    ]
    # A few wrong cells are better reported as such than as an unknown format.
    share = 0.5 if header and is_matrix_header(header.cells) else 0.8
    return any(map(any, bits[:2])) and sum(map(sum, bits)) >= share * sum(map(len, bits))


def parse_matrix(
    table: Table, name: str, row_kind: str | None, battery: float | None, decimal: str | None
) -> Instance:
    """`row_kind` is "sensor" or "target"; None leaves it to the top left cell."""
    header, rows, has_labels = _parts(table)
    if not rows:
        raise InputError("there is no row of 0 and 1 in it")
    model = header or rows[0]
    width, battery_at = width_of(model), _battery_column(header)
    places = [at for at in range(has_labels, width) if at != battery_at]
    row_kind = row_kind or _row_kind(header, rows, has_labels, len(places))
    by_sensor = row_kind == "sensor"
    column_kind = "target" if by_sensor else "sensor"
    limits.check_count(len(rows), limits.MAX_SENSORS, f"{row_kind}s")
    limits.check_count(len(places), limits.MAX_TARGETS, f"{column_kind}s")
    row_ids, column_ids = numbered(row_kind, len(rows)), numbered(column_kind, len(places))
    if has_labels:
        row_ids = _ids([(row.number, row.cells[0]) for row in rows], row_kind)
    if header:
        column_ids = _ids([(header.number, header.cells[at]) for at in places], column_kind)
    ones = _ones(rows, model, places)
    if by_sensor:
        batteries = _batteries(table, rows, row_ids, battery_at, battery, decimal)
        watched = [[column_ids[at] for at in row] for row in ones]
        return single_level_instance(name, row_ids, batteries, watched, column_ids)
    if battery_at is not None:
        raise InputError(f"line {model.number}: a battery column needs a row for each sensor")
    watched = [[] for _ in column_ids]
    for target, row in zip(row_ids, ones, strict=True):
        for at in row:
            watched[at].append(target)
    batteries = [1.0 if battery is None else battery] * len(column_ids)
    return single_level_instance(name, column_ids, batteries, watched, row_ids)


def _bit(cell: str) -> bool | None:
    known = _BITS.get(cell)
    if known is not None:
        return known
    if is_number(digits := cell.replace(",", ".")):
        return {0.0: False, 1.0: True}.get(float(digits)) if cell[-4:-3] != "," else None
    return _BITS.get(cell.lower())


def _is_data(row: Row) -> bool:
    cells = row.cells[: min(width_of(row), SAMPLE_ROWS)]
    if is_matrix_header(cells):
        return False
    values = cells[1:] or cells
    has_bit = any(_bit(cell) is not None for cell in values)
    numbers = sum(is_numeric(cell) or _bit(cell) is not None for cell in values)
    return all(map(is_numeric, cells)) or (has_bit and 2 * numbers >= len(values))


def _parts(table: Table) -> _Parts:
    rows = [row for row in table.rows if not is_comment(row)]
    start = next((at for at, row in enumerate(rows[:SAMPLE_ROWS]) if _is_data(row)), None)
    if start is None:
        return _Parts(None, [], False)
    first, width = rows[start], width_of(rows[start])
    has_labels = not is_numeric(first.cells[0]) and _bit(first.cells[0]) is None
    for at in reversed(range(start)):
        if rows[at].cells[0] and is_matrix_header(rows[at].cells) and width_of(rows[at]) == width:
            return _Parts(rows[at], rows[at + 1 :], True)
    above = rows[start - 1] if start else None
    if above is None or (width_of(above) == 1 and width > 1 + has_labels):
        return _Parts(None, rows[start:], has_labels)
    if is_matrix_header(above.cells) and width_of(above) >= width:
        return _Parts(above, rows[start:], True)
    if has_labels and width_of(above) == width - 1:
        above = Row(above.number, ["", *above.cells])
    is_title = table.separator == " " and width_of(above) != width
    return _Parts(None if is_title else above, rows[start:], has_labels)


def _battery_column(header: Row | None) -> int | None:
    headings = [plain_name(cell) for cell in header.cells] if header else []
    return headings.index("battery") if "battery" in headings else None


def _row_kind(header: Row | None, rows: list[Row], has_labels: bool, column_count: int) -> str:
    if header and has_labels and plain_name(header.cells[0]) in _ROW_KINDS:
        return _ROW_KINDS[plain_name(header.cells[0])]
    if _battery_column(header) is not None:
        return "sensor"
    if header and has_labels:
        initials = (
            {row.cells[0][:1].lower() for row in rows},
            {cell[:1].lower() for cell in header.cells[1:] if cell},
        )
        if initials in (({"s"}, {"t"}), ({"t"}, {"s"})):
            return "sensor" if initials[0] == {"s"} else "target"
    warn(
        f"its {len(rows)} rows are read as sensors and its {column_count} columns as targets; "
        "--format matrix confirms this, and --format matrix-by-target turns it round"
    )
    return "sensor"


def _ids(labels: list[tuple[int, str]], kind: str) -> list[str]:
    seen: dict[str, None] = {}
    for line, label in labels:
        if not label or label in seen:
            fault = f"{kind} {label}: id is used twice" if label else f"a {kind}'s id is empty"
            raise InputError(f"line {line}: {fault}")
        seen[str(label)] = None
    return list(seen)


def _ones(rows: list[Row], model: Row, places: list[int]) -> list[list[int]]:
    """For each row, the columns that hold a 1."""
    ones, pair_count, width = [], 0, width_of(model)
    for row in rows:
        if len(row.cells) < width or width_of(row) > width:
            raise InputError(
                f"line {row.number}: line {model.number} has {width} cells, "
                f"and this one {width_of(row)}"
            )
        bits = [_bit(row.cells[at]) for at in places]
        if None in bits:
            at = places[bits.index(None)]
            raise InputError(
                f"line {row.number}: column {at + 1} must be 0 or 1, not {row.cells[at]!r}"
            )
        ones.append([at for at, bit in enumerate(bits) if bit])
        pair_count += len(ones[-1])
        limits.check_count(pair_count, limits.MAX_COVERAGE_PAIRS, "or more coverage pairs")
    return ones


def _batteries(
    table: Table,
    rows: list[Row],
    ids: list[str],
    place: int | None,
    battery: float | None,
    decimal: str | None,
) -> list[float]:
    if place is None:
        return [1.0 if battery is None else battery] * len(rows)
    if battery is not None:
        raise InputError("the matrix has a battery column: leave out --battery")
    cells = [(row.number, row.cells[place]) for row in rows]
    mark = decimal_mark(cells, table.separator, decimal)
    return [
        Record(line, {"battery": cell}, mark).number("battery", f"sensor {name}", non_negative)
        for (line, cell), name in zip(cells, ids, strict=True)
    ]

"""A 0/1 coverage matrix, with or without ids along its top and its left."""

from wsnlife.core import limits
from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.formats.benchmarks.incidence import numbered, single_level_instance
from wsnlife.formats.tables.cells import SAMPLE_ROWS, Row, Table, Uncomputed, width_of
from wsnlife.formats.tables.columns import only_column, plain_name, records_of, usual_columns
from wsnlife.formats.tables.headings import NAMES, heading_of, other_columns
from wsnlife.formats.tables.matrix_parts import ROW_KINDS, bit, cell_bit, is_matrix_header, parts_of
from wsnlife.formats.tables.supplies import SUPPLIES, SensorRows
from wsnlife.formats.tables.totals import without_totals
from wsnlife.notices import warn


def looks_like_matrix(table: Table) -> bool:
    header, rows, label_at, notes = parts_of(table._replace(rows=table.rows[:SAMPLE_ROWS]))
    skipped = {
        label_at,
        *notes,
        *(at for found in _supply_columns(header, rows).values() for at in found),
    }
    # Marks such as x count only under a header, which says that the column holds something.
    bit_of = cell_bit if header and label_at is not None and table.separator != " " else bit
    bits = [
        [
            bit_of(cell) is not None
            for at, cell in enumerate(row.cells[:SAMPLE_ROWS])
            if cell and at not in skipped
        ]
        for row in rows
    ]
    corner = plain_name(header.cells[label_at or 0]) if header else ""
    if header and notes and width_of(header) - len(skipped) < 2 and corner not in ROW_KINDS:
        return False
    # A few wrong cells are better reported as such than as an unknown format.
    share = 0.5 if header and is_matrix_header([*header.cells[label_at:], ""]) else 0.8
    filled = [row for row in bits if row]
    return any(map(any, filled[:2])) and sum(map(sum, bits)) >= share * sum(map(len, bits))


def parse_matrix(
    table: Table, name: str, row_kind: str | None, decimal: str | None
) -> tuple[Instance, SensorRows | None]:
    """The coverage with batteries and powers of 1, and any columns that give others.

    `row_kind` is "sensor" or "target"; None leaves it to the top left cell.
    """
    header, rows, label_at, notes = parts_of(table)
    if not rows:
        raise InputError("there is no row of 0 and 1 in it")
    if header and notes:
        shown = ", ".join(repr(header.cells[at]) for at in notes)
        warn(f"left out as notes or totals: the column {shown}")
    if label_at is not None:
        rows = without_totals(table._replace(rows=rows), 0, label_at).rows
    model = header or rows[0]
    width = width_of(model) if header or table.separator == " " else _bare_width(rows)
    supplies = {f: only_column(model, f, at) for f, at in _supply_columns(header, rows).items()}
    places = sorted(set(range(width)) - {label_at, *notes, *supplies.values()})
    limits.check_count(max(len(rows), len(places)), limits.MAX_SENSORS, "rows or columns")
    ones = _ones(rows, model.number, width, places)
    _note_blanks(rows, places)
    labels = [] if label_at is None else [(row.number, row.cells[label_at]) for row in rows]
    names = [(header.number, header.cells[at]) for at in places] if header else []
    corner = plain_name(header.cells[label_at]) if header and label_at is not None else ""
    row_kind = (
        row_kind or ROW_KINDS.get(corner) or ("sensor" if supplies else _by_initials(labels, names))
    )
    if row_kind is None:
        row_kind = "sensor"
        warn(
            f"its {len(rows)} rows are read as sensors and its {len(places)} columns as targets; "
            "--format matrix confirms this, and --format matrix-by-target turns it round"
        )
    column_kind = "target" if row_kind == "sensor" else "sensor"
    row_ids = _ids(labels, row_kind) or numbered(row_kind, len(rows))
    column_ids = _ids(names, column_kind) or numbered(column_kind, len(places))
    if row_kind == "sensor":
        watched = [[column_ids[at] for at in row] for row in ones]
        instance = single_level_instance(name, row_ids, [1.0] * len(rows), watched, column_ids)
        if not supplies:
            return instance, None
        records = records_of(table._replace(rows=[model, *rows]), 0, supplies, SUPPLIES, decimal)
        headings = {field: heading_of(field, model.cells[at]) for field, at in supplies.items()}
        return instance, SensorRows(row_ids, records, headings)
    for field in supplies:
        raise InputError(f"{model.prefix}a {field} column needs a row for each sensor")
    watched = [[] for _ in column_ids]
    for target, row in zip(row_ids, ones, strict=True):
        for at in row:
            watched[at].append(target)
    return single_level_instance(name, column_ids, [1.0] * len(places), watched, row_ids), None


def _note_blanks(rows: list[Row], places: list[int]) -> None:
    """Where other cells say 0, a blank may be a value that went missing."""
    blank = next(
        (row for row in rows if "" in row.cells and not all(row.cells[at] for at in places)), None
    )
    if blank and any(row.cells[at] == "0" for row in rows for at in places):
        warn(f"{blank.prefix}a blank cell is read as 0")


def _bare_width(rows: list[Row]) -> int:
    """With no header, the first row sets the width, unless it ends in blanks."""
    widest = max(map(width_of, rows))
    return widest if len(rows[0].cells) >= widest else width_of(rows[0])


def _supply_columns(header: Row | None, rows: list[Row]) -> dict[str, list[int]]:
    """The columns of batteries and powers. One of 0 and 1 called "power" is a target."""
    if header is None:
        return {}

    def is_supply(at: int) -> bool:
        bits = {cell_bit(row.cells[at]) for row in rows[:SAMPLE_ROWS] if at < len(row.cells)}
        return plain_name(header.cells[at]) == "battery" or None in bits or False not in bits

    named = other_columns(header) | usual_columns(header, NAMES)
    found = {field: list(filter(is_supply, named.get(field, ()))) for field in SUPPLIES}
    return {field: places for field, places in found.items() if places}


def _by_initials(labels: list[tuple[int, str]], names: list[tuple[int, str]]) -> str | None:
    """What the rows are, if the ids on one side begin with s and those on the other with t."""
    down, across = ({name[:1].lower() for _, name in side if name} for side in (labels, names))
    if (down, across) == ({"s"}, {"t"}):
        return "sensor"
    return "target" if (down, across) == ({"t"}, {"s"}) else None


def _ids(labels: list[tuple[int, str]], kind: str) -> list[str]:
    seen: dict[str, None] = {}
    for line, label in labels:
        if isinstance(label, Uncomputed):
            raise label.refusal()
        if not label or label in seen:
            fault = f"{kind} {label}: id is used twice" if label else f"a {kind}'s id is empty"
            raise InputError(f"line {line}: {fault}")
        seen[str(label)] = None
    return list(seen)


def _ones(rows: list[Row], model_line: int, width: int, places: list[int]) -> list[list[int]]:
    """For each row, the columns that hold a 1."""
    ones, pair_count = [], 0
    for row in rows:
        if len(row.cells) < width or width_of(row) > width:
            raise InputError(
                f"{row.prefix}line {model_line} has {width} cells, and this one {width_of(row)}"
            )
        bits = [cell_bit(row.cells[at]) for at in places]
        if None in bits:
            at = places[bits.index(None)]
            cell = row.cells[at]
            if isinstance(cell, Uncomputed):
                raise cell.refusal()
            raise InputError(f"{row.prefix}column {at + 1} must be 0 or 1, not {cell!r}")
        ones.append([at for at, is_one in enumerate(bits) if is_one])
        pair_count += len(ones[-1])
        limits.check_count(pair_count, limits.MAX_COVERAGE_PAIRS, "or more coverage pairs")
    return ones

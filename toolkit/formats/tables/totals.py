"""Rows that sum up a table, and are no part of its data."""

import math
import re
from collections.abc import Sequence

from wsnlife.formats.tables.cells import Row, Table
from wsnlife.formats.tables.columns import Record
from wsnlife.formats.tables.decimals import plain_number
from wsnlife.notices import warn

_TOTAL = re.compile(
    r"((grand|sub)[ -]?)?totals?( .*)?|.* (sub)?total|sum|average|avg|mean|median"
    r"|summe|gesamt(summe|ergebnis)?|mittelwert|somme|moyenne|suma|totale|totaal|razem|итого|合计|合計"
)


def is_total(label: str) -> bool:
    return len(label) < 60 and _TOTAL.fullmatch(label.lower().rstrip(":. ")) is not None


def note_unlabelled_total(records: Sequence[Record]) -> None:
    """A last row may sum up the others under no label, or under one in another language."""
    fields = [f for f in ("x", "y", "longitude", "latitude", "battery") if f in records[-1].cells]
    for field in fields:
        last = plain_number(records[-1].text(field), records[-1].mark)
        cells = (plain_number(record.text(field), record.mark) for record in records[:-1])
        if last is None or not math.isclose(sum(float(cell or 0) for cell in cells), float(last)):
            return
    if len(fields) > 2:
        warn(f"{records[-1].place}: this row is the sum of those above: remove it if it is a total")


def without_totals(table: Table, first: int, id_at: int) -> Table:
    """The table without the rows, from `first` on, whose id or first cell calls them a total."""
    if table.row_name != "line":
        return table

    def label(row: Row) -> str:
        return row.cells[id_at] if id_at < len(row.cells) and row.cells[id_at] else row.cells[0]

    data = table.rows[first:]
    totals = {row.number: row for row in data if is_total(label(row))}
    if not 0 < len(totals) < len(data):
        return table
    top = next(iter(totals.values()))
    more = f", and {len(totals) - 1} more like it" if len(totals) > 1 else ""
    warn(f"{top.prefix}the row {label(top)!r} is left out as a total{more}: rename it if it is not")
    return table._replace(rows=[row for row in table.rows if row.number not in totals])

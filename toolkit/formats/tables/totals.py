"""Rows that sum up a table, and are no part of its data."""

import re

from wsnlife.formats.source import warn
from wsnlife.formats.tables.cells import Row, Table

_TOTAL = re.compile(
    r"((grand|sub)[ -]?)?totals?( .*)?|.* (sub)?total|sum|average|avg|mean|median"
    r"|summe|gesamt(summe|ergebnis)?|mittelwert|somme|moyenne|suma|totale|totaal|razem|итого|合计|合計"
)


def is_total(label: str) -> bool:
    return len(label) < 60 and _TOTAL.fullmatch(label.lower().rstrip(":. ")) is not None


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

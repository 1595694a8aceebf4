"""Counts the rows of a long table quickly, so that one past the limit is refused at once."""

from collections import Counter

from wsnlife.core import limits
from wsnlife.formats.tables.cells import is_comment, quick_rows, top_of
from wsnlife.formats.tables.columns import find_header
from wsnlife.formats.tables.matrix_parts import is_matrix_header
from wsnlife.formats.tables.position_columns import Layout
from wsnlife.formats.tables.sites import MOST, kind_called


def check_row_count(text: str, layout: Layout | None, usual_kind: str) -> None:
    """Refuse too long a table before it is parsed. With no `layout`, it is a matrix."""
    if text.count("\n") < min(MOST.values()):
        return
    is_header = layout.is_header if layout else is_matrix_header
    top = top_of(text, is_header)
    header_at = find_header(top, is_header)
    kind_at = None
    if layout and header_at is not None:
        kind_at = layout.kind_column(top.rows[header_at])
    rows = quick_rows(text, top.separator or " ")
    words = Counter(
        "" if kind_at is None else "".join(cells[kind_at : kind_at + 1])
        for cells in rows
        if any(cells) and not "".join(cells).isspace()
    )
    counts: Counter[str | None] = Counter()
    for word, count in words.items():
        counts[kind_called(word)] += count
    if counts.keys() == {None}:
        above = [] if header_at is None else top.rows[: header_at + 1]
        counts[usual_kind] = counts[None] - sum(not is_comment(row) for row in above)
    for kind, most in MOST.items():
        limits.check_count(counts[kind], most, f"{kind}s" if layout else "rows")

"""The library's values as text: for the terminal, and as the page in the docs."""

from collections.abc import Sequence

from wsnlife.core.result import relative_gap
from wsnlife.formats.library import LibraryEntry
from wsnlife.study.exports import markdown_text
from wsnlife.study.tables import Table

HEADER = ["network", "set", "time", "sensors", "targets", "lifetime", "upper bound", "gap"]


def cells(entry: LibraryEntry) -> list[str]:
    gap = "proven" if entry.proven else f"{relative_gap(entry.lifetime, entry.upper_bound):.3%}"
    names = [entry.name, entry.set, "rounds" if entry.rounds else "continuous"]
    sizes = [f"{entry.sensors:,}", f"{entry.targets:,}"]
    return [*names, *sizes, f"{entry.lifetime:.7g}", f"{entry.upper_bound:.7g}", gap]


def page_text(entries: Sequence[LibraryEntry]) -> str:
    unproven = [entry for entry in entries if not entry.proven]
    tables = [_table("Open networks", unproven)]
    for name in dict.fromkeys(entry.set for entry in entries):
        tables.append(_table(name, [entry for entry in entries if entry.set == name]))
    return (
        "# The library's values\n\n"
        f"Of the {len(entries)} networks in [the library](../library.md), {len(unproven)} are "
        "open: their optimum lies\nbetween the best known lifetime and the upper bound. This page "
        f"is generated from the table.\n\n{markdown_text(tables)}"
    )


def _table(title: str, entries: Sequence[LibraryEntry]) -> Table:
    rows = [[*cells(entry), entry.lifetime_from, entry.bound_from] for entry in entries]
    return Table(title, [*HEADER, "lifetime from", "bound from"], rows, [], text_columns=3)

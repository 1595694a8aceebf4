"""A comparison as the terminal and a notebook show it."""

from collections.abc import Iterable
from html import escape
from typing import TYPE_CHECKING

from wsnlife.core import units
from wsnlife.scoring.words import aligned

if TYPE_CHECKING:
    from wsnlife.scoring.scoreboard import Comparison, ComparisonRow

_HEADINGS = ("method", "lifetime", "gap", "to min-target", "covers", "energy left", "time")


def comparison_lines(comparison: "Comparison") -> list[str]:
    table, notes = _table(comparison)
    figures = aligned([cells[:-1] for cells in table])
    lines = [f"{line}  {cells[-1]}".rstrip() for line, cells in zip(figures, table, strict=True)]
    return [_headline(comparison), "", *lines, *[""] * bool(notes), *notes]


def comparison_html(comparison: "Comparison") -> str:
    (header, *rows), notes = _table(comparison)

    def line(tag: str, cells: Iterable[str]) -> str:
        return "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells)

    body = "".join(f"<tr>{line('td', cells)}</tr>" for cells in rows)
    table = f"<table><thead><tr>{line('th', header)}</tr></thead><tbody>{body}</tbody></table>"
    return line("p", [_headline(comparison)]) + table + line("p", notes)


def _table(comparison: "Comparison") -> tuple[list[tuple[str, ...]], list[str]]:
    """The headings and the rows, best first and each with its mark last, and the notes on them."""
    ranked = sorted(comparison.rows, key=lambda row: (row.result is None, row.gap_at_least or 0))
    rows = [
        (*_cells(row, comparison.total_energy), (row.mark or "").replace("_", " "))
        for row in ranked
    ]
    notes = [
        row.note if row.note.startswith(row.method) else f"{row.method}: {row.note}"
        for row in ranked
        if row.note
    ]
    if comparison.interrupted:
        notes.append("Interrupted: the other methods did not run.")
    return [(*_HEADINGS, ""), *rows], notes


def _headline(comparison: "Comparison") -> str:
    name = comparison.instance
    if comparison.upper_bound is None:
        return f"{name}: no method gave a result"
    if comparison.optimum == 0:
        reasons = (row.result.explanation for row in comparison.rows if row.result)
        return f"{name}: infeasible: {next(filter(None, reasons), 'it has no cover')}"
    model = "continuous time"
    if comparison.time_model == "rounds":
        model = f"rounds of {comparison.round_length:g}"
    proven = "proven"
    if comparison.time_unit:
        model += f", with times in {comparison.time_unit}"
        proven = f"{units.spoken(comparison.best_lifetime, comparison.time_unit)}, proven"
    min_target = f"min-target bound {comparison.min_target_bound:.7g}"
    if comparison.optimum is not None:
        return f"{name}, in {model}: optimum {comparison.optimum:.7g} ({proven}), {min_target}"
    span = f"{comparison.best_lifetime:.7g} to {comparison.upper_bound:.7g}"
    return f"{name}, in {model}: optimum not proven ({span}), so gaps are intervals; {min_target}"


def _cells(row: "ComparisonRow", total_energy: float) -> tuple[str, ...]:
    seconds = "-"
    if row.seconds is not None:
        seconds = f"{row.seconds * 1000:.1f} ms" if row.seconds < 1 else f"{row.seconds:.2f} s"
    if row.residual_energy is None:
        return row.method, "-", "-", "-", "-", "-", seconds
    gap = f"{row.gap_at_least:.2%}"
    if row.gap is None:
        gap += f" to {row.gap_at_most:.2%}"
    left = f"{row.residual_energy / total_energy:.1%}" if total_energy else "-"
    to_min_target = f"{row.min_target_gap:.2%}"
    return row.method, f"{row.lifetime:.7g}", gap, to_min_target, f"{row.covers}", left, seconds

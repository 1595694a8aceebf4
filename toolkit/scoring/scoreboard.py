"""The table that `compare` returns, and how the terminal and a notebook show it."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, fields, replace
from html import escape
from typing import Any

from wsnlife.catalogue.commands import short_names
from wsnlife.core import units
from wsnlife.core.frames import data_frame
from wsnlife.core.result import Result, Status, TimeModel
from wsnlife.core.version import VERSION
from wsnlife.formats.library import LibraryEntry
from wsnlife.scoring.rows import Mark
from wsnlife.scoring.words import aligned
from wsnlife.scoring.yardstick import reaches

COMPARISON_FORMAT = "wsnlife-comparison"
COMPARISON_VERSION = 1
_HEADINGS = ("method", "lifetime", "gap", "to min-target", "covers", "energy left", "time")


@dataclass(frozen=True, kw_only=True)
class ComparisonRow:
    """One method's score. A figure that does not exist is None."""

    method: str
    mark: Mark | None = None
    note: str | None = None
    """Why the row is marked, or a caveat on its figures."""
    seconds: float | None = None
    status: Status | None = None
    lifetime: float | None = None
    gap: float | None = None
    """The share of the optimum that the lifetime falls short of, if the optimum is proven."""
    gap_at_least: float | None = None
    gap_at_most: float | None = None
    min_target_gap: float | None = None
    covers: int | None = None
    """How many different covers the schedule has."""
    residual_energy: float | None = None
    """Summed over all sensors."""
    result: Result | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """Give the row as plain values.

        Returns
        -------
        dict
            Its fields, with the result's `parameters` and `statistics` in place of `result`.
        """
        content = {it.name: getattr(self, it.name) for it in fields(self) if it.name != "result"}
        content["parameters"] = self.result and dict(self.result.parameters)
        content["statistics"] = self.result and dict(self.result.statistics)
        return content


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The optimum lies from `best_lifetime` to `upper_bound`, and is `optimum` if proven."""

    instance: str
    time_model: TimeModel
    round_length: float
    seed: int
    optimum: float | None
    best_lifetime: float
    upper_bound: float | None
    """None, like the min-target bound, if no method gave a result."""
    min_target_bound: float | None
    total_energy: float
    interrupted: bool
    rows: tuple[ComparisonRow, ...]
    time_unit: str | None = None
    stored: LibraryEntry | None = None
    """The library's values, where they stood in for the exact solve."""

    def to_frame(self) -> Any:
        """Tabulate the rows.

        Returns
        -------
        pandas.DataFrame
            A line for each method, with the fields of `ComparisonRow` but for `result`.

        Raises
        ------
        ImportError
            If pandas, an optional extra, is not installed.
        """
        columns = [it.name for it in fields(ComparisonRow) if it.name != "result"]
        return data_frame(([getattr(row, name) for name in columns] for row in self.rows), columns)

    def _repr_html_(self) -> str:
        (header, *rows), notes = _table(self)

        def line(tag: str, cells: Iterable[str]) -> str:
            return "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells)

        body = "".join(f"<tr>{line('td', cells)}</tr>" for cells in rows)
        table = f"<table><thead><tr>{line('th', header)}</tr></thead><tbody>{body}</tbody></table>"
        return line("p", [_headline(self)]) + table + line("p", notes)

    def to_dict(self) -> dict[str, Any]:
        """Give the comparison as plain values.

        Returns
        -------
        dict
            What `wsnlife compare --json` prints.
        """
        return {
            "format": COMPARISON_FORMAT,
            "version": COMPARISON_VERSION,
            "package_version": VERSION,
            **{it.name: getattr(self, it.name) for it in fields(self)},
            "stored": self.stored and asdict(self.stored),
            "rows": [row.to_dict() for row in self.rows],
        }


def comparison_lines(comparison: Comparison) -> list[str]:
    table, notes = _table(comparison)
    figures = aligned([cells[:-1] for cells in table])
    lines = [f"{line}  {cells[-1]}".rstrip() for line, cells in zip(figures, table, strict=True)]
    return [_headline(comparison), "", *lines, *[""] * bool(notes), *notes]


def _table(comparison: Comparison) -> tuple[list[tuple[str, ...]], list[str]]:
    """The headings and the rows, best first and each with its mark last, and the notes on them."""
    ranked = sorted(comparison.rows, key=lambda row: (row.result is None, row.gap_at_least or 0))
    names = short_names(row.method for row in ranked)
    ranked = [replace(row, method=names[row.method]) for row in ranked]
    rows = [
        (*_cells(row, comparison.total_energy), (row.mark or "").replace("_", " "))
        for row in ranked
    ]
    notes = [
        row.note if row.note.startswith(row.method) else f"{row.method}: {row.note}"
        for row in ranked
        if row.note
    ]
    if stored := comparison.stored:
        notes.append("Scored against the library's stored values.")
        whole_round = comparison.round_length if stored.rounds else None
        if not reaches(stored.lifetime, comparison.best_lifetime, whole_round):
            notes.append(f"A method beats its {stored.lifetime:.7g}: see `wsnlife submit`.")
    if comparison.interrupted:
        notes.append("Interrupted: the other methods did not run.")
    return [(*_HEADINGS, ""), *rows], notes


def _headline(comparison: Comparison) -> str:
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


def _cells(row: ComparisonRow, total_energy: float) -> tuple[str, ...]:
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

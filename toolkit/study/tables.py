"""A study's tables, as plain text cells for the terminal, Markdown, LaTeX and HTML alike."""

from typing import NamedTuple

from wsnlife.scoring.paired import paired_tests
from wsnlife.scoring.rows import Row
from wsnlife.scoring.summary import MethodSummary, by_method, grouped, mean, mean_lifetime, scored
from wsnlife.scoring.words import heading, one_line, settings_text, value_text
from wsnlife.study.results import StudyResults
from wsnlife.study.store import STORED

NOTHING = "–"


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    notes: list[str]
    text_columns: int = 1
    """How many columns, from the left, hold names and not figures."""


def study_tables(results: StudyResults) -> list[Table]:
    tables = [
        gap_table(results),
        _lifetime_table(results),
        _paired_table(results),
        _count_table(results),
    ]
    return [table for table in tables if table.rows]


def gap_table(results: StudyResults) -> Table:
    header = ["method", "runs", "failed", "mean gap", "95% interval", "worst gap", "optimal"]
    header += ["gap to min-target", "seconds"]
    rows = [_gap_cells(summary) for summary in results.summary]
    instances = {row.instance: row.upper_bound for row in results.rows}
    unproven = {row.instance for row in scored(results.rows) if row.optimum is None}
    notes = []
    if stored := [row for row in results.references if row.method == STORED]:
        notes.append(
            f"Scored against the library's stored values: {len(stored)} of "
            f"{len(results.references)} instances."
        )
    if beaten := [row.instance for row in stored if row.is_optimal is False]:
        notes.append(f"A run beats the library on {', '.join(beaten)}: see `wsnlife submit`.")
    if unproven:
        notes.append(
            f"The optimum is unproven on {len(unproven)} of {len(instances)} instances. "
            "Their gaps are to the upper bound, so the true ones may be smaller."
        )
    if infeasible := sum(bound == 0 for bound in instances.values()):
        notes.append(f"Left out as infeasible: {infeasible} of {len(instances)} instances.")
    if cut := sum(row.stop_reason == "time_limit" for row in results.rows):
        notes.append(f"Cut short by the time limit: {cut} of {len(results.rows)} runs.")
    if unnested := sum("unnested_sensors" in row.statistics for row in results.rows):
        notes.append(
            f"Ranges do not nest as the heuristic assumes: {unnested} of {len(results.rows)} runs."
        )
    if results.missing:
        notes.append(f"The study is unfinished. Runs still to do: {results.missing}.")
    return Table("Gap to the optimum", header, rows, notes)


def failure_table(results: StudyResults) -> Table:
    rows = [
        [row.instance, one_line(row.method), str(row.seed), row.status, row.error or ""]
        for row in results.failures
    ]
    return Table("Failed runs", ["instance", "method", "seed", "status", "error"], rows, [], 5)


def _gap_cells(summary: MethodSummary) -> list[str]:
    at_most = "≤ " if summary.unproven else ""
    return [
        one_line(summary.method),
        str(summary.runs),
        str(summary.failed),
        _percent(summary.mean_gap, at_most),
        _percent(summary.margin, "± "),
        _percent(summary.worst_gap, at_most),
        _percent(summary.optimal_share, "≥ " if summary.unproven else "", digits=1),
        _percent(summary.mean_min_target_gap),
        _figure(summary.mean_seconds, 2),
    ]


def _lifetime_table(results: StudyResults) -> Table:
    """A row for each point of the grid, or with no grid for each file."""
    axes = list(results.definition["grid"])
    by_file = not axes and "preset" not in results.definition
    methods = list(by_method(results.rows))
    rows, is_patchy = [], False
    bounded = [row for row in results.rows if row.upper_bound is not None]
    places = grouped(bounded, lambda row: row.instance if by_file else settings_text(row.point))
    for place, runs in places.items():
        instances = list({row.instance: row for row in runs}.values())
        means = [mean_lifetime(method, runs) for method in methods]
        is_patchy |= any(value is not None and not is_whole for value, is_whole in means)
        names = [place] if by_file else [value_text(runs[0].point[axis]) for axis in axes]
        rows.append(
            [
                *map(one_line, names),
                *(
                    _figure(value) + "*" * (value is not None and not whole)
                    for value, whole in means
                ),
                _optimum(instances),
                _figure(mean(row.min_target_bound for row in instances)),
            ]
        )
    names = ["instance"] if by_file else axes
    header = [*map(one_line, [*names, *methods]), "optimum", "min-target bound"]
    notes = []
    if any(row.optimum is None for row in bounded):
        notes.append("An unproven optimum lies between the best lifetime and the upper bound.")
    if is_patchy:
        notes.append("A mean with a star lacks some of the instances that the optimum's has.")
    return Table(
        heading("Mean lifetime", results.definition.get("time_unit")),
        header,
        rows,
        notes,
        len(names),
    )


def _paired_table(results: StudyResults) -> Table:
    header = ["method", "against", "wins", "ties", "losses", "mean lead", "95% interval", "p"]
    rows = []
    for method, rival, leads, margin, p_value in paired_tests(results.rows):
        wins, ties = sum(lead > 0 for lead in leads), leads.count(0)
        p = NOTHING if p_value is None else "< 0.001" if p_value < 0.001 else f"{p_value:.3f}"
        counts = map(str, (wins, ties, len(leads) - wins - ties))
        figures = (_percent(mean(leads)), _percent(margin, "± "), p)
        rows.append([one_line(method), one_line(rival), *counts, *figures])
    note = (
        "The lead is the difference in gap, on the instances that both methods answered. p is from "
        "a two-sided paired t-test, with Holm's correction for the number of rows; the intervals "
        "are not corrected."
    )
    return Table("Paired tests", header, rows, [note], 2)


def _count_table(results: StudyResults) -> Table:
    """The methods' own counts, such as messages, and the columns that each oracle added."""
    rows = []
    for method, runs in by_method(scored(results.rows)).items():
        for name in sorted({name for row in runs for name in row.statistics}):
            count = mean(row.statistics.get(name, 0.0) for row in runs)
            rows.append([one_line(method), one_line(name), _figure(count)])
    return Table("Counts per run", ["method", "count", "mean"], rows, [], 2)


def _optimum(instances: list[Row]) -> str:
    best = _figure(mean(row.best_lifetime for row in instances))
    if all(row.optimum is not None for row in instances):
        return best
    return f"{best} to {_figure(mean(row.upper_bound for row in instances))}"


def _percent(share: float | None, prefix: str = "", digits: int = 2) -> str:
    return NOTHING if share is None else f"{prefix}{100 * share:.{digits}f}%"


def _figure(value: float | None, digits: int = 4) -> str:
    if value is None:
        return NOTHING
    is_long = 10 ** (digits - 1) <= round(value) < 1e12
    return f"{value:.0f}" if is_long or value == 0 else f"{value:#.{digits}g}"

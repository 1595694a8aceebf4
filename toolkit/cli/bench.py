"""`wsnlife bench`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wsnlife.cli import terminal
from wsnlife.cli.options import Methods, RoundLength, Rules, parse_methods
from wsnlife.cli.reading import takes_conditions
from wsnlife.scoring.words import aligned

if TYPE_CHECKING:
    from wsnlife.study.results import StudyResults

_MOST_FAILURES_SHOWN = 5


@takes_conditions
def command(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="STUDY.toml | FILE...", help="A study, or networks in any format."),
    ],
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder for the results.")],
    conditions: dict[str, Any],
    methods: Methods = None,
    rules: Rules = None,
    rounds: Annotated[
        bool | None, typer.Option("--rounds/--continuous", help="The time model.")
    ] = None,
    round_length: RoundLength = None,
    time_limit: Annotated[
        float | None, typer.Option("--time-limit", metavar="SECONDS", help="For each run.")
    ] = None,
    seeds: Annotated[
        int | None, typer.Option("--seeds", metavar="N", help="Use the seeds 0 to N - 1.")
    ] = None,
    jobs: Annotated[int, typer.Option("--jobs", metavar="N", help="Run N at a time.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster.")
    ] = None,
    report: Annotated[
        bool, typer.Option("--report/--no-report", help="Write the figures and report.html.")
    ] = True,
    format: Annotated[
        str | None, typer.Option("--format", metavar="NAME", help="The format of the files.")
    ] = None,
) -> None:
    """Run methods over many networks, and score every run against the optimum.

    Options replace what the study says. The same command again resumes where it stopped.
    """
    from wsnlife.cli.progress_bar import progress_bar
    from wsnlife.scoring.rows import with_short_names
    from wsnlife.study.running import bench

    given = {
        "methods": parse_methods(methods),
        "rules": rules or None,
        "rounds": rounds,
        "round_length": round_length,
        "time_limit": time_limit,
        "seeds": seeds,
        "settings": conditions | ({"format": format} if format else {}),
    }
    changes = {key: value for key, value in given.items() if value is not None}
    try:
        with progress_bar() as show:
            results = bench(
                files,
                out,
                jobs=jobs,
                scheduler=scheduler,
                report=report,
                on_progress=show,
                **changes,
            )
    except KeyboardInterrupt:
        terminal.note(f"Interrupted. Finished runs are kept in {out}; the same command resumes.")
        raise typer.Exit(terminal.INTERRUPTED) from None
    _show_summary(with_short_names(results))
    terminal.note(
        f"Wrote {out / 'results.csv'}" + (f" and {out / 'report.html'}" if report else "")
    )
    if results.failures:
        raise typer.Exit(terminal.FAILED)


def _show_summary(results: "StudyResults") -> None:
    from wsnlife.study.tables import gap_table

    table = gap_table(results)
    for line in (*aligned([table.header, *table.rows]), *table.notes):
        terminal.show(line)
    for row in results.failures[:_MOST_FAILURES_SHOWN]:
        terminal.note(f"{row.status}: {row.method} on {row.instance}: {row.error}")
    if (unshown := len(results.failures) - _MOST_FAILURES_SHOWN) > 0:
        terminal.note(f"{unshown:,} more failed.")

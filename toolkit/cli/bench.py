"""`wsnlife bench`."""

from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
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
        typer.Argument(
            metavar="STUDY.toml | FILE...", help="A study, networks in any format, or library:SET."
        ),
    ],
    conditions: dict[str, Any],
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help="Keep the results here, with a report."),
    ] = None,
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

    Options replace what the study says. With --out, the same command resumes where it stopped.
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
    place = TemporaryDirectory(prefix="wsnlife-") if out is None else nullcontext(str(out))
    try:
        with place as folder, progress_bar() as show:
            results = bench(
                files,
                folder,
                jobs=jobs,
                scheduler=scheduler,
                report=report and out is not None,
                on_progress=show,
                **changes,
            )
    except KeyboardInterrupt:
        kept = f"Finished runs are kept in {out}; the same command resumes."
        terminal.note(f"Interrupted. {kept if out else 'Without --out, nothing is kept.'}")
        raise typer.Exit(terminal.INTERRUPTED) from None
    _show_summary(with_short_names(results))
    if out is None:
        terminal.note("Nothing was kept: --out DIR keeps every run, and writes a report.")
    else:
        page = f" and {out / 'report.html'}" if report else ""
        terminal.note(f"Wrote {out / 'results.csv'}{page}")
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

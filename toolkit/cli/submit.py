"""`wsnlife submit`."""

from pathlib import Path
from typing import Annotated

import typer

import wsnlife
from wsnlife.cli import options, terminal


def command(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A network of the library.")],
    schedule: Annotated[
        Path, typer.Argument(metavar="SCHEDULE", help="A result, a schedule list or a timetable.")
    ],
    credit: Annotated[str, typer.Option("--credit", metavar="TEXT", help="Who or what found it.")],
    clone: options.Clone = Path(),
) -> None:
    """Verify a schedule that beats the library's best, and enter it in a clone's table.

    Only the schedule is taken: a result's bound is ignored.
    """
    entry = wsnlife.submit(name, schedule, credit=credit, clone=clone)
    state = "which is optimal" if entry.proven else f"against a bound of {entry.upper_bound:.9g}"
    terminal.show(f"{entry.name}: the best known lifetime is now {entry.lifetime:.9g}, {state}.")

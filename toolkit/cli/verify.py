"""`wsnlife verify`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wsnlife.cli import terminal
from wsnlife.cli.reading import reads_instance
from wsnlife.core.errors import VerificationError

if TYPE_CHECKING:
    from wsnlife.core.instance import Instance


@reads_instance
def command(
    instance: "Instance",
    path: Annotated[
        Path,
        typer.Argument(
            metavar="RESULT", help="A result, a schedule list or a timetable.", readable=False
        ),
    ],
    bound: Annotated[
        bool, typer.Option("--bound", help="Also derive the upper bound again, from the prices.")
    ] = False,
    rounds: Annotated[bool, typer.Option("--rounds", help="Demand whole rounds.")] = False,
    round_length: Annotated[
        float | None, typer.Option(metavar="X", help="Demand whole rounds of this length.")
    ] = None,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="For --bound; inf for no limit.")
    ] = 60.0,
) -> None:
    """Check a schedule against an instance, whichever tool made it.

    Repeat the input options and the conditions that it was solved with.
    """
    from wsnlife.cli.summary import figure, percent
    from wsnlife.core.result import Result, relative_gap
    from wsnlife.formats.native.schedules import read_schedule
    from wsnlife.verification.verify import verify

    given = read_schedule(path, instance)
    try:
        verdict = verify(
            instance,
            given,
            bound=bound,
            rounds=rounds,
            round_length=round_length,
            time_limit=time_limit,
        )
    except VerificationError as error:
        raise VerificationError(f"{path}: {error}") from error
    covers = terminal.counted(len(given.schedule if isinstance(given, Result) else given), "cover")
    terminal.show(f"The schedule is valid: lifetime {figure(verdict.lifetime)} in {covers}.")
    if isinstance(given, Result):
        claim = figure(given.upper_bound)
        if bound:
            gap = percent(relative_gap(verdict.lifetime, given.upper_bound))
            terminal.show(f"The upper bound of {claim} holds, to a relative 1e-6: gap {gap}.")
        else:
            terminal.show(f"The upper bound of {claim} was not checked; --bound does that.")

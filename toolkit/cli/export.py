"""`wsnlife export`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wsnlife.cli import options
from wsnlife.cli.reading import reads_instance

if TYPE_CHECKING:
    from wsnlife.core.instance import Instance


@reads_instance
def command(
    instance: "Instance",
    result: Annotated[
        Path | None, typer.Argument(metavar="RESULT", help="A result or a schedule of FILE.")
    ] = None,
    output: options.Output = None,
    kind: Annotated[
        str | None,
        typer.Option(
            "--as", metavar="FORMAT", help="lp, mps or timetable. By default, the output's suffix."
        ),
    ] = None,
    rounds: options.Rounds = False,
    round_length: options.RoundLength = 1.0,
) -> None:
    """Write a program as LP or MPS, or a timetable as CSV.

    The program is the integer program of FILE, or with RESULT the final master: the packing program
    over its covers. A timetable needs RESULT.
    """
    from wsnlife.formats.native.exporting import export_format, export_text
    from wsnlife.formats.native.schedules import read_schedule
    from wsnlife.formats.output import check_writable, write_or_print

    chosen = export_format(kind, output)
    if output is not None:
        check_writable(output)
    schedule = None if result is None else read_schedule(result, instance)
    write_or_print(output, export_text(instance, schedule, chosen, rounds, round_length))

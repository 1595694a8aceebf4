"""`wsnlife explain`."""

import sys
from collections.abc import Iterator
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wsnlife.cli import options, terminal
from wsnlife.cli.reading import reads_instance
from wsnlife.core.errors import InputError

if TYPE_CHECKING:
    from wsnlife.core.instance import Instance
    from wsnlife.planning.explanation import Explanation


@reads_instance
def command(
    instance: "Instance",
    result: Annotated[
        Path, typer.Argument(metavar="RESULT", help="A result, a schedule list or a timetable.")
    ],
    rounds: options.Rounds = False,
    round_length: Annotated[
        Any,
        typer.Option(metavar="X", parser=options.number_or_text, help="Whole rounds of length X."),
    ] = None,
    time_limit: options.TimeLimit = 3.5,
    seed: options.Seed = 0,
    rules: options.Rules = None,
    as_json: options.Json = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="PATH", help="Draw the curve: .png, .pdf or .svg."),
    ] = None,
) -> None:
    """Show where a schedule loses: the best lifetime that was still possible after each slot."""
    from wsnlife.cli.plot import save
    from wsnlife.formats.native.schedules import read_schedule
    from wsnlife.formats.output import check_writable
    from wsnlife.planning.explaining import explain

    if output is not None:
        if output.suffix.lower() not in (".png", ".pdf", ".svg"):
            raise InputError(f"{output}: the name must end in .png, .pdf or .svg")
        check_writable(output)
    with redirect_stdout(sys.stderr):  # What a rule prints must not end up inside the JSON.
        explanation = explain(
            instance,
            read_schedule(result, instance),
            rounds=rounds,
            round_length=round_length,
            time_limit=time_limit,
            seed=seed,
            rules=rules,
        )
    if as_json:
        terminal.show_json(explanation.to_dict())
    else:
        for line in _lines(explanation):
            terminal.show(line)
    if output is not None:
        from wsnlife.plots.pages import explanation_page

        save(explanation_page(explanation), output)
    if explanation.interrupted:
        raise typer.Exit(terminal.INTERRUPTED)


def _lines(explanation: "Explanation") -> Iterator[str]:
    from wsnlife.core.views import figure, first_names, with_unit
    from wsnlife.scoring.words import aligned

    def time(value: float) -> str:
        return with_unit(float(figure(value, 6)), explanation.time_unit)

    points, losses = explanation.points, explanation.losses
    first, last = points[0], points[-1]
    best = time(first.lifetime) + ("" if first.proven else f" to {time(first.upper_bound)}")
    model = "whole rounds" if explanation.time_model == "rounds" else "continuous time"
    yield f"The schedule lasts {time(last.time)}. The best in {model} lasts {best}."
    if losses:
        rows = [(str(it.slot), time(it.start), time(it.end), time(it.lost)) for it in losses]
        table = aligned([("slot", "from", "to", "lost"), *rows])
        names = ["sensors wasted", *(first_names(loss.sensors) for loss in losses)]
        yield from map("{}  {}".format, table, names)
    if time(last.lifetime) != time(last.time):
        yield f"It stops early: what it leaves would last {time(last.lifetime - last.time)} more."
    if unproven := [point.upper_bound - point.lifetime for point in points if not point.proven]:
        yield (
            f"{len(unproven):,} of {len(points):,} points are known only to within "
            f"{time(max(unproven))}: a longer --time-limit may show more."
        )

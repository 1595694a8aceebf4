"""`wsnlife verify`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wsnlife.cli import options, terminal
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
    rounds: options.Rounds = False,
    round_length: Annotated[
        Any,
        typer.Option(
            metavar="X", parser=options.number_or_text, help="Demand whole rounds of this length."
        ),
    ] = None,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="For --bound; inf for no limit.")
    ] = 60.0,
    rules: options.Rules = None,
) -> None:
    """Check a schedule against an instance, whichever tool made it.

    A result brings the options and conditions that it was solved with.
    """
    from wsnlife.core.provenance import as_solved, with_rules_of
    from wsnlife.core.result import Result, relative_gap
    from wsnlife.core.views import condition_words, lifetime_words, percent, with_unit
    from wsnlife.formats.native.schedules import read_schedule
    from wsnlife.verification.verify import verify

    given = read_schedule(path, instance)
    instance = with_rules_of(instance, given, rules)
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
    lifetime = lifetime_words(verdict.lifetime, instance.time_unit)
    terminal.show(f"The schedule is valid: lifetime {lifetime} in {covers}.")
    if isinstance(given, Result):
        if words := condition_words(as_solved(instance, given)):
            terminal.show(f"The conditions are: {', '.join(words)}.")
        if verdict.changes:
            terminal.show("It is a replan, and these changes to the network are taken on trust:")
            for change in verdict.changes:
                terminal.show(f"  {change}")
        claim = with_unit(given.upper_bound, instance.time_unit)
        if bound:
            gap = percent(relative_gap(verdict.lifetime, given.upper_bound))
            within = "" if given.time_model == "rounds" else ", to a relative 1e-6"
            terminal.show(f"The upper bound of {claim} holds{within}: gap {gap}.")
        else:
            terminal.show(f"The upper bound of {claim} was not checked; --bound does that.")

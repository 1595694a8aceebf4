"""`wsnlife library`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import wsnlife
from wsnlife.cli import options, terminal
from wsnlife.scoring.words import aligned


def command(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="Only this set or network.")
    ] = None,
    open: Annotated[bool, typer.Option("--open", help="Only those that are not proven.")] = False,
    export: Annotated[
        Path | None,
        typer.Option("--export", metavar="DIR", help="Write them as JSON, and for MATLAB."),
    ] = None,
    verify: Annotated[
        bool, typer.Option("--verify", help="Check their stored schedules and bounds.")
    ] = False,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="For each bound of --verify; inf for no limit.")
    ] = 10.0,
    clone: options.Clone = Path(),
    as_json: options.Json = False,
) -> None:
    """List the benchmark networks, with their best known lifetimes and their bounds.

    Other commands take one as library:NAME, and bench takes a whole set as library:SET.
    """
    from wsnlife.curation.page import HEADER, cells

    entries = wsnlife.library(name, open=open)
    if export:
        wsnlife.export_library(export, name, open=open)
        terminal.note(f"Wrote {terminal.counted(len(entries), 'network')} to {export}")
    if verify:
        _verify([entry.name for entry in entries], time_limit, clone, as_json)
    elif as_json:
        terminal.show_json(list(map(asdict, entries)))
    elif not export:
        for line in aligned([HEADER, *map(cells, entries)]):
            terminal.show(line)


def _verify(names: list[str], time_limit: float, clone: Path, as_json: bool) -> None:
    say = terminal.note if as_json else terminal.show
    confirmed: dict[str, bool] = {}
    for name in names:
        confirmed |= wsnlife.verify_library(name, time_limit=time_limit, clone=clone)
        verdict = "confirmed" if confirmed[name] else "neither confirmed nor refuted"
        say(f"{name}: the schedule is valid, and the bound is {verdict}")
    say(f"Valid schedules: {len(names)}. Confirmed bounds: {sum(confirmed.values())}.")
    if as_json:
        terminal.show_json(confirmed)

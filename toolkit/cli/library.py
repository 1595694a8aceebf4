"""`wsnlife library`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import wsnlife
from wsnlife.cli import options, terminal
from wsnlife.core.errors import InputError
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

    if verify and export:
        raise InputError("give --verify or --export, not both")
    if verify:
        _verify(name, open, time_limit, clone, as_json)
        return
    entries = wsnlife.library(name, open=open)
    if export:
        wsnlife.export_library(export, name, open=open)
        terminal.note(f"Wrote {terminal.counted(len(entries), 'network')} to {export}")
    if as_json:
        terminal.show_json(list(map(asdict, entries)))
    elif not export:
        for line in aligned([HEADER, *map(cells, entries)]):
            terminal.show(line)


def _verify(name: str | None, open: bool, time_limit: float, clone: Path, as_json: bool) -> None:
    def tell(network: str, is_confirmed: bool) -> None:
        verdict = "confirmed" if is_confirmed else "neither confirmed nor refuted"
        say = terminal.note if as_json else terminal.show
        say(f"{network}: the schedule is valid, and the bound is {verdict}")

    confirmed = wsnlife.verify_library(
        name, open=open, time_limit=time_limit, clone=clone, on_checked=tell
    )
    if as_json:
        terminal.show_json(confirmed)
    else:
        count = len(confirmed)
        terminal.show(f"Valid schedules: {count}. Confirmed bounds: {sum(confirmed.values())}.")

"""The options that the solving commands share. Each command gives the defaults.

def command(rounds: Rounds = False, time_limit: TimeLimit = 60.0, settings: Settings = None): ...
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from wsnlife.core.errors import InputError


def number_or_text(given: str) -> float | str:
    """An option's value. One with a unit stays text until the instance's own units are known."""
    try:
        return float(given)
    except ValueError:
        return given


Method = Annotated[
    str,
    typer.Option(
        "--method",
        metavar="NAME",
        help="One of `wsnlife methods`, module:function, run:COMMAND or stored:PATTERN.",
    ),
]
Methods = Annotated[
    str | None, typer.Option("--methods", metavar="A,B", help="Run only these methods.")
]
Rounds = Annotated[
    bool,
    typer.Option(
        "--rounds/--continuous",
        help="Whole rounds, or any durations: the default, but for a library network in rounds.",
    ),
]
RoundLength = Annotated[
    Any,
    typer.Option(
        "--round-length",
        metavar="X",
        parser=number_or_text,
        help="The length of a round, such as 0.5 or 15min.",
    ),
]
TimeLimit = Annotated[
    float,
    typer.Option(
        "--time-limit", metavar="SECONDS", help="Stop with the best so far; inf for no limit."
    ),
]
Gap = Annotated[
    float,
    typer.Option("--gap", metavar="G", help="Stop at this proven gap; 0.01 is one per cent."),
]
Seed = Annotated[int, typer.Option("--seed", metavar="N", help="The seed of all random choices.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Set a method's parameter. Repeatable."),
]
Rules = Annotated[
    list[str] | None,
    typer.Option(
        "--rule",
        metavar="MODULE:FUNCTION",
        help="Your own constraints on every cover. Repeatable.",
        rich_help_panel="Conditions",
    ),
]
Clone = Annotated[
    Path, typer.Option("--clone", metavar="DIR", help="The clone that holds the stored schedules.")
]
Json = Annotated[
    bool, typer.Option("--json", help="Print JSON, and nothing else.", rich_help_panel="Output")
]
Output = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="PATH", help="Write to this file.", rich_help_panel="Output"
    ),
]


def parse_settings(settings: Sequence[str] | None) -> dict[str, str]:
    """The values of `--set` by name, still as text."""
    parsed: dict[str, str] = {}
    for setting in settings or ():
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not name or not equals:
            raise InputError(f"--set takes NAME=VALUE, not {setting!r}")
        if name in parsed:
            raise InputError(f"--set gives {name} twice")
        parsed[name] = value
    return parsed


def parse_names(text: str | None) -> list[str] | None:
    """The names of a list such as `--failed A,B`."""
    return None if text is None else [name.strip() for name in text.split(",") if name.strip()]


def parse_methods(text: str | None) -> list[str] | None:
    from wsnlife.catalogue.commands import split_methods
    from wsnlife.catalogue.table import METHODS

    return None if text is None else split_methods(text, METHODS)


def parse_numbers(text: str | None, option: str) -> tuple[float, ...] | None:
    """The numbers of a list such as `--ranges 10,20`."""
    try:
        return None if text is None else tuple(float(part) for part in text.split(","))
    except ValueError:
        raise InputError(f"{option} takes numbers with commas between, not {text!r}") from None

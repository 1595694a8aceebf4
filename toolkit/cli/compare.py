"""`wsnlife compare`."""

import dataclasses
import sys
from contextlib import redirect_stdout
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wsnlife.cli import options, terminal
from wsnlife.cli.reading import reads_instance
from wsnlife.core.errors import InputError

if TYPE_CHECKING:
    from wsnlife.catalogue.table import Method
    from wsnlife.core.instance import Instance

_Extra = Annotated[
    list[str] | None,
    typer.Option("--method", metavar="NAME", help="Also run this method. Repeatable."),
]
_Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="[METHOD.]NAME=VALUE",
        help="Set a parameter of one method, or of all that have it. Repeatable.",
    ),
]


@reads_instance
def command(
    instance: "Instance",
    methods: options.Methods = None,
    extra: _Extra = None,
    rounds: options.Rounds = False,
    round_length: options.RoundLength = 1.0,
    time_limit: options.TimeLimit = 60.0,
    seed: options.Seed = 0,
    settings: _Settings = None,
    rules: options.Rules = None,
    as_json: options.Json = False,
) -> None:
    """Solve the instance exactly, and score every method that applies against the optimum.

    The time limit is for each method. One that fails or overruns is a marked row.
    """
    from wsnlife.scoring.comparison import choose_methods, compare
    from wsnlife.scoring.scoreboard import comparison_lines

    with redirect_stdout(sys.stderr):  # What a rule prints must not end up inside the JSON.
        instance = instance.with_conditions(rules=rules)
    names = options.parse_methods(methods)
    chosen = [method for _, method in choose_methods(instance, names, extra or ())]
    comparison = compare(
        instance,
        names,
        extra=extra or (),
        rounds=rounds,
        round_length=round_length,
        time_limit=time_limit,
        seed=seed,
        parameters=_by_method(options.parse_settings(settings), chosen),
        on_start=_show_progress,
    )
    _show_progress(None)
    if as_json:
        terminal.show_json(comparison.to_dict())
    else:
        for line in comparison_lines(comparison):
            terminal.show(line)
    if comparison.interrupted:
        raise typer.Exit(terminal.INTERRUPTED)
    has_failure = any(row.result is None and row.mark != "refused" for row in comparison.rows)
    if has_failure or comparison.best_lifetime == 0:
        raise typer.Exit(terminal.FAILED)


def _by_method(settings: dict[str, str], chosen: list["Method"]) -> dict[Any, dict[str, str]]:
    parameters: dict[str, dict[str, str]] = {}
    # A setting for one method wins over one for all.
    for key in sorted(settings, key=lambda key: "." in key):
        owner, _, name = key.rpartition(".")
        owners = [owner] if owner else [method.name for method in chosen if _has(method, name)]
        if not owners:
            raise InputError(f"none of the methods compared has a parameter {name}")
        for owner in owners:
            parameters.setdefault(owner, {})[name] = settings[key]
    return parameters


def _has(method: "Method", name: str) -> bool:
    return any(field.name == name for field in dataclasses.fields(method.parameters))


def _show_progress(method: str | None) -> None:
    """One line on a terminal, written over by the next."""
    if sys.stderr.isatty():
        text = f"Running {terminal.printable(method)}" if method else ""
        print(f"\x1b[K{text}", end="\r", file=sys.stderr, flush=True)

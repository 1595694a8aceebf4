"""`wsnlife compare`."""

import dataclasses
import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wsnlife.cli import options, terminal
from wsnlife.cli.reading import reads_instance
from wsnlife.core.errors import InputError
from wsnlife.scoring.words import aligned

if TYPE_CHECKING:
    from wsnlife.catalogue.table import Method
    from wsnlife.core.instance import Instance
    from wsnlife.scoring.scoreboard import Comparison, ComparisonRow

_Extra = Annotated[
    list[str] | None,
    typer.Option("--method", metavar="NAME", help="Also run this module:function. Repeatable."),
]
_Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="[METHOD.]NAME=VALUE",
        help="Set a parameter of one method, or of all that have it. Repeatable.",
    ),
]
_HEADINGS = ("method", "lifetime", "gap", "to min-target", "covers", "energy left", "time")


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
    as_json: options.Json = False,
) -> None:
    """Solve the instance exactly, and score every method that applies against the optimum.

    The time limit is for each method. One that fails or overruns is a marked row.
    """
    from wsnlife.scoring.comparison import choose_methods, compare

    names = options.parse_names(methods)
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
        for line in _report(comparison):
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


def _report(comparison: "Comparison") -> list[str]:
    ranked = sorted(comparison.rows, key=lambda row: (row.result is None, row.gap_at_least or 0))
    table = [_HEADINGS, *(_cells(row, comparison.total_energy) for row in ranked)]
    marks = ["", *((row.mark or "").replace("_", " ") for row in ranked)]
    marked = (f"{line}  {mark}".rstrip() for line, mark in zip(aligned(table), marks, strict=True))
    lines = [_headline(comparison), "", *marked]
    notes = [
        row.note if row.note.startswith(row.method) else f"{row.method}: {row.note}"
        for row in ranked
        if row.note
    ]
    if comparison.interrupted:
        notes.append("Interrupted: the other methods did not run.")
    return [*lines, "", *notes] if notes else lines


def _headline(comparison: "Comparison") -> str:
    name = comparison.instance
    if comparison.upper_bound is None:
        return f"{name}: no method gave a result"
    if comparison.optimum == 0:
        reasons = (row.result.explanation for row in comparison.rows if row.result)
        return f"{name}: infeasible: {next(filter(None, reasons), 'it has no cover')}"
    model = "continuous time"
    if comparison.time_model == "rounds":
        model = f"rounds of {comparison.round_length:g}"
    min_target = f"min-target bound {comparison.min_target_bound:.7g}"
    if comparison.optimum is not None:
        return f"{name}, in {model}: optimum {comparison.optimum:.7g} (proven), {min_target}"
    span = f"{comparison.best_lifetime:.7g} to {comparison.upper_bound:.7g}"
    return f"{name}, in {model}: optimum not proven ({span}), so gaps are intervals; {min_target}"


def _cells(row: "ComparisonRow", total_energy: float) -> tuple[str, ...]:
    seconds = "-"
    if row.seconds is not None:
        seconds = f"{row.seconds * 1000:.1f} ms" if row.seconds < 1 else f"{row.seconds:.2f} s"
    if row.residual_energy is None:
        return row.method, "-", "-", "-", "-", "-", seconds
    gap = f"{row.gap_at_least:.2%}"
    if row.gap is None:
        gap += f" to {row.gap_at_most:.2%}"
    left = f"{row.residual_energy / total_energy:.1%}" if total_energy else "-"
    to_min_target = f"{row.min_target_gap:.2%}"
    return row.method, f"{row.lifetime:.7g}", gap, to_min_target, f"{row.covers}", left, seconds

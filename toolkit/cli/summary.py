"""The few lines that `solve` prints."""

from collections.abc import Iterator, Sequence

import typer

from wsnlife.cli.terminal import counted, printable
from wsnlife.core.conditions import CONDITIONS
from wsnlife.core.instance import Instance
from wsnlife.core.result import Bottleneck, Result

_NAMES_SHOWN = 6
_COLOURS = {"optimal": "green", "feasible": "yellow", "infeasible": "red", "unknown": "red"}
_STOPS = {
    "proved": "proved in",
    "finished": "finished in",
    "gap_limit": "reached the gap limit in",
    "time_limit": "stopped by the time limit after",
    "interrupted": "interrupted after",
}
_CAUSES = {
    "sensing": "sensing: the network would live no longer without its radio",
    "relaying": "relaying: the network would live longer without its radio",
    None: "sensing or relaying: this run did not settle which",
}


def print_summary(instance: Instance, result: Result) -> None:
    rows = list(_rows(instance, result))
    width = max(len(label) for label, _ in rows)
    lines = [f"{typer.style(printable(instance.name), bold=True)}: {describe(instance)}"]
    lines += [f"  {typer.style(label.ljust(width), dim=True)}  {text}" for label, text in rows]
    typer.echo("\n".join(lines))


def describe(instance: Instance) -> str:
    """The size of a network, and its conditions."""
    parts = [counted(len(instance.sensors), "sensor"), counted(len(instance.targets), "target")]
    parts += [CONDITIONS[name].describe(instance) for name in sorted(instance.conditions)]
    return ", ".join(parts)


def figure(value: float, digits: int = 10) -> str:
    return f"{value:.{digits}g}"


def percent(share: float) -> str:
    # A gap this small is rounding, far inside what counts as optimal.
    return "0%" if share < 1e-9 else f"{100 * share:.3g}%"


def _rows(instance: Instance, result: Result) -> Iterator[tuple[str, str]]:
    status = typer.style(result.status, fg=_COLOURS[result.status], bold=True)
    stop = f"{_STOPS[result.stop_reason]} {result.seconds:.2f} s"
    yield "status", f"{status} ({printable(result.method)}, {stop})"
    if result.status == "infeasible":
        yield "because", printable(result.explanation or "no cover exists")
        return
    yield "lifetime", _lifetime(result)
    bound = figure(result.upper_bound)
    yield "upper bound", f"{bound} (min-target bound {figure(result.min_target_bound)})"
    if not result.schedule:
        return
    yield "gap", percent(result.gap)
    yield "covers", _covers(result)
    if result.bottleneck is not None:
        yield from _limits(instance, result, result.bottleneck)
    counts = [f"{name} {figure(value, 7)}" for name, value in result.statistics.items() if value]
    if counts:
        yield "counts", printable(", ".join(counts).replace("_", " "))


def _lifetime(result: Result) -> str:
    if not result.schedule:
        return "0 (no schedule was found)"
    lifetime = typer.style(figure(result.lifetime), bold=True)
    if result.time_model == "continuous":
        return lifetime
    rounds = counted(round(result.lifetime / result.round_length), "round")
    return f"{lifetime} ({rounds} of length {figure(result.round_length)})"


def _covers(result: Result) -> str:
    sizes = [len(slot.active) for slot in result.schedule]
    fewest = f"{min(sizes):,} to " if min(sizes) < max(sizes) else ""
    return f"{len(sizes):,}, with {fewest}{counted(max(sizes), 'sensor')} awake"


def _limits(instance: Instance, result: Result, limit: Bottleneck) -> Iterator[tuple[str, str]]:
    # Short of the optimum, the prices explain the bound and not the schedule.
    label = "limiting" if result.status == "optimal" else "bounding"
    if limit.targets:
        yield f"{label} targets", _names(limit.targets)
    yield f"{label} sensors", _names(limit.sensors)
    if instance.radio is not None:
        yield "limited by", _CAUSES[limit.cause]


def _names(names: Sequence[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return printable(", ".join(names[:_NAMES_SHOWN])) + (f" and {more:,} more" if more > 0 else "")

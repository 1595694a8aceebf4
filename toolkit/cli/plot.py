"""`wsnlife plot`."""

from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wsnlife.cli.reading import reads_instance
from wsnlife.core.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from wsnlife.core.instance import Instance

_SUFFIXES = (".png", ".pdf", ".svg", ".html")


class Kind(StrEnum):
    deployment = "deployment"
    schedule = "schedule"
    energy = "energy"
    convergence = "convergence"
    lifetimes = "lifetimes"
    gaps = "gaps"
    profile = "profile"


_STUDY_KINDS = (Kind.lifetimes, Kind.gaps, Kind.profile)


@reads_instance
def _plot_network(
    instance: "Instance",
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="PATH", help="A .png, .pdf, .svg or .html file."),
    ],
    result: Annotated[
        Path | None, typer.Argument(metavar="[RESULT]", help="A result of this network.")
    ] = None,
    kind: Annotated[Kind | None, typer.Option("--kind", help="Draw just this.")] = None,
    slot: Annotated[
        int | None,
        typer.Option(
            "--slot",
            metavar="N",
            help="The cover on the map. By default the longest; with traffic, all.",
        ),
    ] = None,
    by: Annotated[
        str | None,
        typer.Option("--by", metavar="NAME", help="The study's setting to draw lifetimes against."),
    ] = None,
) -> None:
    """Draw a network, with a RESULT its schedule too, or the study in the folder FILE.

    A network has the kinds deployment, schedule, energy and convergence, and by default gets all
    that apply. A study has lifetimes, the default where it has a grid, gaps and profile.
    An .html file is a page that plays the schedule.
    """
    from wsnlife.core.provenance import as_solved
    from wsnlife.core.verifier import verify_result
    from wsnlife.formats.files import read_result
    from wsnlife.formats.native.schedules import read_schedule
    from wsnlife.plots.pages import result_page
    from wsnlife.plots.playing import play_schedule

    if kind in _STUDY_KINDS or by is not None:
        raise InputError("lifetimes, gaps, profile and --by need the folder of a study")
    if result is not None and output.suffix.lower() == ".html":
        play_schedule(instance, read_schedule(result, instance)).save(output)
        return
    solved = None if result is None else read_result(result)
    if solved is not None:
        verify_result(as_solved(instance, solved), solved)
    save(result_page(instance, solved, [kind] if kind else [], slot), output)


def _plot_study(file: Path, output: Path, kind: Kind | None, by: str | None, **others: Any) -> None:
    from wsnlife.plots.pages import gaps_page, lifetimes_page, profile_page
    from wsnlife.scoring.rows import with_short_names
    from wsnlife.study.results import read_bench

    if kind not in (None, *_STUDY_KINDS) or any(others.values()):
        raise InputError(f"{file}: a study takes only --by, and --kind lifetimes, gaps or profile")
    results = with_short_names(read_bench(file))
    if kind is Kind.profile:
        save(profile_page(results), output)
        return
    has_curves = kind is Kind.lifetimes or by or results.definition["grid"]
    is_gaps = kind is Kind.gaps or not has_curves
    save(gaps_page(results) if is_gaps else lifetimes_page(results, by), output)


@wraps(_plot_network)
def command(**arguments: Any) -> None:
    from wsnlife.formats.output import check_writable

    output = arguments["output"]
    if output.suffix.lower() not in _SUFFIXES:
        raise InputError(f"{output}: the name must end in .png, .pdf, .svg or .html")
    has_choice = arguments["kind"] is not None or arguments["slot"] is not None
    if output.suffix.lower() == ".html" and (arguments["result"] is None or has_choice):
        raise InputError(f"{output}: the player needs a RESULT, and takes no --kind or --slot")
    check_writable(output)
    (_plot_study if arguments["file"].is_dir() else _plot_network)(**arguments)


def save(figure: "Figure", output: Path) -> None:
    from wsnlife.formats.output import write_atomically
    from wsnlife.plots.pages import image

    write_atomically(output, image(figure, output.suffix[1:].lower()))

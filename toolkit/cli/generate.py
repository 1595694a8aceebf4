"""`wsnlife generate`."""

from typing import Annotated, Any

import typer

from wsnlife.cli import options, terminal
from wsnlife.cli.reading import takes_conditions
from wsnlife.core.errors import InputError


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


@takes_conditions
def command(
    conditions: dict[str, Any],
    preset: Annotated[
        str | None, typer.Argument(metavar="PRESET", help="Leave it out to list the presets.")
    ] = None,
    seed: options.Seed = 0,
    output: options.Output = None,
    name: Annotated[str | None, _option("TEXT", "The instance's name.")] = None,
    sensors: Annotated[int | None, _option("N", "The number of sensors.")] = None,
    targets: Annotated[int | None, _option("N", "The number of targets.")] = None,
    size: Annotated[
        float | None, _option("SIZE", "The side of the field, or a graph's size.")
    ] = None,
    ranges: Annotated[str | None, _option("R1,R2,…", "The range of each level.")] = None,
    levels: Annotated[int | None, _option("N", "Even steps up to the longest range.")] = None,
    watcher_share: Annotated[
        str | None, _option("LOW,HIGH", "No ranges: a random share of the sensors per target.")
    ] = None,
    watch_probability: Annotated[
        float | None, _option("P", "No ranges: a sensor watches a target with probability P.")
    ] = None,
    energy: Annotated[str | None, _option("MODEL", "Power: linear or quadratic in range.")] = None,
    top_power: Annotated[float | None, _option("POWER", "The power of the longest range.")] = None,
    powers: Annotated[str | None, _option("P1,P2,…", "The power of each level.")] = None,
    battery: Annotated[float | None, _option("ENERGY", "The mean battery.")] = None,
    battery_spread: Annotated[
        float | None, _option("SHARE", "Batteries vary by up to this share, either way.")
    ] = None,
    redraw: Annotated[
        bool, typer.Option(help="Draw again while a target is out of reach or cut off.")
    ] = True,
) -> None:
    """Draw a random network from a preset, to standard output or a file.

    The options change the preset. The same options and seed give the same network.
    """
    if preset is None:
        if output is not None:
            raise InputError("name a preset to draw from; `wsnlife generate` lists them")
        _list_presets()
        return
    from wsnlife.cli.summary import describe
    from wsnlife.formats.files import file_text, write
    from wsnlife.generators import draw

    instance, redraws = draw(
        preset,
        seed=seed,
        name=name,
        redraw=redraw,
        sensors=sensors,
        targets=targets,
        size=size,
        ranges=options.parse_numbers(ranges, "--ranges"),
        levels=levels,
        watcher_share=options.parse_numbers(watcher_share, "--watcher-share"),
        watch_probability=watch_probability,
        energy=energy,
        top_power=top_power,
        powers=options.parse_numbers(powers, "--powers"),
        battery=battery,
        battery_spread=battery_spread,
        **conditions,
    )
    if output is None:
        typer.echo(file_text(instance).encode(), nl=False)
    else:
        write(instance, output)
    terminal.note(f"{instance.name}: {describe(instance)}; {terminal.counted(redraws, 'redraw')}")


def _list_presets() -> None:
    from wsnlife.generators import graphs, mixed, presets

    rows = [("preset", "sensors × targets", "levels", "set-up")]
    rows += [
        (name, f"{setup.sensors:,} × {setup.targets:,}", f"{len(setup.ranges) or 1}", setup.summary)
        for name, setup in presets.PRESETS.items()
    ]
    rows += [(name, "by seed", "by seed", summary) for name, summary in mixed.MIXED.items()]
    rows += [(name, "by size", "1", family.summary) for name, family in graphs.GRAPHS.items()]
    for name, size, levels, summary in rows:
        terminal.show(f"{name:<20}{size:<19}{levels:<8}{summary}")

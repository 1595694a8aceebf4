"""The map of a network, with one cover's ranges and routing tree."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.colors import to_rgba
from matplotlib.patches import Circle

from wsnlife.core.errors import InputError
from wsnlife.core.instance import EARTH_RADIUS, Instance
from wsnlife.core.parts import BASE, RELAY_LEVEL, Sensor, Target
from wsnlife.core.result import Result
from wsnlife.core.schedule import Slot
from wsnlife.plots import style

Point = tuple[float, float]
Entries = list[tuple[str, Artist]]

_MOST_NAMED = 30


def has_positions(instance: Instance) -> bool:
    return any(sensor.x is not None for sensor in instance.sensors)


def plot_deployment(
    instance: Instance,
    result: Result | None = None,
    *,
    slot: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Sensors and targets. With a result, the cover of `slot` (from 1; by default the longest)."""
    if not has_positions(instance):
        raise InputError(f"{instance.name} has no positions to draw")
    number, cover = _chosen_slot(result, slot)
    ax = style.axes(ax)
    sensors = _sites(instance, instance.sensors)
    targets = _sites(instance, instance.targets)
    size = float(np.clip(3000 / (len(sensors) + len(targets)), 1, 30))
    entries: Entries = []

    def scatter(name: str, points: Iterable[Point], scale: float, **look: Any) -> None:
        if shown := list(points):
            east, north = np.transpose(shown)
            entries.append((name, ax.scatter(east, north, s=scale * size, zorder=3, **look)))

    asleep = (site for name, site in sensors.items() if name not in cover.active)
    shade = style.PALE if cover.active else style.BLUE
    scatter("asleep" if cover.active else "sensor", asleep, 0.9, color=shade, linewidths=0)
    level_count = max(len(sensor.levels) for sensor in instance.sensors)
    for level in sorted(set(cover.active.values())):
        awake = (site for name, site in sensors.items() if cover.active.get(name) == level)
        colour = style.level_colour(level, level_count)
        look = {"color": colour, "edgecolors": style.INK, "linewidths": 0.6}
        scatter(style.level_name(level, level_count), awake, 2.2, **look)
    scatter("target", targets.values(), 1.2, color=style.RED, marker="+", linewidths=1.1)
    nodes = dict(sensors)
    if instance.radio is not None and instance.radio.base is not None:
        nodes[BASE] = _projected(instance, *instance.radio.base)
        scatter("base station", [nodes[BASE]], 90 / size, color=style.INK, marker="s")
    _draw_sensing(ax, instance, cover, sensors, targets, level_count)
    hops = [(start, end) for start, end in (cover.routes or {}).items() if {start, end} <= {*nodes}]
    if hops:
        tree = LineCollection([(nodes[a], nodes[b]) for a, b in hops], colors=style.INK, lw=1)
        entries.append(("route", ax.add_collection(tree)))
    if len(sensors) + len(targets) <= _MOST_NAMED:
        for name, site in (*sensors.items(), *targets.items()):
            text = ax.annotate("", site, (4, 4), textcoords="offset points", fontsize="small")
            style.set_name(text, name)
    title = f"Slot {number} of {len(result.schedule)}" if result and number else instance.name
    style.set_name(ax.set_title("", loc="left"), title)
    ax.set_xlabel("east (m)" if instance.geographic else "x")
    ax.set_ylabel("north (m)" if instance.geographic else "y")
    ax.set_aspect("equal", adjustable="datalim")
    style.legend(ax, entries, markerscale=max(1, (15 / size) ** 0.5), **style.BESIDE)
    return ax


def _chosen_slot(result: Result | None, slot: int | None) -> tuple[int, Slot]:
    schedule = result.schedule if result else ()
    if slot is None:
        numbered = enumerate(schedule, start=1)
        return max(numbered, key=lambda pair: pair[1].duration, default=(0, Slot(0, {})))
    if not 1 <= slot <= len(schedule):
        held = f"the schedule has {len(schedule)}" if result else "no result is given"
        raise InputError(f"there is no slot {slot}: {held}")
    return slot, schedule[slot - 1]


def _sites(instance: Instance, nodes: Iterable[Sensor | Target]) -> dict[str, Point]:
    placed = ((node.id, node.x, node.y) for node in nodes)
    return {
        name: _projected(instance, x, y) for name, x, y in placed if x is not None and y is not None
    }


def _projected(instance: Instance, x: float, y: float) -> Point:
    """On the globe, metres from the first sensor, by the azimuthal equidistant projection."""
    if not instance.geographic:
        return x, y
    origin = next(sensor for sensor in instance.sensors if sensor.x is not None)
    turn, home, there = np.radians([x - (origin.x or 0), origin.y or 0, y])
    east = np.cos(there) * np.sin(turn)
    north = np.cos(home) * np.sin(there) - np.sin(home) * np.cos(there) * np.cos(turn)
    up = np.sin(home) * np.sin(there) + np.cos(home) * np.cos(there) * np.cos(turn)
    scale = EARTH_RADIUS / np.sinc(np.arctan2(np.hypot(east, north), up) / np.pi)
    return float(scale * east), float(scale * north)


def _draw_sensing(
    ax: Axes,
    instance: Instance,
    cover: Slot,
    sensors: Mapping[str, Point],
    targets: Mapping[str, Point],
    level_count: int,
) -> None:
    """A disc for a range, and lines where the watched targets are listed instead."""
    discs, colours, sights = [], [], []
    for sensor in instance.sensors:
        level = cover.active.get(sensor.id, RELAY_LEVEL)
        if level == RELAY_LEVEL or sensor.id not in sensors:
            continue
        if sensor.covers is None:
            discs.append(Circle(sensors[sensor.id], sensor.levels[level - 1].range or 0))
            colours.append(style.level_colour(level, level_count))
        else:
            watched = (targets[name] for name in sensor.covers[level - 1] if name in targets)
            sights += [(sensors[sensor.id], site) for site in watched]
    fills = [to_rgba(colour, 0.13) for colour in colours]
    ranges = PatchCollection(discs, facecolors=fills, edgecolors=colours, linewidths=0.7)
    ax.add_collection(ranges, autolim=False)
    ax.add_collection(LineCollection(sights, colors=style.GREY, linestyles=":", linewidths=0.8))

"""The map of a network: one cover's ranges and routing tree, and the targets that limit it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.colors import to_rgba
from matplotlib.patches import Circle, Patch, Wedge

from wsnlife.core.errors import InputError
from wsnlife.core.gateways import gateway_of
from wsnlife.core.instance import Instance
from wsnlife.core.parts import BASE, RELAY_LEVEL, Level
from wsnlife.core.provenance import as_solved
from wsnlife.core.result import Result
from wsnlife.core.schedule import Slot
from wsnlife.covers.flatten import flatten, targets_of
from wsnlife.covers.min_target import cheapest_watchers
from wsnlife.covers.problem import keep_options
from wsnlife.covers.reachability import cut_off_targets
from wsnlife.plots import style
from wsnlife.plots.chains import chains_in
from wsnlife.plots.ranges import LevelClasses
from wsnlife.plots.sites import Point, each_reports, ground_of, projected, radius_of, sites_of
from wsnlife.plots.ticks import plain_ticks
from wsnlife.plots.traffic import drain_classes, draw_loads, link_loads

_MOST_NAMED = 30
_MOST_MARKS_NAMED = 6
_MOST_REACHES_SHOWN = 5000


@dataclass
class _Map:
    ax: Axes
    instance: Instance
    deployed: Instance
    """It sets the origin, which a failure must not move."""
    sensors: Mapping[str, Point]
    targets: Mapping[str, Point]
    marker_size: float
    entries: list[tuple[str, Artist]] = field(default_factory=list)

    def scatter(self, name: str, points: Iterable[Point], size: float, **look: Any) -> None:
        if shown := list(points):
            east, north = np.transpose(shown)
            self.entries.append((name, self.ax.scatter(east, north, s=size, zorder=3, **look)))

    def label(self, sites: Iterable[tuple[str, Point]]) -> None:
        for name, site in dict.fromkeys(sites):
            text = self.ax.annotate("", site, (5, 5), textcoords="offset points", fontsize="small")
            style.set_name(text, name)


def has_positions(instance: Instance) -> bool:
    return any(sensor.x is not None for sensor in instance.sensors)


def plot_deployment(
    instance: Instance,
    result: Result | None = None,
    *,
    slot: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the map of a network, and mark the targets that are out of reach.

    Parameters
    ----------
    instance
        The network.
    result
        Adds one cover with its ranges and routes, and marks what limits the lifetime.
    slot
        Which cover, from 1. By default the one that runs longest. With traffic, the default is the
        whole schedule: each link's mean load, and how much of each battery is used.
    ax
        Where to draw. By default on a new pyplot figure.

    Returns
    -------
    Axes
        The axes that it drew on.

    Raises
    ------
    InputError
        If there are no positions or no such slot, or the result is of another network.
    """
    if not has_positions(instance):
        raise InputError(f"{instance.name} has no positions to draw")
    deployed, instance = instance, as_solved(instance, result) if result else instance
    number, cover = _chosen_slot(result, slot)
    is_whole = instance.traffic is not None and slot is None and number > 0
    slots = result.schedule if result and is_whole else [cover]
    everyone, targets = sites_of(deployed, deployed.sensors), sites_of(deployed, instance.targets)
    sensors = sites_of(deployed, instance.sensors)
    failed = {name: site for name, site in everyone.items() if name not in sensors}
    # The targets of an area only stand for its faces, so its outline is drawn in their place.
    plain_targets = {} if instance.outline or each_reports(deployed) else targets
    # A cross on each sensor would hide which of them sleep, so those targets get a frame.
    are_sensors = set(targets.values()) <= set(everyone.values())
    count = len(sensors) + (0 if are_sensors else len(plain_targets))
    size = float(np.clip(3000 / count, 1, 30))
    drawn = _Map(style.axes(ax), instance, deployed, sensors, targets, size)
    ax = drawn.ax
    classes = LevelClasses(instance, names_ranges=True)
    _draw_targets(drawn, plain_targets, are_sensors)
    if is_whole:
        _draw_drains(drawn, slots)
    else:
        _draw_sensors(drawn, cover, classes)
    drawn.scatter("failed", failed.values(), 5 * max(size, 20), color=style.GREY, marker="x")
    marked = _mark_limits(drawn, result)
    if not is_whole:
        _draw_sensing(drawn, cover, classes)
    _draw_outline(drawn)
    _draw_barrier(drawn, cover)
    _draw_radio(drawn, slots)
    if count <= _MOST_NAMED:
        drawn.label((*sensors.items(), *failed.items(), *plain_targets.items()))
    else:
        drawn.label([*marked, *(failed.items() if len(failed) <= _MOST_MARKS_NAMED else ())])
    title = f"Slot {number} of {len(result.schedule)}" if result and number else instance.name
    style.set_name(ax.set_title("", loc="left"), "The whole schedule" if is_whole else title)
    ax.set_xlabel("east (m)" if instance.geographic else "x")
    ax.set_ylabel("north (m)" if instance.geographic else "y")
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.12 if ax.texts else 0.05)
    plain_ticks(ax)
    style.legend(ax, drawn.entries, **style.BESIDE)
    for handle in ax.get_legend().legend_handles:  # type: ignore[union-attr]
        if hasattr(handle, "set_sizes"):
            handle.set_sizes(np.clip(handle.get_sizes(), 20, 70))  # type: ignore[union-attr]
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


def _draw_targets(drawn: _Map, targets: Mapping[str, Point], are_sensors: bool) -> None:
    colour = style.INK if drawn.instance.traffic else style.RED  # Red is then a drained battery.
    look: dict[str, Any] = {"color": colour, "marker": "+", "lw": 1.1}
    if are_sensors:
        look = {"facecolors": "none", "edgecolors": colour, "marker": "s", "lw": 0.4}
    drawn.scatter(
        "target", targets.values(), (2.6 if are_sensors else 1.2) * drawn.marker_size, **look
    )
    kept = {target.id for target in drawn.instance.targets}
    dropped = sites_of(drawn.deployed, (t for t in drawn.deployed.targets if t.id not in kept))
    drawn.scatter("target left out", dropped.values(), 60, color=style.GREY, marker="+")


def _draw_sensors(drawn: _Map, cover: Slot, classes: LevelClasses) -> None:
    asleep = (site for name, site in drawn.sensors.items() if name not in cover.active)
    name = "asleep" if cover.active else ", ".join(filter(None, ("sensor", classes.all_ranges())))
    shade = style.PALE if cover.active else style.BLUE
    # A rim shows them inside a dark disc too, where there is room for one.
    rim = {"edgecolors": style.GREY, "linewidths": 0.6 if drawn.marker_size > 15 else 0}
    drawn.scatter(name, asleep, 0.9 * drawn.marker_size, color=shade, **rim)
    awake = defaultdict(list)
    for sensor in drawn.instance.sensors:
        if sensor.id in cover.active and sensor.id in drawn.sensors:
            awake[classes.of(sensor, cover.active[sensor.id])].append(drawn.sensors[sensor.id])
    for (_, name, colour), sites in sorted(awake.items()):
        look = {"color": colour, "edgecolors": style.INK, "linewidths": 0.6}
        drawn.scatter(name, sites, 2.2 * drawn.marker_size, **look)


def _draw_drains(drawn: _Map, slots: Sequence[Slot]) -> None:
    for name, colour, ids in drain_classes(drawn.instance, slots):
        look = {"color": colour, "edgecolors": style.INK, "linewidths": 0.4}
        drawn.scatter(name, map(drawn.sensors.__getitem__, ids), 1.6 * drawn.marker_size, **look)


def _mark_limits(drawn: _Map, result: Result | None) -> list[tuple[str, Point]]:
    """Returns the marks that are few enough to name."""
    instance, problem = drawn.instance, flatten(drawn.instance)
    problem = keep_options(problem, problem.battery[problem.sensor] > 0)
    watchers = np.bincount(cheapest_watchers(problem)[0], minlength=len(problem.demand))
    noun = "spot" if instance.outline else "target"
    marked: list[tuple[str, Point]] = []

    def mark(name: str, ids: Iterable[str], sites: Mapping[str, Point], **look: Any) -> None:
        found = [(each, sites[each]) for each in ids if each in sites]
        size = float(np.clip(3000 / (len(found) or 1), 12, 110))
        drawn.scatter(name, (site for _, site in found), size, **look)
        if len(marked) + len(found) <= _MOST_MARKS_NAMED:
            marked.extend(found)

    ids = np.array([target.id for target in targets_of(instance)], dtype=object)
    cross = {"marker": "X", "edgecolors": "white", "linewidths": 0.5}
    mark(f"unreachable {noun}", ids[watchers == 0], drawn.targets, color=style.INK, **cross)
    is_short = (watchers > 0) & (watchers < problem.demand)
    mark("too few watchers", ids[is_short], drawn.targets, color=style.AMBER, **cross)
    cut_off = [ids[at] for at in cut_off_targets(problem) if watchers[at] >= problem.demand[at]]
    goal = "a base" if problem.has_base else "the others"
    mark(f"no path to {goal}", cut_off, drawn.targets, color=style.PURPLE, **cross)
    if result is not None and result.bottleneck is not None:
        limit = result.bottleneck
        # Short of the optimum, the prices explain the bound and not the schedule.
        word = "limiting" if result.status == "optimal" else "bounding"
        ring = {"facecolors": "none", "edgecolors": style.RED, "linewidths": 1.3}
        mark(f"{word} {noun}", limit.targets, drawn.targets, **ring)
        is_few = len(limit.sensors) <= _MOST_MARKS_NAMED
        # Under traffic they are mostly the empty batteries, which the map shows already.
        is_telling = instance.traffic is None and (not limit.targets or limit.cause == "relaying")
        if is_few or is_telling:
            mark(f"{word} sensor", limit.sensors, drawn.sensors, marker="D", **ring)
    return marked


def _draw_sensing(drawn: _Map, cover: Slot, classes: LevelClasses) -> None:
    """What each awake sensor watches, or with no cover, all that the sensors could."""
    instance, colours, sights = drawn.instance, [], []
    patches: list[Patch] = []
    ground = ground_of(instance)
    for sensor in (sensor for sensor in instance.sensors if sensor.id in drawn.sensors):
        site, level = drawn.sensors[sensor.id], cover.active.get(sensor.id, RELAY_LEVEL)
        height = (sensor.z or 0.0) - ground
        if not cover.active and sensor.covers is None and len(patches) <= _MOST_REACHES_SHOWN:
            longest = max(each.range or 0 for each in sensor.levels)
            patches += [
                _reach(site, each, height) for each in sensor.levels if each.range == longest
            ]
        elif level != RELAY_LEVEL and sensor.covers is None:
            patches.append(_reach(site, sensor.levels[level - 1], height))
            colours.append(classes.of(sensor, level).colour)
        elif level != RELAY_LEVEL and sensor.covers is not None:
            watched = (name for name in sensor.covers[level - 1] if name in drawn.targets)
            sights += [(site, drawn.targets[name]) for name in watched]
    if cover.active:
        fills = [to_rgba(colour, 0.13) for colour in colours]
        ranges = PatchCollection(patches, facecolors=fills, edgecolors=colours, linewidths=0.7)
        drawn.ax.add_collection(ranges, autolim=False)
    elif 0 < len(patches) <= _MOST_REACHES_SHOWN:
        reach = PatchCollection(patches, color="#e6eff6", linewidths=0.3, zorder=0)
        drawn.ax.add_collection(reach, autolim=False)
        drawn.entries.append(("within reach", Patch(color="#e6eff6")))
    drawn.ax.add_collection(LineCollection(sights, colors=style.GREY, linestyles=":", lw=0.8))


def _reach(site: Point, level: Level, height: float) -> Patch:
    """The disc or sector that a level watches at the targets' usual height."""
    radius = radius_of(level, height)
    if level.direction is None or level.angle is None:
        return Circle(site, radius)
    return Wedge(site, radius, level.direction - level.angle / 2, level.direction + level.angle / 2)


def _draw_outline(drawn: _Map) -> None:
    if drawn.instance.outline:
        rings = [
            [projected(drawn.deployed, *corner) for corner in (*ring, ring[0])]
            for ring in drawn.instance.outline
        ]
        outline = LineCollection(rings, colors=style.RED, linewidths=1.2)
        drawn.entries.append(("area to watch", drawn.ax.add_collection(outline)))


def _draw_barrier(drawn: _Map, cover: Slot) -> None:
    barrier, ax = drawn.instance.barrier, drawn.ax
    if barrier is None:
        return
    left, right = barrier.ends
    ends = [ax.axvline(x, color=style.RED, lw=1.2) for x in (left, right)]
    drawn.entries.append(("end of the belt", ends[0]))
    lines = []
    for chain in chains_in(drawn.instance, flatten(drawn.instance), cover):
        sites = [drawn.sensors[name] for name in chain]
        lines.append([(left, sites[0][1]), *sites, (right, sites[-1][1])])
    if lines:
        chains = LineCollection(lines, colors=style.BLUE, lw=1.6)
        drawn.entries.append(("barrier", ax.add_collection(chains)))


def _draw_radio(drawn: _Map, slots: Sequence[Slot]) -> None:
    instance, sensors = drawn.instance, drawn.sensors
    if instance.radio is None:
        return
    bases = [projected(drawn.deployed, *base[:2]) for base in instance.radio.base_positions]
    drawn.scatter("base station", bases, 90, color=style.INK, marker="s")
    if len(bases) > 1:
        drawn.label(zip(instance.radio.base_names, bases, strict=True))
    if instance.traffic is not None and slots[0].active:
        gateways, loads = gateway_of(instance, sensors), defaultdict[Any, float](float)
        for (start, end), load in link_loads(instance, slots).items():
            goal = bases[gateways[start]] if end == BASE else sensors[end]
            # One line stands for both directions.
            loads[min(sensors[start], goal), max(sensors[start], goal)] += load
        drawn.entries += draw_loads(drawn.ax, loads, instance.time_unit)
        return
    routes = {start: end for start, end in (slots[0].routes or {}).items() if start in sensors}
    hops = [(sensors[start], sensors[end]) for start, end in routes.items() if end in sensors]
    if bases:
        last = [start for start, end in routes.items() if end == BASE]
        hops = [(sensors[s], bases[at]) for s, at in gateway_of(instance, last).items()] + hops
    if hops:
        tree = LineCollection(hops, colors=style.INK, lw=1)
        drawn.entries.append(("route", drawn.ax.add_collection(tree)))

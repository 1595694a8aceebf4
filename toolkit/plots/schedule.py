"""Who is awake when, and what that leaves in the batteries."""

from collections import defaultdict

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from wsnlife.core import units
from wsnlife.core.arrays import Floats
from wsnlife.core.energy import residual_energy
from wsnlife.core.instance import Instance
from wsnlife.core.provenance import as_solved
from wsnlife.core.result import Result
from wsnlife.core.schedule import Schedule
from wsnlife.plots import style
from wsnlife.plots.ranges import LevelClasses
from wsnlife.plots.ticks import plain_ticks

_MOST_NAMED = 30
_MOST_VECTOR_BARS = 5000
_TIME_WORDS = {"d": "days", "h": "hours", "min": "minutes", "s": "seconds"}


def plot_schedule(instance: Instance, result: Result, *, ax: Axes | None = None) -> Axes:
    """A Gantt chart of the sensors that ever wake, in the order in which they first do.

    Parameters
    ----------
    instance
        The network.
    result
        Its schedule.
    ax
        Where to draw. By default on a new pyplot figure.

    Returns
    -------
    Axes
        The axes that it drew on.

    Raises
    ------
    InputError
        If the result is of another network.
    """
    instance = as_solved(instance, result)
    ax = style.axes(ax)
    spells = _spells(result.schedule)
    half = 0.4 if len(spells) <= _MOST_NAMED else 0.5
    time_label, scale = _time_axis(result.lifetime, instance.time_unit)
    classes = LevelClasses(instance, names_ranges=False)
    sensors = {sensor.id: sensor for sensor in instance.sensors}
    bars = defaultdict(list)
    for row, (name, own) in enumerate(spells.items()):
        top, bottom = row - half, row + half
        for level, start, end in own:
            left, right = start * scale, end * scale
            corners = [(left, top), (right, top), (right, bottom), (left, bottom)]
            bars[classes.of(sensors[name], level)].append(corners)
    entries: list[tuple[str, Artist]] = []
    for (_, label, colour), shapes in sorted(bars.items()):
        drawn = PolyCollection(shapes, facecolors=colour, lw=0)
        drawn.set_rasterized(len(shapes) > _MOST_VECTOR_BARS)
        entries.append((label, ax.add_collection(drawn)))
    ax.set_xlim(0, result.lifetime * scale or 1)
    plain_ticks(ax)
    ax.set_ylim(max(len(spells), 1) - 0.5, -0.5)
    ax.set_xlabel(time_label)
    if len(spells) <= _MOST_NAMED:
        style.name_ticks(ax.yaxis, list(spells), fontsize="x-small" if len(spells) > 15 else None)
    else:
        ax.set_yticks([])  # The numbers of the rows would pass for ids.
        ax.set_ylabel(f"{len(spells):,} sensors, by first waking")
    unit = instance.time_unit
    lifetime = units.spoken(result.lifetime, unit) if unit else f"{result.lifetime:.6g}"
    ax.set_title(f"Lifetime {lifetime}, {result.status}", loc="left")
    if entries:
        style.legend(ax, entries, **style.BESIDE)
    return ax


def plot_energy(instance: Instance, result: Result, *, ax: Axes | None = None) -> Axes:
    """Each battery and what is left of it at the end, emptiest first.

    Parameters
    ----------
    instance
        The network.
    result
        Its schedule.
    ax
        Where to draw. By default on a new pyplot figure.

    Returns
    -------
    Axes
        The axes that it drew on.

    Raises
    ------
    InputError
        If the result is of another network.
    """
    deployed, instance = instance, as_solved(instance, result)
    ax = style.axes(ax)
    solved = np.array([sensor.battery for sensor in instance.sensors])
    battery, reserve = batteries_and_reserves(deployed, instance)
    left = residual_energy(instance, result.schedule) + (battery - solved)
    order = np.lexsort((battery, np.round(left / (battery.max() or 1), 9)))
    entries: list[tuple[str, Artist]] = []
    for name, energy, colour in (("used", battery, style.PALE), ("left", left, style.BLUE)):
        if len(order) <= _MOST_NAMED:
            entries.append((name, ax.bar(range(len(order)), energy[order], color=colour)[0]))
        else:
            entries.append((name, ax.stairs(energy[order], fill=True, color=colour)))
    if len(order) <= _MOST_NAMED:
        names = [instance.sensors[at].id for at in order]
        is_crowded = len(names) * max(map(len, names)) > 24
        style.name_ticks(ax.xaxis, names, **{"rotation": 90, "size": "small"} if is_crowded else {})
    else:
        ax.set_xlim(0, len(order))
        ax.set_xticks([])
        ax.set_xlabel(f"{len(order):,} sensors, emptiest first")
    if instance.reserve:
        kept = reserve[order]
        edges = np.arange(len(order) + 1) - 0.5 * (len(order) <= _MOST_NAMED)
        entries.append(("reserve", ax.stairs(kept, edges, baseline=None, color=style.RED)))
    unit = instance.time_unit and "·".join(filter(None, (instance.power_unit, instance.time_unit)))
    ax.set_ylabel(f"battery ({unit})" if unit else "energy")
    ax.set_title(f"{left.sum() / (battery.sum() or 1):.0%} of the energy is left", loc="left")
    style.legend(ax, entries, **style.BESIDE)
    return ax


def batteries_and_reserves(deployed: Instance, instance: Instance) -> tuple[Floats, Floats]:
    """By sensor: what it holds when the schedule starts, and how much of that must stay."""
    full = {sensor.id: sensor.battery for sensor in deployed.sensors}
    solved = np.array([sensor.battery for sensor in instance.sensors])
    # After `replan` the reserve is still a share of the full battery, and so larger than it seems.
    reserve = instance.reserve * np.array([full[sensor.id] for sensor in instance.sensors])
    return solved + (reserve - instance.reserve * solved), reserve


def _time_axis(lifetime: float, time_unit: str | None) -> tuple[str, float]:
    """The axis's label, and how many of its units make one of the instance's."""
    if time_unit is None:
        return "time", 1.0
    seconds = units.TIME_UNITS[time_unit]
    fitting = (unit for unit in _TIME_WORDS if lifetime * seconds >= 2 * units.TIME_UNITS[unit])
    shown = next(fitting, "s")
    return f"time ({_TIME_WORDS[shown]})", seconds / units.TIME_UNITS[shown]


def _spells(schedule: Schedule) -> dict[str, list[tuple[int, float, float]]]:
    """Each sensor's unbroken stretches at one level, as (level, start, end)."""
    spells: dict[str, list[tuple[int, float, float]]] = defaultdict(list)
    now = 0.0
    for slot in schedule:
        for name, level in slot.active.items():
            own = spells[name]
            goes_on = own and own[-1][0] == level and own[-1][2] == now
            own.append((level, own.pop()[1] if goes_on else now, now + slot.duration))
        now += slot.duration
    return spells

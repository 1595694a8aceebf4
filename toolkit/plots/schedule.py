"""Who is awake when, and what that leaves in the batteries."""

from collections import defaultdict

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from wsnlife.core.energy import residual_energy
from wsnlife.core.instance import Instance
from wsnlife.core.result import Result
from wsnlife.core.schedule import Schedule
from wsnlife.plots import style

_MOST_NAMED = 30
_MOST_VECTOR_BARS = 5000


def plot_schedule(instance: Instance, result: Result, *, ax: Axes | None = None) -> Axes:
    """A Gantt chart of the sensors that ever wake, in the order in which they first do."""
    ax = style.axes(ax)
    spells = _spells(result.schedule)
    half = 0.4 if len(spells) <= _MOST_NAMED else 0.5
    bars = defaultdict(list)
    for row, own in enumerate(spells.values()):
        top, bottom = row - half, row + half
        for level, start, end in own:
            bars[level].append([(start, top), (end, top), (end, bottom), (start, bottom)])
    level_count = max(len(sensor.levels) for sensor in instance.sensors)
    entries: list[tuple[str, Artist]] = []
    for level, shapes in sorted(bars.items()):
        drawn = PolyCollection(shapes, facecolors=style.level_colour(level, level_count), lw=0)
        drawn.set_rasterized(len(shapes) > _MOST_VECTOR_BARS)
        entries.append((style.level_name(level, level_count), ax.add_collection(drawn)))
    ax.set_xlim(0, result.lifetime or 1)
    ax.set_ylim(max(len(spells), 1) - 0.5, -0.5)
    ax.set_xlabel("time")
    if len(spells) <= _MOST_NAMED:
        style.name_ticks(ax.yaxis, list(spells), fontsize="x-small" if len(spells) > 15 else None)
    else:
        ax.set_ylabel("sensors, by first waking")
    ax.set_title(f"Lifetime {result.lifetime:.6g}, {result.status}", loc="left")
    if entries:
        style.legend(ax, entries, **style.BESIDE)
    return ax


def plot_energy(instance: Instance, result: Result, *, ax: Axes | None = None) -> Axes:
    """Each battery and what is left of it at the end, emptiest first."""
    ax = style.axes(ax)
    battery = np.array([sensor.battery for sensor in instance.sensors])
    left = np.array(residual_energy(instance, result.schedule))
    order = np.lexsort((battery, np.round(left / (battery.max() or 1), 9)))
    entries: list[tuple[str, Artist]] = []
    for name, energy, colour in (("used", battery, style.PALE), ("left", left, style.BLUE)):
        if len(order) <= _MOST_NAMED:
            entries.append((name, ax.bar(range(len(order)), energy[order], color=colour)[0]))
        else:
            entries.append((name, ax.stairs(energy[order], fill=True, color=colour)))
    if len(order) <= _MOST_NAMED:
        names = [instance.sensors[at].id for at in order]
        is_crowded = sum(map(len, names)) > 30
        style.name_ticks(ax.xaxis, names, **{"rotation": 90, "size": "small"} if is_crowded else {})
    else:
        ax.set_xlim(0, len(order))
        ax.set_xlabel("sensors, emptiest first")
    ax.set_ylabel("energy")
    ax.set_title(f"{left.sum() / (battery.sum() or 1):.0%} of the energy is left", loc="left")
    style.legend(ax, entries, **style.BESIDE)
    return ax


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

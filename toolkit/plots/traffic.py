"""What traffic adds to a map: the load on each link, and the drain on each battery."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D

from wsnlife.core.energy import energy_drawn
from wsnlife.core.instance import Instance
from wsnlife.core.schedule import Slot
from wsnlife.core.traffic_draws import traffic_draws
from wsnlife.plots import style
from wsnlife.plots.sites import Point

_WIDEST = (0.7, 4.5)
"""The limits on the width of the heaviest link, in points."""
_INK = 55.0
"""What all the links should cover, as the width of one line across the map."""
_LEAST_SHARE = 0.03
_DRAINS = {
    "battery unused": 0.0,
    "up to 25% used": 0.25,
    "25% to 50% used": 0.5,
    "50% to 75% used": 0.75,
    "75% to 99% used": 0.99,
    "over 99% used": math.inf,
}


def link_loads(instance: Instance, slots: Sequence[Slot]) -> dict[tuple[str, str], float]:
    """By sensor and next hop, the bits per unit of time, as a mean over these slots."""
    lifetime = math.fsum(slot.duration for slot in slots)
    sent = iter(traffic_draws(instance, slots).sent.tolist())
    loads: dict[tuple[str, str], float] = defaultdict(float)
    for slot in slots:
        for name in slot.active:
            loads[name, (slot.routes or {})[name]] += next(sent) * slot.duration / lifetime
    return {link: load for link, load in loads.items() if load > 0}


def draw_loads(
    ax: Axes, loads: Mapping[tuple[Point, Point], float], time_unit: str | None
) -> list[tuple[str, Artist]]:
    """Each link as wide as its load. Returns the legend's scale."""
    heaviest = max(loads.values())
    shares = np.maximum(np.array(list(loads.values())) / heaviest, _LEAST_SHARE)
    ends = np.array(list(loads))
    covered = shares @ np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)
    across = np.linalg.norm(np.ptp(ends, axis=(0, 1)))
    widest = np.clip(_INK * across / (covered or 1), *_WIDEST)
    look: dict[str, Any] = {"color": style.BLUE, "alpha": 0.6}
    ax.add_collection(LineCollection(list(loads), linewidths=widest * shares, zorder=1.5, **look))
    examples = [float(f"{share * heaviest:.2g}") for share in (1, 0.4, 0.1)]
    return [
        (
            f"{load:,.10g} bits per {time_unit or 'unit of time'}",
            Line2D([], [], lw=widest * load / heaviest, **look),
        )
        for load in examples
    ]


def drain_classes(instance: Instance, slots: Sequence[Slot]) -> list[tuple[str, str, list[str]]]:
    """The sensors' ids by the share of their usable energy that they spend, with a colour."""
    usable = np.array([sensor.battery for sensor in instance.sensors]) * (1 - instance.reserve)
    shares = np.divide(
        energy_drawn(instance, slots), usable, np.ones(len(usable)), where=usable > 0
    )
    classes = np.searchsorted(list(_DRAINS.values()), shares)
    ids = np.array([sensor.id for sensor in instance.sensors], dtype=object)
    shades = matplotlib.colormaps["YlOrRd"](np.linspace(0.1, 0.9, len(_DRAINS) - 1))
    colours = ["white", *map(to_hex, shades)]
    return [(name, colours[at], ids[classes == at].tolist()) for at, name in enumerate(_DRAINS)]

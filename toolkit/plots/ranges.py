"""Sorts levels into the few classes that a legend can name."""

from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator
from matplotlib.typing import ColorType

from wsnlife.core.instance import Instance
from wsnlife.core.parts import RELAY_LEVEL, Sensor
from wsnlife.plots import style

_MOST_RANGES = 10
_BANDS = 5


class LevelClass(NamedTuple):
    order: int
    name: str
    colour: ColorType


class LevelClasses:
    """By level where a level means one range for all sensors, and otherwise by range."""

    def __init__(self, instance: Instance, names_ranges: bool) -> None:
        self._unit = " m" if instance.geographic else ""
        self._count = max(len(sensor.levels) for sensor in instance.sensors)
        lists = {sensor.levels for sensor in instance.sensors if sensor.covers is None}
        by_level = {tuple(level.range or 0.0 for level in levels) for levels in lists}
        self._ranges = sorted({reach for ranges in by_level for reach in ranges})
        round_tops = MaxNLocator(_BANDS).tick_values(0, max(self._ranges, default=1))
        self._bands = [float(top) for top in round_tops[1:]]
        is_placed = all(sensor.covers is None for sensor in instance.sensors)
        is_regular = len(by_level) == 1 and len(self._ranges) == self._count <= _MOST_RANGES
        self._is_by_range = is_placed and not is_regular
        self._names_ranges = names_ranges and is_placed

    def of(self, sensor: Sensor, level: int) -> LevelClass:
        if level == RELAY_LEVEL or not self._is_by_range:
            name = style.level_name(level, self._count)
            if self._names_ranges and level != RELAY_LEVEL:
                name += f", range {self._length(sensor.levels[level - 1].range or 0)}"
            return LevelClass(level, name, style.level_colour(level, self._count))
        tops, prefix = self._ranges, "range"
        if len(tops) > _MOST_RANGES:
            tops, prefix = self._bands, "range up to"
        place = int(np.searchsorted(tops[:-1], sensor.levels[level - 1].range or 0))
        name = f"{prefix} {self._length(tops[place])}"
        return LevelClass(place + 1, name, style.level_colour(place + 1, len(tops)))

    def all_ranges(self) -> str | None:
        """Such as "ranges 10, 20"."""
        if not self._ranges:
            return None
        *others, longest = self._ranges
        if len(others) > 2:
            return f"ranges {others[0]:.3g} to {self._length(longest)}"
        listed = "".join(f"{reach:.4g}, " for reach in others) + self._length(longest)
        return f"range{'s' * bool(others)} {listed}"

    def _length(self, reach: float) -> str:
        return (f"{reach:,.0f}" if reach >= 1000 else f"{reach:.4g}") + self._unit

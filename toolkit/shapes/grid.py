"""Targets on a square grid over the area of the sensors."""

import math

import numpy as np
from numpy.typing import ArrayLike

from wsnlife.core import limits
from wsnlife.core.arrays import Floats
from wsnlife.core.parts import EARTH_RADIUS, TOLERANCE, Target

_METRES_PER_DEGREE = math.radians(EARTH_RADIUS)


def grid_targets(positions: ArrayLike, spacing: float, geographic: bool) -> tuple[Target, ...]:
    """As many points as fit in the bounding box, centred in it, row by row from the lowest."""
    xs, ys = np.array(positions, dtype=np.float64).T
    x_step = y_step = spacing
    if geographic:
        xs = unwrapped_longitudes(xs)
        y_step = spacing / _METRES_PER_DEGREE
        x_step = y_step / math.cos(math.radians((ys.min() + ys.max()) / 2))
    columns, rows = _count(xs, x_step), _count(ys, y_step)
    limits.check_count(float(columns) * rows, limits.MAX_TARGETS, "targets on the grid")
    across, up = _line(xs, x_step, columns), _line(ys, y_step, rows)
    if geographic:
        across = np.where(across > 180, across - 360, across)
    points = ((x, y) for y in up.tolist() for x in across.tolist())
    return tuple(Target(id=f"t{at}", x=x, y=y) for at, (x, y) in enumerate(points, start=1))


def _count(values: Floats, step: float) -> int:
    return math.floor(float(np.ptp(values)) / step * (1 + TOLERANCE)) + 1


def _line(values: Floats, step: float, count: int) -> Floats:
    low, high = float(values.min()), float(values.max())
    return np.clip((low + high) / 2 + (np.arange(count) - (count - 1) / 2) * step, low, high)


def unwrapped_longitudes(longitudes: Floats) -> Floats:
    """The same longitudes within the narrowest span, which may cross the date line."""
    ordered = np.sort((longitudes + 180) % 360 - 180)
    gaps = np.diff(ordered, prepend=ordered[-1] - 360)
    west = ordered[np.argmax(gaps)]
    return np.where(ordered < west, ordered + 360, ordered)

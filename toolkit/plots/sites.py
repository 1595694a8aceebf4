"""Where things stand on a map."""

from collections.abc import Iterable

import numpy as np

from wsnlife.core.instance import Instance
from wsnlife.core.parts import EARTH_RADIUS, Level, Sensor, Target

Point = tuple[float, float]


def each_reports(instance: Instance) -> bool:
    """Whether the targets only stand for the sensors themselves."""
    return all(set(sensor.covers or ()) == {(sensor.id,)} for sensor in instance.sensors)


def sites_of(instance: Instance, nodes: Iterable[Sensor | Target]) -> dict[str, Point]:
    placed = ((node.id, node.x, node.y) for node in nodes)
    return {
        name: projected(instance, x, y) for name, x, y in placed if x is not None and y is not None
    }


def projected(instance: Instance, x: float, y: float) -> Point:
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


def ground_of(instance: Instance) -> float:
    """The targets' usual height."""
    return float(np.median([target.z or 0.0 for target in instance.targets] or 0))


def radius_of(level: Level, height: float) -> float:
    """Of what a level watches on the ground, from this height above it."""
    return float(max((level.range or 0) ** 2 - height**2, 0) ** 0.5)

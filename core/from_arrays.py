"""Turns NumPy arrays and NetworkX graphs into the parts of an instance."""

from collections.abc import Sequence, Sized
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wsnlife.core import limits
from wsnlife.core.arrays import Floats
from wsnlife.core.errors import InputError
from wsnlife.core.parts import Level, Sensor, Target


def placed_sensors(
    positions: ArrayLike,
    ranges: ArrayLike,
    powers: ArrayLike,
    batteries: ArrayLike,
    ids: Sequence[str] | None,
) -> tuple[Sensor, ...]:
    points = _points(positions, "sensors", limits.MAX_SENSORS)
    reaches = _one_each(ranges, _numbers(ranges, "ranges").size, "ranges")
    levels = tuple(
        Level(range=reach, power=power)
        for reach, power in zip(reaches, _one_each(powers, len(reaches), "powers"), strict=True)
    )
    names = _ids(ids, len(points), "sensor")
    stored = _one_each(batteries, len(points), "batteries")
    return tuple(
        Sensor(id=name, battery=battery, levels=levels, x=x, y=y)
        for name, battery, (x, y) in zip(names, stored, points, strict=True)
    )


def placed_targets(
    positions: ArrayLike, demand: ArrayLike, ids: Sequence[str] | None
) -> tuple[Target, ...]:
    points = _points(positions, "targets", limits.MAX_TARGETS)
    names = _ids(ids, len(points), "target")
    demands = _one_each(demand, len(points), "demand")
    return tuple(
        Target(id=name, x=x, y=y, demand=needed)
        for name, needed, (x, y) in zip(names, demands, points, strict=True)
    )


def from_matrix(
    coverage: ArrayLike,
    powers: ArrayLike,
    batteries: ArrayLike,
    demand: ArrayLike,
    sensor_ids: Sequence[str] | None,
    target_ids: Sequence[str] | None,
) -> tuple[tuple[Sensor, ...], tuple[Target, ...]]:
    matrix = _numbers(coverage, "coverage")
    if matrix.ndim not in (2, 3):
        raise InputError("coverage must be sensors × targets, or sensors × levels × targets")
    if not ((matrix == 0) | (matrix == 1)).all():
        raise InputError("coverage must hold only 0 and 1")
    if matrix.ndim == 2:
        matrix = matrix[:, np.newaxis, :]
    sensor_count, level_count, target_count = matrix.shape
    levels = tuple(Level(power=power) for power in _one_each(powers, level_count, "powers"))
    target_names = _ids(target_ids, target_count, "target")
    demands = _one_each(demand, target_count, "demand")
    sensor_names = _ids(sensor_ids, sensor_count, "sensor")
    stored = _one_each(batteries, sensor_count, "batteries")
    sensors = tuple(
        Sensor(
            id=name,
            battery=battery,
            levels=levels,
            covers=tuple(tuple(target_names[at] for at in np.flatnonzero(row)) for row in rows),
        )
        for name, battery, rows in zip(sensor_names, stored, matrix, strict=True)
    )
    targets = tuple(
        Target(id=name, demand=needed) for name, needed in zip(target_names, demands, strict=True)
    )
    return sensors, targets


def named_links(links: Any, sensors: tuple[Sensor, ...]) -> tuple[tuple[str, str], ...]:
    ids = {sensor.id for sensor in sensors}

    def name(node: Any) -> str:
        if isinstance(node, Integral):
            is_index = 0 <= int(node) < len(sensors)
            if str(node) in ids and not (is_index and sensors[int(node)].id == str(node)):
                raise InputError(f"links: {node} is read as an index; write the id as '{node}'")
            if not is_index:
                raise InputError(f"links: no sensor has the index {node}")
            return sensors[int(node)].id
        return str(node)

    pairs = list(links.edges() if hasattr(links, "edges") else links)
    if any(
        isinstance(pair, str) or not isinstance(pair, Sized) or len(pair) != 2 for pair in pairs
    ):
        raise InputError("links must be a graph or pairs of nodes")
    return tuple((name(first), name(second)) for first, second in pairs)


def _numbers(values: ArrayLike, what: str) -> Floats:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be an array of numbers") from error


def _points(positions: ArrayLike, what: str, limit: int) -> list[Any]:
    points = _numbers(positions, what)
    if points.ndim != 2 or points.shape[1] != 2:
        raise InputError(f"{what} must be rows of (x, y), not an array of shape {points.shape}")
    limits.check_count(len(points), limit, what)
    return list(points.tolist())


def _one_each(values: ArrayLike, count: int, what: str) -> list[Any]:
    given = _numbers(values, what)
    if given.shape not in ((), (count,)):
        raise InputError(f"{what} must be one number or {count} of them, not {given.size}")
    return list(np.broadcast_to(given, (count,)).tolist())


def _ids(ids: Sequence[str] | None, count: int, kind: str) -> list[str]:
    if ids is None:
        return [f"{kind[0]}{place}" for place in range(1, count + 1)]
    if len(ids) != count:
        raise InputError(f"{kind}_ids has {len(ids)} ids for {count} {kind}s")
    return [str(name) for name in ids]

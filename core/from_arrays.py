"""Turns NumPy arrays and NetworkX graphs into the parts of an instance."""

from collections.abc import Mapping, Sequence, Sized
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
    levels = _levels(powers, reaches, len(points))
    names = _ids(ids, len(points), "sensor")
    stored = _one_each(batteries, len(points), "batteries")
    return tuple(
        Sensor(id=name, battery=battery, levels=own, x=x, y=y, z=z)
        for name, battery, own, (x, y, z) in zip(names, stored, levels, points, strict=True)
    )


def placed_targets(
    positions: ArrayLike, demand: ArrayLike, ids: Sequence[str] | None
) -> tuple[Target, ...]:
    points = _points(positions, "targets", limits.MAX_TARGETS)
    names = _ids(ids, len(points), "target")
    demands = _one_each(demand, len(points), "demand")
    return tuple(
        Target(id=name, x=x, y=y, z=z, demand=needed)
        for name, needed, (x, y, z) in zip(names, demands, points, strict=True)
    )


def from_matrix(
    coverage: ArrayLike,
    powers: ArrayLike,
    batteries: ArrayLike,
    demand: ArrayLike,
    sensor_ids: Sequence[str] | None,
    target_ids: Sequence[str] | None,
) -> tuple[tuple[Sensor, ...], tuple[Target, ...]]:
    matrices = _matrix_per_level(coverage)
    sensor_count, target_count = matrices[0].shape
    limits.check_count(sensor_count, limits.MAX_SENSORS, "sensors")
    limits.check_count(target_count, limits.MAX_TARGETS, "targets")
    levels = _levels(powers, [None] * len(matrices), sensor_count)
    target_names = _ids(target_ids, target_count, "target")
    demands = _one_each(demand, target_count, "demand")
    sensor_names = _ids(sensor_ids, sensor_count, "sensor")
    stored = _one_each(batteries, sensor_count, "batteries")
    ids = np.array(target_names, dtype=object)
    rows = [map(tuple, np.split(ids[each.indices], each.indptr[1:-1])) for each in matrices]
    sensors = tuple(
        Sensor(id=name, battery=battery, levels=own, covers=tuple(covers))
        for name, battery, own, *covers in zip(sensor_names, stored, levels, *rows, strict=False)
    )
    targets = tuple(
        Target(id=name, demand=needed) for name, needed in zip(target_names, demands, strict=True)
    )
    return sensors, targets


def neighbourhoods(graph: Any) -> Any:
    """A sparse 0/1 matrix that gives each node itself and its neighbours."""
    import networkx
    from scipy.sparse import eye_array

    if not isinstance(graph, networkx.Graph):
        raise InputError(f"from_graph takes a NetworkX graph, not {type(graph).__name__}")
    if not graph:
        raise InputError("the graph has no nodes")
    return networkx.to_scipy_sparse_array(graph, weight=None) + eye_array(len(graph)) > 0


def by_node(graph: Any, attribute: str, given: Any) -> Any:
    """Each node's attribute, or else what is given: for all, node by node, or in a mapping."""
    own = {node: value for node, value in graph.nodes(data=attribute) if value is not None}
    if not isinstance(given, Mapping):
        if not own:
            return given
        if np.ndim(given) and len(given) != len(graph):
            raise InputError(f"{attribute}: give one number or {len(graph)}, not {len(given)}")
        given = dict(zip(graph, given if np.ndim(given) else [given] * len(graph), strict=True))
    values = {**given, **own}
    for node in graph:
        if node not in values:
            raise InputError(f"node {node}: {attribute} is missing")
    return [values[node] for node in graph]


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


def _matrix_per_level(coverage: Any) -> list[Any]:
    from scipy.sparse import csr_array, issparse

    levels = coverage if isinstance(coverage, list | tuple) else [coverage]
    if not levels or not all(map(issparse, levels)):
        dense = _numbers(coverage, "coverage")
        levels = list(dense.swapaxes(0, 1)) if dense.ndim == 3 else [dense]
    if not levels or any(each.ndim != 2 or each.shape != levels[0].shape for each in levels):
        raise InputError("coverage must be sensors × targets, or sensors × levels × targets")
    matrices = [csr_array(each, copy=True) for each in levels]
    for matrix in matrices:
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        if (matrix.data != 1).any():
            raise InputError("coverage must hold only 0 and 1")
    return matrices


def _levels(powers: ArrayLike, ranges: list[Any], sensor_count: int) -> list[tuple[Level, ...]]:
    """By sensor. Those with the same powers share one tuple."""
    given, shape = _numbers(powers, "powers"), (sensor_count, len(ranges))
    if given.shape == (sensor_count,) and len(ranges) == 1:
        given = given[:, np.newaxis]
    if given.shape not in ((), shape[1:], shape):
        raise InputError(
            f"powers must be one number or {len(ranges)} of them, one per level, or an array of "
            f"{shape[0]} × {shape[1]} for each sensor's own, not one of shape {given.shape}"
        )
    rows = [tuple(row) for row in np.broadcast_to(given, shape).tolist()]
    shared = {
        row: tuple(Level(power=power, range=at) for power, at in zip(row, ranges, strict=True))
        for row in set(rows)
    }
    return [shared[row] for row in rows]


def _numbers(values: ArrayLike, what: str) -> Floats:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be an array of numbers") from error


def _points(positions: ArrayLike, what: str, limit: int) -> list[Any]:
    points = _numbers(positions, what)
    if points.ndim != 2 or points.shape[1] not in (2, 3):
        raise InputError(
            f"{what} must be rows of (x, y) or (x, y, z), not an array of shape {points.shape}"
        )
    limits.check_count(len(points), limit, what)
    return [(*row, None)[:3] for row in points.tolist()]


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

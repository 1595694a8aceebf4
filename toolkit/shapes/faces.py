"""Finds a point in each face that sectors cut from a field, but for faces that others imply.

A face implies another if its watchers are among the other's. Every face has a piece of some curve
on its boundary, so a point just beside each piece finds them all. A point is dropped only for
another point whose watchers were computed, so a degenerate crossing cannot lose a face.
"""

from typing import Any, NamedTuple

import numpy as np
import shapely

from wsnlife.core.arrays import Bits, Flags
from wsnlife.shapes.crossings import distances_to_segments, points_on_circles, points_on_segments
from wsnlife.shapes.sectors import Sectors
from wsnlife.shapes.tiles import Tile, tiles_over

# As a share of the range: just past the tolerance within which a point is still watched.
_BESIDE = 8e-9
_AROUND = np.array([0, 0.5, 0.5j, -0.5, -0.5j])
_STEPS_INWARD = np.append(0, 4.0 ** np.arange(-8, 1))
_PAIRS_AT_ONCE = 1 << 14
_CORNERS_PER_TURN = 1024


class Faces(NamedTuple):
    watched: np.ndarray
    """Points that imply all that any sector reaches. Those of different tiles may imply another."""
    unreachable: np.ndarray
    """A point in each part of the field that no sector reaches."""
    unreachable_area: float


def faces_of(field: Any, sectors: Sectors, resolution: float) -> Faces:
    """`field` is a Shapely polygon, and `resolution` the least step that its coordinates keep."""
    shapely.prepare(field)
    watched, unreachable, gaps = [], [], []
    for tile in tiles_over(field, sectors):
        step = max(_BESIDE * tile.sectors.radius.max(initial=0), resolution)
        points, normals = _beside_each_piece(tile, field, step)
        watchers = _watchers(tile.sectors, points)
        is_reached = watchers.any(axis=1) | tile.is_reached
        reached = np.flatnonzero(is_reached)
        while True:
            kept = reached[_minimal_rows(watchers[reached])]
            # Where curves meet, a step off one may land on another, and so in no face at all.
            is_clear = _is_clear(tile, field, points[kept], step)
            if is_clear.all():
                break
            reached = np.setdiff1d(reached, kept[~is_clear])
        moved = _moved_inward(tile, field, points[kept], normals[kept])
        watched.append(np.where(_is_clear(tile, field, moved, step), moved, points[kept]))
        if not is_reached.all():
            unreachable.append(
                _moved_inward(tile, field, points[~is_reached], normals[~is_reached])
            )
            gaps.append(_unreached_part(tile, field))
    if not gaps:
        return Faces(np.concatenate(watched), np.zeros(0, dtype=np.complex128), 0.0)
    gap = shapely.union_all(gaps)
    return Faces(np.concatenate(watched), _one_per_part(gap, np.concatenate(unreachable)), gap.area)


def _beside_each_piece(tile: Tile, field: Any, step: float) -> tuple[np.ndarray, np.ndarray]:
    """Points of the tile and the field, each with the direction that leads away from its curve."""
    sectors, corners = tile.sectors, tile.corners
    circles = np.unique(np.column_stack((sectors.centre, sectors.radius)), axis=0)
    centres, radii = circles[:, 0], circles[:, 1].real
    edged = sectors.take(sectors.has_edges)
    edges = np.column_stack((np.tile(edged.centre, 2), edged.edge_ends().ravel()))
    edges = edges[distances_to_segments(tile.centre, *edges.T) <= 1.5 * tile.half_side]
    segments = np.concatenate((np.column_stack((corners, np.roll(corners, 1))), tile.sides, edges))

    on_circles, outward = points_on_circles(centres, radii, segments)
    on_segments, leftward = points_on_segments(centres, radii, segments)
    points, normals = [on_circles, on_segments, on_segments], [outward, leftward, -leftward]
    # The face inside an arc is implied by the one outside, unless that one is unreachable.
    if not tile.is_reached:
        points.append(on_circles)
        normals.append(-outward)
    normal = np.concatenate(normals)
    beside = np.concatenate(points) + step * normal
    inside = _inside(tile, field, beside)
    return beside[inside], normal[inside]


def _inside(tile: Tile, field: Any, points: np.ndarray) -> Flags:
    inside = tile.holds(points)
    if len(tile.sides):
        inside[inside] = shapely.contains_xy(field, points[inside].real, points[inside].imag)
    return inside


def _watchers(sectors: Sectors, points: np.ndarray) -> Bits:
    """A row of bits for each point."""
    count = len(sectors.radius)
    packed = np.zeros((len(points), 8 * (count // 64 + 1)), dtype=np.uint8)
    step = _PAIRS_AT_ONCE // (count + 1) + 1
    for first in range(0, len(points), step):
        bits = np.packbits(sectors.watch(points[first : first + step]), axis=1)
        packed[first : first + step, : bits.shape[1]] = bits
    return packed.view(np.uint64)


def _minimal_rows(sets: Bits) -> list[int]:
    """One row for each set that holds no other."""
    rows = np.argsort(np.bitwise_count(sets).sum(axis=1), kind="stable")
    absent, kept = np.ascontiguousarray(~sets[rows].T), []
    while len(rows):
        kept.append(int(rows[0]))
        lacks_some = (absent & ~absent[:, :1]).any(axis=0)
        rows, absent = rows[lacks_some], absent.compress(lacks_some, axis=1)
    return kept


def _like_the_first(tile: Tile, field: Any, rows: np.ndarray) -> Flags:
    """Whether each point is in the tile and the field, with the watchers of its row's first."""
    watchers = _watchers(tile.sectors, rows.ravel())
    watchers = watchers.reshape(*rows.shape, watchers.shape[1])
    return np.asarray((watchers == watchers[:, :1]).all(axis=2) & _inside(tile, field, rows))


def _is_clear(tile: Tile, field: Any, points: np.ndarray, step: float) -> Flags:
    """Whether each point is so far from every curve that rounding cannot change its watchers."""
    return np.asarray(_like_the_first(tile, field, points[:, None] + step * _AROUND).all(axis=1))


def _moved_inward(tile: Tile, field: Any, points: np.ndarray, normals: np.ndarray) -> np.ndarray:
    """Points with the same watchers, farther from their own curves."""
    ladder = points[:, None] + normals[:, None] * (tile.half_side * _STEPS_INWARD)
    is_same = _like_the_first(tile, field, ladder)
    good_steps = np.logical_and.accumulate(is_same, axis=1).sum(axis=1)
    return np.asarray(ladder[np.arange(len(points)), np.maximum(good_steps - 2, 0)])


def _polygon(corners: np.ndarray) -> Any:
    return shapely.Polygon(np.column_stack((corners.real, corners.imag)))


def _unreached_part(tile: Tile, field: Any) -> Any:
    """With arcs as polygons, which is good enough to say how large it is."""
    square = _polygon(tile.corners)
    reached = [_polygon(corners) for corners in tile.sectors.polygons(_CORNERS_PER_TURN)]
    return (square & field) - shapely.union_all(shapely.intersection(square, reached))


def _one_per_part(gap: Any, points: np.ndarray) -> np.ndarray:
    """Of the points in each connected part of the gap, the one nearest their mean."""
    parts = shapely.STRtree(shapely.get_parts(gap))
    part = parts.nearest(shapely.points(points.real, points.imag)) if gap.area else points != points
    groups = (points[part == each] for each in np.unique(part))
    return np.array([group[np.argmin(np.abs(group - group.mean()))] for group in groups])

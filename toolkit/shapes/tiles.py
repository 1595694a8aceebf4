"""A quadtree over a field, whose tiles each hold few curves."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely

from wsnlife.core.arrays import Flags
from wsnlife.shapes.crossings import distances_to_segments
from wsnlife.shapes.sectors import Sectors

_MOST_SECTORS = 100
_MOST_SIDES = 64
# Curves that nearly coincide are never parted, so splitting stops at these shares of a range.
_SMALLEST_FOR_SECTORS = 1 / 32
_SMALLEST_FOR_SIDES = 1e-5
_CORNERS = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j])


class Tile(NamedTuple):
    """A square, with the curves that may cross it."""

    centre: complex
    half_side: float
    sectors: Sectors
    sides: np.ndarray
    """Segments of the field's outline."""
    is_reached: bool
    """Whether some sector holds the whole tile. Such sectors are not listed."""

    @property
    def corners(self) -> np.ndarray:
        return np.asarray(self.centre + self.half_side * _CORNERS)

    def holds(self, points: np.ndarray) -> Flags:
        offset = points - self.centre
        return np.asarray(np.maximum(np.abs(offset.real), np.abs(offset.imag)) <= self.half_side)


def tiles_over(field: Any, sectors: Sectors) -> Iterator[Tile]:
    """Tiles that together hold the field, which is a Shapely polygon."""
    west, south, east, north = field.bounds
    rings = shapely.get_rings(shapely.get_parts(field))
    corners = [shapely.get_coordinates(ring) @ [1, 1j] for ring in rings]
    sides = np.concatenate([np.column_stack((ring[:-1], ring[1:])) for ring in corners])
    centre, half_side = complex(west + east, south + north) / 2, max(east - west, north - south) / 2
    waiting = [Tile(centre, half_side, sectors, sides[sides[:, 0] != sides[:, 1]], False)]
    while waiting:
        tile = _with_own_curves(waiting.pop())
        if not len(tile.sides) and not shapely.contains_xy(field, *_xy(tile.centre)):
            continue
        if _is_crowded(tile):
            half = tile.half_side / 2
            waiting += [
                tile._replace(centre=tile.centre + half * c, half_side=half) for c in _CORNERS
            ]
        else:
            yield tile


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def _is_crowded(tile: Tile) -> bool:
    radii = tile.sectors.radius
    if not len(radii):
        return len(tile.sides) > _MOST_SIDES
    size = 2 * tile.half_side / radii.min()
    return bool(
        (len(radii) > _MOST_SECTORS and size > _SMALLEST_FOR_SECTORS)
        or (len(tile.sides) > _MOST_SIDES and size > _SMALLEST_FOR_SIDES)
    )


def _with_own_curves(tile: Tile) -> Tile:
    """The tile without the curves that cross only its parent."""
    sectors, half = tile.sectors, tile.half_side
    offset, half_diagonal = sectors.centre - tile.centre, 1.4143 * half
    nearest = (
        tile.centre + np.clip(offset.real, -half, half) + 1j * np.clip(offset.imag, -half, half)
    )
    farthest = np.hypot(np.abs(offset.real) + half, np.abs(offset.imag) + half)
    touches = np.abs(nearest - sectors.centre) <= sectors.radius * (1 + 1e-6)
    has_edge = np.zeros(len(offset), dtype=np.bool_)
    if sectors.has_edges.any():
        to_edges = distances_to_segments(tile.centre, sectors.centre, sectors.edge_ends())
        has_edge = sectors.has_edges & (to_edges.min(axis=0) <= half_diagonal)
        # Without an edge, all of the tile that is in range is on one side of the angle.
        touches &= has_edge | sectors.face_toward(nearest)
    holds_all = touches & ~has_edge & (farthest <= sectors.radius)
    near_sides = distances_to_segments(tile.centre, *tile.sides.T) <= half_diagonal
    return tile._replace(
        sectors=sectors.take(touches & ~holds_all),
        sides=tile.sides[near_sides],
        is_reached=tile.is_reached or bool(holds_all.any()),
    )

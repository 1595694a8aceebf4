"""Lays a field and its sensors' reach flat, around the field's centre."""

import math
from typing import Any

import numpy as np
import shapely

from wsnlife.core.arrays import Floats
from wsnlife.core.errors import InputError
from wsnlife.core.parts import EARTH_RADIUS

# An outline's sides bend on the flat map, so they are cut until they stray this share of a range.
_STRAY = 1e-6
_MOST_CORNERS_ADDED = 100_000


class Plane:
    """Coordinates that are flat already. Counting from the centre keeps their digits."""

    def __init__(self, field: Any) -> None:
        west, south, east, north = field.bounds
        self.origin = complex(west + east, south + north) / 2
        self.resolution = 8 * math.ulp(max(map(abs, field.bounds)))
        """The least step that survives the way back."""

    def flat(self, xy: Floats) -> np.ndarray:
        """Rows of (x, y) as complex numbers."""
        return np.asarray(xy[:, 0] + 1j * xy[:, 1] - self.origin)

    def back(self, points: np.ndarray) -> Floats:
        return _rows(points + self.origin)

    def discs(self, xy: Floats, radii: Floats) -> tuple[np.ndarray, Floats]:
        return self.flat(xy), radii

    def polygon(self, field: Any, shortest_range: float) -> Any:
        return shapely.transform(field, lambda xy: _rows(self.flat(xy)))


class Stereographic(Plane):
    """The one map of the globe on which every range is still an exact circle. It is in metres."""

    def __init__(self, field: Any) -> None:
        super().__init__(field)
        self.resolution = 1e-7
        self._centre = math.tan(math.radians(self.origin.imag) / 2) * 1j

    def flat(self, xy: Floats) -> np.ndarray:
        # This is the map around latitude 0, and turning the globe is then a Möbius transformation.
        longitude, latitude = np.radians(xy - [self.origin.real, 0]).T
        ring = np.cos(latitude)
        point = (ring * np.sin(longitude) + 1j * np.sin(latitude)) / (1 + ring * np.cos(longitude))
        return np.asarray(2 * EARTH_RADIUS * (point - self._centre) / (1 - self._centre * point))

    def back(self, points: np.ndarray) -> Floats:
        scaled = points / (2 * EARTH_RADIUS)
        point = (scaled + self._centre) / (1 + self._centre * scaled)
        east, north, front = 2 * point.real, 2 * point.imag, 1 - np.abs(point) ** 2
        longitude = np.degrees(np.arctan2(east, front)) + self.origin.real
        latitude = np.degrees(np.arctan2(north, np.hypot(east, front)))
        return np.column_stack((longitude - 360 * np.round(longitude / 360), latitude))

    def discs(self, xy: Floats, radii: Floats) -> tuple[np.ndarray, Floats]:
        sites = self.flat(xy)
        to_site, reach = np.arctan(np.abs(sites) / (2 * EARTH_RADIUS)), radii / (2 * EARTH_RADIUS)
        if not (to_site + reach < math.radians(80)).all():
            raise InputError(
                "a sensor reaches the far side of the globe from the area: check that the area "
                "is in longitude and latitude, or use --targets grid:SPACING"
            )
        near, far = (2 * EARTH_RADIUS * np.tan(to_site + way * reach) for way in (-1, 1))
        return np.exp(1j * np.angle(sites)) * (near + far) / 2, (far - near) / 2

    def polygon(self, field: Any, shortest_range: float) -> Any:
        step = math.degrees(math.sqrt(4 * _STRAY * shortest_range / EARTH_RADIUS))
        fine = shapely.segmentize(field, max(step, field.length / _MOST_CORNERS_ADDED))
        flat = super().polygon(fine, shortest_range)
        return shapely.make_valid(flat, method="structure", keep_collapsed=False)


def _rows(points: np.ndarray) -> Floats:
    return np.column_stack((points.real, points.imag))

"""The verifier's geometry. The solvers have their own, in `covers/geometry.py`."""

import math
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsnlife.core.parts import EARTH_RADIUS, TOLERANCE


def pairs_in_range(
    centres: Any, ranges: Any, sites: Any, geographic: bool
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Each centre with each site in its range, as two arrays of indices, in order of centre."""
    from scipy.spatial import cKDTree

    radii = np.array(ranges, dtype=np.float64) * (1 + TOLERANCE)
    if geographic:
        centres, sites = _on_globe(centres), _on_globe(sites)
        chords = 2 * EARTH_RADIUS * np.sin(radii / (2 * EARTH_RADIUS))
        radii = np.where(radii < math.pi * EARTH_RADIUS, chords, np.inf)
    workers = 2 if len(radii) > 20_000 else 1
    near = cKDTree(sites).query_ball_point(centres, radii, workers=workers, return_sorted=False)
    centre = np.repeat(np.arange(len(near)), list(map(len, near)))
    return centre, np.fromiter(chain.from_iterable(near), dtype=np.int64, count=len(centre))


def _on_globe(positions: Any) -> NDArray[np.float64]:
    east, north = np.radians(np.array(positions, dtype=np.float64)).T
    axes = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    return np.asarray(EARTH_RADIUS * np.stack(axes, axis=1))

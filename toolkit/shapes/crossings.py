"""Cuts circles and segments where they cross, and gives a point on each piece.

Points are complex numbers, and a segment is a row of its two ends.
"""

import numpy as np

from wsnlife.core.arrays import Floats

# Not the middle, where a regular layout would put a point of tangency.
_ALONG_A_PIECE = 0.381966


def points_on_circles(
    centres: np.ndarray, radii: Floats, segments: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A point on each arc that the other circles and the segments' lines cut, and its normal."""
    own_radius = radii[:, None]
    to_circle = centres - centres[:, None]
    distance = np.abs(to_circle)
    normal = 1j * _headings(segments)
    to_line = ((segments[:, 0] - centres[:, None]) * normal.conj()).real
    with np.errstate(divide="ignore", invalid="ignore"):
        to_chord = (distance**2 + own_radius**2 - radii**2) / (2 * distance)
        half_arc = np.arccos(np.hstack((to_chord, to_line)) / own_radius)
    middle = np.angle(np.hstack((to_circle, np.broadcast_to(normal, to_line.shape))))
    cuts = np.hstack((middle - half_arc, middle + half_arc)) % (2 * np.pi)
    circle, turn = _between(cuts, np.full(len(centres), 2 * np.pi))
    outward = np.exp(1j * turn)
    return centres[circle] + radii[circle] * outward, outward


def points_on_segments(
    centres: np.ndarray, radii: Floats, segments: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A point on each piece that the circles and the other segments' lines cut, and its normal."""
    start, heading = segments[:, 0], _headings(segments)
    # In each segment's own frame it runs from 0 along the real axis.
    frame = heading.conj()[:, None]
    centre, other_start = (centres - start[:, None]) * frame, (start - start[:, None]) * frame
    other_heading = heading * frame
    with np.errstate(divide="ignore", invalid="ignore"):
        half_chord = np.sqrt(radii**2 - centre.imag**2)
        at_line = other_start.real - other_start.imag * other_heading.real / other_heading.imag
    cuts = np.hstack((centre.real - half_chord, centre.real + half_chord, at_line))
    segment, along = _between(cuts, np.abs(segments[:, 1] - start))
    return start[segment] + along * heading[segment], 1j * heading[segment]


def distances_to_segments(point: complex, starts: np.ndarray, ends: np.ndarray) -> Floats:
    span = ends - starts
    share = np.clip(((point - starts) / span).real, 0, 1)
    return np.asarray(np.abs(starts + share * span - point))


def _headings(segments: np.ndarray) -> np.ndarray:
    span = segments[:, 1] - segments[:, 0]
    return np.asarray(span / np.abs(span))


def _between(cuts: Floats, lengths: Floats) -> tuple[np.ndarray, Floats]:
    """Each piece's curve and a place on it, where row `i` cuts a curve from 0 to `lengths[i]`."""
    inside = np.clip(np.nan_to_num(cuts), 0, lengths[:, None])
    ends = np.sort(np.column_stack((np.zeros(len(lengths)), inside, lengths)), axis=1)
    sizes = np.diff(ends, axis=1)
    curve, piece = np.nonzero(sizes)
    return curve, ends[curve, piece] + _ALONG_A_PIECE * sizes[curve, piece]

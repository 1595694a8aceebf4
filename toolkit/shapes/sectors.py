"""Sectors on the plane, as arrays. A disc is a sector of a full turn."""

from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Flags, Floats
from wsnlife.core.parts import TOLERANCE


class Sectors(NamedTuple):
    """Points are complex numbers, x + iy, and angles are in radians."""

    centre: np.ndarray
    radius: Floats
    direction: Floats
    half_angle: Floats

    def take(self, chosen: np.ndarray) -> "Sectors":
        return Sectors(*(column[chosen] for column in self))

    @property
    def has_edges(self) -> Flags:
        return self.half_angle < np.pi

    def edge_ends(self) -> np.ndarray:
        """Two rows: where the right and the left edge of each sector meet its arc."""
        turns = self.direction + np.outer([-1, 1], self.half_angle)
        return np.asarray(self.centre + self.radius * np.exp(1j * turns))

    def face_toward(self, points: np.ndarray) -> Flags:
        """Whether each point, at any distance, lies within the angle of its own sector."""
        turned = (points - self.centre) * np.exp(-1j * self.direction)
        return np.asarray((np.abs(np.angle(turned)) <= self.half_angle + TOLERANCE) | (turned == 0))

    def watch(self, points: np.ndarray) -> Flags:
        """Points × sectors."""
        across = points.real[:, None] - self.centre.real
        up = points.imag[:, None] - self.centre.imag
        watched: Flags = across * across + up * up <= (self.radius * (1 + TOLERANCE)) ** 2
        if self.has_edges.any():
            watched &= self.face_toward(points[:, None])
        return watched

    def polygons(self, corners_per_turn: int) -> list[np.ndarray]:
        """The corners of a polygon inscribed in each sector."""
        spread = np.linspace(-1, 1, corners_per_turn + 1)
        turns = self.direction[:, None] + self.half_angle[:, None] * spread
        arcs = self.centre[:, None] + self.radius[:, None] * np.exp(1j * turns)
        return [
            np.append(arc, centre) if has_edges else arc[:-1]
            for arc, centre, has_edges in zip(arcs, self.centre, self.has_edges, strict=True)
        ]

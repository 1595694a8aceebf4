"""The parts of an instance. `Instance` validates them when it is built."""

from dataclasses import dataclass

TOLERANCE = 1e-9
"""The relative tolerance on ranges, batteries and counts of rounds."""

EARTH_RADIUS = 6_371_008.8
"""The mean radius of the globe in metres."""

BASE = "base"
"""The base station's name in links and routing trees."""

RELAY_LEVEL = 0
"""The level at which a sensor only relays."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Level:
    """One setting of a sensor: the power it draws and how far it sees."""

    power: float
    range: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Sensor:
    """A sensor. `covers`, one tuple of target ids per level, replaces its ranges."""

    id: str
    battery: float
    levels: tuple[Level, ...]
    x: float | None = None
    y: float | None = None
    covers: tuple[tuple[str, ...], ...] | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Target:
    """A target, watched when at least `demand` different sensors watch it."""

    id: str
    x: float | None = None
    y: float | None = None
    demand: int = 1


@dataclass(frozen=True, slots=True, kw_only=True)
class Radio:
    """The awake sensors must be connected, by `range` or through explicit undirected `links`."""

    range: float | None = None
    links: tuple[tuple[str, str], ...] | None = None
    relay_power: float | None = None
    base: tuple[float, float] | None = None

    @property
    def has_base(self) -> bool:
        """Whether there is a base station: it has a position, or a link names it."""
        return self.base is not None or any(BASE in link for link in self.links or ())

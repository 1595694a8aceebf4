"""The immutable, validated description of a network."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from wsnlife.core import from_arrays, validation
from wsnlife.core.conditions import CONDITIONS
from wsnlife.core.errors import InputError
from wsnlife.core.parts import EARTH_RADIUS as EARTH_RADIUS
from wsnlife.core.parts import TOLERANCE as TOLERANCE
from wsnlife.core.parts import Radio, Sensor, Target


@dataclass(frozen=True, kw_only=True, repr=False)
class Instance:
    """Sensors, targets, and the conditions that a cover must meet.

    With `geographic`, x is longitude and y latitude in degrees, and ranges are metres on the globe.
    """

    sensors: tuple[Sensor, ...]
    targets: tuple[Target, ...]
    name: str = "unnamed"
    coverage_fraction: float = 1.0
    radio: Radio | None = None
    geographic: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise InputError(f"name must be text, not {self.name!r}")
        targets = validation.checked_targets(self.targets, self.geographic)
        sensors = validation.checked_sensors(self.sensors, targets, self.geographic)
        vars(self).update(targets=targets, sensors=sensors)
        for condition in CONDITIONS.values():
            vars(self).update(condition.validate(self))

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {len(self.sensors)} sensors, {len(self.targets)} targets>"

    @classmethod
    def from_positions(
        cls,
        sensors: ArrayLike,
        targets: ArrayLike,
        *,
        ranges: ArrayLike,
        powers: ArrayLike = 1.0,
        batteries: ArrayLike = 1.0,
        demand: ArrayLike = 1,
        sensor_ids: Sequence[str] | None = None,
        target_ids: Sequence[str] | None = None,
        name: str = "unnamed",
        geographic: bool = False,
    ) -> "Instance":
        """Build an instance from two arrays of (x, y) rows, with one range and power per level."""
        return cls(
            sensors=from_arrays.placed_sensors(sensors, ranges, powers, batteries, sensor_ids),
            targets=from_arrays.placed_targets(targets, demand, target_ids),
            name=name,
            geographic=geographic,
        )

    @classmethod
    def from_coverage(
        cls,
        coverage: ArrayLike,
        *,
        powers: ArrayLike = 1.0,
        batteries: ArrayLike = 1.0,
        demand: ArrayLike = 1,
        sensor_ids: Sequence[str] | None = None,
        target_ids: Sequence[str] | None = None,
        name: str = "unnamed",
    ) -> "Instance":
        """Build an instance from a 0/1 array: sensors × targets, or sensors × levels × targets."""
        sensors, targets = from_arrays.from_matrix(
            coverage, powers, batteries, demand, sensor_ids, target_ids
        )
        return cls(sensors=sensors, targets=targets, name=name)

    def with_conditions(
        self,
        *,
        demand: int | None = None,
        coverage_fraction: float | None = None,
        radio_range: float | None = None,
        links: Any = None,
        relay_power: float | None = None,
        base: tuple[float, float] | None = None,
    ) -> "Instance":
        """A copy with the given conditions replaced, and the others kept.

        `links` is a NetworkX graph or pairs of nodes. A node is a sensor's id, a sensor's index
        from 0, or "base".
        """
        changes: dict[str, Any] = {}
        if demand is not None:
            needed = validation.whole(demand, "demand", 1)
            changes["targets"] = tuple(replace(target, demand=needed) for target in self.targets)
        if coverage_fraction is not None:
            changes["coverage_fraction"] = coverage_fraction
        radio: dict[str, Any] = {}
        if radio_range is not None or links is not None:
            named = None if links is None else from_arrays.named_links(links, self.sensors)
            radio.update(range=radio_range, links=named)
        if relay_power is not None:
            radio["relay_power"] = relay_power
        if base is not None:
            radio["base"] = base
        if radio:
            if self.radio is None and "range" not in radio:
                raise InputError("a relay power or a base needs a radio: give a radio range too")
            changes["radio"] = replace(self.radio or Radio(), **radio)
        return replace(self, **changes) if changes else self

    @property
    def required_targets(self) -> int:
        """How many targets a cover must watch."""
        # 0.9 × 30 is a hair above 27 in floating point.
        return math.ceil(self.coverage_fraction * len(self.targets) * (1 - 1e-12))

    @cached_property
    def conditions(self) -> frozenset[str]:
        """The names of the conditions that this instance has, such as "demand" and "radio"."""
        return frozenset(name for name, condition in CONDITIONS.items() if condition.holds(self))

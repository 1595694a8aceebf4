"""What an instance holds. The conditions and the verifier read this, and `Instance` checks it."""

import copy
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from wsnlife.core.parts import (
    RELAY_LEVEL,
    Barrier,
    Level,
    Outline,
    Radio,
    Rule,
    Sensor,
    Target,
    Traffic,
)


@dataclass(frozen=True, kw_only=True)
class FreeLevels:
    """The free ranges or directions that the sensors' levels stand for."""

    ranges: tuple[float, float] | None = None
    energy: str | None = None
    angle: float | None = None
    """Of the sectors, if their directions are free."""
    given: Mapping[str, tuple[Level, ...]] = field(hash=False, repr=False)
    """By sensor id, the levels from which its present ones were made."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Network:
    """`Instance` documents the fields."""

    sensors: tuple[Sensor, ...]
    targets: tuple[Target, ...] = ()
    name: str = "unnamed"
    coverage_fraction: float = 1.0
    radio: Radio | None = None
    traffic: Traffic | None = None
    barrier: Barrier | None = None
    rules: tuple[Rule, ...] = ()
    geographic: bool = False
    sleep_power: float = 0.0
    reserve: float = 0.0
    max_awake: int | None = None
    time_unit: str | None = None
    power_unit: str | None = None
    outline: Outline | None = None
    free: FreeLevels | None = None
    source_format: str | None = field(default=None, compare=False)
    source_frame: Any = field(default=None, compare=False)
    options: Mapping[str, Any] = field(default_factory=dict, compare=False)

    @property
    def required_targets(self) -> int:
        """How many targets a cover must watch."""
        # 0.9 × 30 is a hair above 27 in floating point.
        return math.ceil(self.coverage_fraction * len(self.targets) * (1 - 1e-12))

    @property
    def sleep_powers(self) -> list[float]:
        """What each sensor draws while asleep."""
        return [self.sleep_power if s.sleep_power is None else s.sleep_power for s in self.sensors]

    @property
    def awake_limits(self) -> list[int | None]:
        """The most consecutive rounds that each sensor may be awake, or None."""
        return [sensor.max_awake or self.max_awake for sensor in self.sensors]


_Kind = TypeVar("_Kind", bound=Network)


def unchecked_copy(network: _Kind, **changes: Any) -> _Kind:
    """As `replace`, but without validating the whole instance again."""
    changed = copy.copy(network)
    vars(changed).update(changes)
    return changed


def lowest_level(network: Network) -> int:
    """0 where a sensor may be awake only to relay, and otherwise 1."""
    can_relay = network.radio is not None and network.radio.relay_power is not None
    return RELAY_LEVEL if can_relay or network.traffic is not None else 1

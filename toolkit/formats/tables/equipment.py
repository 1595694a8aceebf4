"""Gives the sensors of a table their batteries and levels, from its columns and the options."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from wsnlife.core import limits
from wsnlife.core.errors import InputError
from wsnlife.core.parts import Level, Sensor
from wsnlife.core.validation import non_negative, positive
from wsnlife.formats.source import warn
from wsnlife.formats.tables.sites import Site

_EXPONENTS = {"linear": 1, "quadratic": 2}


@dataclass(frozen=True, kw_only=True)
class Equipment:
    """What a sensor has where its own row does not say."""

    ranges: ArrayLike | None = None
    powers: ArrayLike | None = None
    energy: str | None = None
    battery: float | None = None


def equipped(sites: Sequence[Site], equipment: Equipment) -> tuple[Sensor, ...]:
    batteries, levels = _batteries(sites, equipment.battery), _levels(sites, equipment)
    return tuple(
        Sensor(id=site.id, x=site.x, y=site.y, battery=battery, levels=own)
        for site, battery, own in zip(sites, batteries, levels, strict=True)
    )


def _batteries(sites: Sequence[Site], battery: float | None) -> list[float]:
    if battery is None and not any("battery" in site.record.cells for site in sites):
        warn("there is no battery column and no --battery: every battery is 1")
        battery = 1.0
    own = _column(sites, "battery", None if battery is None else "--battery")
    return [(battery or 0.0) if value is None else value for value in own]


def _levels(sites: Sequence[Site], equipment: Equipment) -> list[tuple[Level, ...]]:
    ranges, powers = _listed(equipment.ranges, "--ranges"), _listed(equipment.powers, "--powers")
    if not ranges and not any("range" in site.record.cells for site in sites):
        raise InputError("positions need sensing ranges: give --ranges, or add a range column")
    own_ranges = _column(sites, "range", "--ranges" if ranges else None)
    all_ranges = [ranges if reach is None else (reach,) for reach in own_ranges]
    own_powers: Sequence[float | None] = [None] * len(sites)
    if any(site.record.text("power") for site in sites):
        option = "--powers" if powers else equipment.energy and "--energy"
        own_powers = _column(sites, "power", option)
    exponent = _exponent(equipment, has_choice=len(ranges) > 1 and None in own_powers)
    longest = max(map(max, set(all_ranges)))

    @cache
    def levels(reaches: tuple[float, ...], draws: tuple[float, ...]) -> tuple[Level, ...]:
        draws = draws or tuple((reach / longest) ** exponent for reach in reaches)
        return tuple(Level(range=r, power=p) for r, p in zip(reaches, draws, strict=True))

    built = []
    for site, reaches, power in zip(sites, all_ranges, own_powers, strict=True):
        draws = powers if power is None else (power,)
        if draws and len(draws) != len(reaches):
            origin = "--powers" if power is None else "the power column"
            raise InputError(
                f"line {site.record.line}: sensor {site.id}: each range needs one power, "
                f"but it has {len(reaches)} and {origin} gives {len(draws)}"
            )
        built.append(levels(reaches, draws))
    return built


def _exponent(equipment: Equipment, has_choice: bool) -> int:
    if equipment.energy is None:
        if has_choice and equipment.powers is None:
            warn("there is no --energy and no --powers: power is linear in range")
            return 1
        return 0
    if equipment.powers is not None:
        raise InputError("give --energy or --powers, not both")
    if equipment.energy not in _EXPONENTS:
        raise InputError(f"--energy must be linear or quadratic, not {equipment.energy!r}")
    return _EXPONENTS[equipment.energy]


def _column(sites: Sequence[Site], field: str, option: str | None) -> list[float | None]:
    """Each sensor's own value. A cell may be empty only if an option stands in for it."""
    check = non_negative if field == "battery" else positive
    values = [
        site.record.number(field, f"sensor {site.id}", check)
        if option is None or site.record.text(field)
        else None
        for site in sites
    ]
    if option and None not in values:
        warn(f"every sensor has its own {field}: {option} applies only with --column {field}=")
    return values


def _listed(values: ArrayLike | None, option: str) -> tuple[float, ...]:
    if values is None:
        return ()
    listed = np.array(values, dtype=object).ravel().tolist()
    limits.check_count(len(listed), limits.MAX_LEVELS, "levels")
    return tuple(positive(value, f"each of {option}") for value in listed)

"""Checks the parts of an instance, and returns them as plain, immutable Python values."""

import math
from collections.abc import Iterable, Set, Sized
from numbers import Real
from typing import Any, TypeVar

from wsnlife.core import limits
from wsnlife.core.errors import InputError
from wsnlife.core.parts import Level, Outline, Position, Sensor, Target

Part = TypeVar("Part")


def number(value: object, what: str) -> float:
    """`value` as a finite float; `what` names it in the error."""
    if type(value) is not float:
        if isinstance(value, bool) or not isinstance(value, Real):
            raise InputError(f"{what} must be a number, not {value!r}")
        try:
            value = float(value)
        except OverflowError:
            value = math.inf
    if not math.isfinite(value):
        raise InputError(f"{what} must be a finite number, not {value}")
    if abs(value) > limits.MAX_MAGNITUDE:
        raise InputError(f"{what} is {value:g}, past the limit of {limits.MAX_MAGNITUDE:g}")
    return value


def non_negative(value: object, what: str) -> float:
    checked = number(value, what)
    if checked < 0:
        raise InputError(f"{what} must not be negative, and is {checked:g}")
    if 0 < checked < 1 / limits.MAX_MAGNITUDE:
        raise InputError(f"{what} is {checked:g}, below the limit of {1 / limits.MAX_MAGNITUDE:g}")
    return checked


def positive(value: object, what: str) -> float:
    if number(value, what) <= 0:
        raise InputError(f"{what} must be positive, and is {value}")
    return non_negative(value, what)


def time_limit(value: object) -> float:
    """In seconds, and infinite for None."""
    return math.inf if value is None or value == math.inf else non_negative(value, "the time limit")


def level_power(value: object, what: str, has_traffic: bool) -> float:
    if not has_traffic and number(value, what) == 0:
        raise InputError(f"{what} must be positive, and is 0: only traffic allows that")
    return non_negative(value, what) if has_traffic else positive(value, what)


def whole(value: object, what: str, least: int) -> int:
    checked = number(value, what)
    if checked != int(checked) or checked < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {value}")
    return value if type(value) is int else int(checked)


def round_limit(value: object, what: str) -> int | None:
    if value is None:
        return None
    limit = whole(value, what, 1)
    limits.check_count(limit, limits.MAX_ROUNDS, f"rounds of {what}")
    return limit


def checked_reserve(reserve: object) -> float:
    share = non_negative(reserve, "reserve")
    if share >= 1:
        hint = f": did you mean {share:g}%?" if 1 < share < 100 else ""
        raise InputError(
            f"reserve is a share of the battery, and must be below 1, not {share:g}{hint}"
        )
    return share


def checked_outline(outline: Outline | None, geographic: bool) -> Outline | None:
    if outline is None:
        return None
    if not len(outline) or any(not isinstance(ring, Sized) or len(ring) < 3 for ring in outline):
        raise InputError("outline must be one or more rings, each of at least 3 points")
    rings = ([point(corner, "outline", geographic) for corner in ring] for ring in outline)
    return tuple(tuple((corner[0], corner[1]) for corner in ring) for ring in rings)


def checked_targets(targets: Iterable[Target], geographic: bool) -> tuple[Target, ...]:
    given = _all_of_kind(targets, Target)
    _check_ids([target.id for target in given], "target", limits.MAX_TARGETS)
    checked = []
    for target in given:
        owner = f"target {target.id}"
        x, y, z = _position(target, owner, geographic)
        demand = whole(target.demand, f"{owner}: demand", 1)
        if demand > limits.MAX_SENSORS:
            raise InputError(f"{owner}: demand is past the limit of {limits.MAX_SENSORS:,}")
        limit = round_limit(target.max_watch, f"{owner}: max_watch")
        critical = None if target.critical is None else bool(target.critical)
        checked.append(
            Target(
                id=str(target.id), x=x, y=y, z=z, demand=demand, max_watch=limit, critical=critical
            )
        )
    return tuple(checked)


def checked_sensors(
    sensors: Iterable[Sensor], targets: tuple[Target, ...], geographic: bool, has_traffic: bool
) -> tuple[Sensor, ...]:
    given = _all_of_kind(sensors, Sensor)
    if not given:
        raise InputError("sensors: an instance needs at least one")
    _check_ids([sensor.id for sensor in given], "sensor", limits.MAX_SENSORS)
    option_count = sum(len(sensor.levels) for sensor in given)
    limits.check_count(option_count, limits.MAX_OPTIONS, "(sensor, level) pairs")
    target_ids = {target.id for target in targets}
    unplaced = next((target.id for target in targets if target.x is None), None)
    # Most sensors share one tuple of levels, which is then checked and stored once.
    known_levels: dict[int, tuple[Level, ...]] = {}
    checked = []
    for sensor in given:
        owner = f"sensor {sensor.id}"
        battery = non_negative(sensor.battery, f"{owner}: battery")
        x, y, z = _position(sensor, owner, geographic)
        if id(sensor.levels) not in known_levels:
            known_levels[id(sensor.levels)] = _levels(sensor.levels, owner, has_traffic)
        levels = known_levels[id(sensor.levels)]
        covers, asleep = None, sensor.sleep_power
        if sensor.covers is not None:
            covers = _covers(sensor.covers, len(levels), target_ids, owner)
        elif targets and x is None:
            raise InputError(f"{owner}: needs x and y, or covers")
        elif targets and any(level.range is None for level in levels):
            raise InputError(f"{owner}: needs a range for each level, or covers")
        elif unplaced is not None:
            raise InputError(f"target {unplaced}: needs x and y, because {owner} has no covers")
        if asleep is not None:
            asleep = non_negative(asleep, f"{owner}: sleep_power")
        checked.append(
            Sensor(
                id=str(sensor.id),
                battery=battery,
                levels=levels,
                x=x,
                y=y,
                z=z,
                covers=covers,
                sleep_power=asleep,
                max_awake=round_limit(sensor.max_awake, f"{owner}: max_awake"),
            )
        )
    return tuple(checked)


def _all_of_kind(parts: Iterable[Part], kind: type[Part]) -> tuple[Part, ...]:
    given = tuple(parts)
    for part in given:
        if not isinstance(part, kind):
            raise InputError(f"expected a {kind.__name__}, not {type(part).__name__}")
    return given


def _check_ids(ids: list[str], kind: str, limit: int) -> None:
    limits.check_count(len(ids), limit, f"{kind}s")
    seen = set()
    for place, name in enumerate(ids, start=1):
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"{kind} number {place}: id must be text and not blank, not {name!r}")
        if name in seen:
            raise InputError(f"{kind} {name}: id is used twice")
        seen.add(name)


def point(given: Any, owner: str, geographic: bool) -> Position:
    """(x, y) or (x, y, z) as floats."""
    if isinstance(given, str) or not hasattr(given, "__len__") or len(given) not in (2, 3):
        raise InputError(f"{owner} must be one x and one y, and may have a z")
    x, y, *height = given
    return *_ground(x, y, owner, geographic), *(number(z, f"{owner}: z") for z in height)


def _position(part: Sensor | Target, owner: str, geographic: bool) -> tuple[float | None, ...]:
    x, y, z = part.x, part.y, part.z
    if x is None and y is None and z is None:
        return None, None, None
    if x is None or y is None:
        raise InputError(f"{owner}: {'x' if x is None else 'y'} is missing")
    return *_ground(x, y, owner, geographic), None if z is None else number(z, f"{owner}: z")


def _ground(x: float, y: float, owner: str, geographic: bool) -> tuple[float, float]:
    x, y = number(x, f"{owner}: x"), number(y, f"{owner}: y")
    if geographic and not -90 <= y <= 90:
        raise InputError(f"{owner}: latitude (y) must be from -90 to 90, and is {y:g}")
    if geographic and not -180 <= x <= 360:
        raise InputError(f"{owner}: longitude (x) must be from -180 to 360, and is {x:g}")
    return x, y


def _levels(levels: tuple[Level, ...], owner: str, has_traffic: bool) -> tuple[Level, ...]:
    if not levels:
        raise InputError(f"{owner}: needs at least one level")
    limits.check_count(len(levels), limits.MAX_LEVELS, f"levels of {owner}")
    checked = []
    for place, level in enumerate(_all_of_kind(levels, Level), start=1):
        where = f"{owner}: level {place}"
        reach = None if level.range is None else non_negative(level.range, f"{where}: range")
        power = level_power(level.power, f"{where}: power", has_traffic)
        direction, angle = _sector(level, where)
        checked.append(Level(power=power, range=reach, direction=direction, angle=angle))
    return tuple(checked)


def _sector(level: Level, where: str) -> tuple[float, float] | tuple[None, None]:
    if level.direction is None and level.angle is None:
        return None, None
    if level.direction is None or level.angle is None:
        raise InputError(f"{where}: needs both a direction and an angle, or neither")
    angle = positive(level.angle, f"{where}: angle")
    if angle > 360:
        raise InputError(f"{where}: angle must be at most 360 degrees, and is {angle:g}")
    return number(level.direction, f"{where}: direction"), angle


def _covers(
    covers: Iterable[Iterable[str]], level_count: int, target_ids: Set[str], owner: str
) -> tuple[tuple[str, ...], ...]:
    checked = tuple(tuple(watched) for watched in covers)
    if len(checked) != level_count:
        raise InputError(f"{owner}: covers has {len(checked)} lists for {level_count} levels")
    for place, watched in enumerate(checked, start=1):
        distinct = set(watched)
        if not distinct <= target_ids:
            unknown = next(name for name in watched if name not in target_ids)
            raise InputError(f"{owner}: covers: level {place} names the unknown target {unknown}")
        if len(distinct) < len(watched):
            ordered = sorted(watched)
            twice = next(name for at, name in enumerate(ordered[1:]) if name == ordered[at])
            raise InputError(f"{owner}: covers: level {place} names the target {twice} twice")
    return checked

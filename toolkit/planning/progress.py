"""How far a schedule has run, and what it has left in the batteries."""

import math
import re
from dataclasses import replace
from datetime import UTC, date
from typing import Any

from wsnlife.core import units, validation
from wsnlife.core.energy import energy_drawn
from wsnlife.core.errors import InputError, VerificationError
from wsnlife.core.instance import Instance
from wsnlife.core.parts import TOLERANCE
from wsnlife.core.result import Result
from wsnlife.core.schedule import Schedule, Slot
from wsnlife.core.verifier import verify_schedule
from wsnlife.formats.native.moments import date_after, date_text, parse_date, seconds_per_unit

_DATE = re.compile(r"\s*\d+[-/.]\d+[-/.]\d")
# The share of a battery, or of a time, that floating point may have lost.
_ROUNDING = 1e-13


def moment_of(at: Any, start: Any, instance: Instance) -> tuple[float, str | None]:
    """The time since the schedule began, and its date if the schedule has a `start`."""
    first = None if start is None else parse_date(start, "--start")
    if not isinstance(at, date) and not _DATE.match(str(at)):
        time = validation.non_negative(units.duration(at, instance.time_unit, "--at"), "--at")
        if first is None:
            return time, None
        return time, date_text(date_after(first, time * seconds_per_unit(instance)))
    now, unit = parse_date(at, "--at"), seconds_per_unit(instance)
    if first is None:
        raise InputError("--at is a date: give --start, the date at which the schedule began")
    if first.tzinfo is None and now.tzinfo is not None:
        raise InputError("--at has a time zone: give --start one too")
    if first.tzinfo is None:
        elapsed = now - first
    else:
        now = now.replace(tzinfo=now.tzinfo or first.tzinfo).astimezone(first.tzinfo)
        elapsed = now.astimezone(UTC) - first.astimezone(UTC)
    if elapsed.total_seconds() < 0:
        raise InputError(f"--at is before the schedule's start, {date_text(first)}")
    return elapsed.total_seconds() / unit, date_text(now)


def cut(result: Result, time: float) -> tuple[list[Slot], list[Slot]]:
    """The slots before `time`, and those after it. Of a round that has begun, none is left."""
    length = result.whole_round or 1.0
    # Rounds are counted in whole numbers, which lose nothing however many there are.
    to_run = time / length
    if result.whole_round and math.isclose(to_run, round(to_run), rel_tol=_ROUNDING):
        to_run = round(to_run)
    past, future = [], []
    for slot in result.schedule:
        whole = round(slot.duration / length) if result.whole_round else slot.duration
        run = min(to_run, whole)
        rest = whole - math.ceil(run) if result.whole_round else whole - run
        if run > 0:
            past.append(replace(slot, duration=run * length))
        if rest > (0 if result.whole_round else TOLERANCE * whole):
            future.append(replace(slot, duration=rest * length))
        to_run -= run
    return past, future


def usable_energy(
    running: Instance, past: list[Slot], future: list[Slot], in_rounds: bool
) -> dict[str, float]:
    """By id, what is left above the reserve.

    Late in a long schedule it is a small difference of large numbers, whose rounding must not cost
    a round. Nor must the tolerance within which the whole schedule was valid.
    """
    wakes_again = {name for slot in future for name in slot.active}
    draws = zip(energy_drawn(running, past), energy_drawn(running, future), strict=True)
    usable = {}
    for sensor, (spent, needed) in zip(running.sensors, draws, strict=True):
        left = sensor.battery - spent - running.reserve * sensor.battery
        doubt = _ROUNDING * sensor.battery
        if left <= (doubt if in_rounds else TOLERANCE * sensor.battery):
            left = 0.0
        elif in_rounds and doubt > TOLERANCE * left / 2:
            left += doubt
        is_covered = needed <= left + 2 * TOLERANCE * sensor.battery
        usable[sensor.id] = max(left, needed) if sensor.id in wakes_again and is_covered else left
    return usable


def still_valid(left: Instance, future: list[Slot], round_length: float | None) -> Schedule | None:
    """The rest of the old schedule without the failed sensors' slots, if the batteries allow it."""
    alive = {sensor.id for sensor in left.sensors}
    slots = [slot for slot in future if alive.issuperset(slot.active)]
    try:
        verify_schedule(left, slots, round_length)
    except VerificationError:
        return None
    return tuple(slots) or None

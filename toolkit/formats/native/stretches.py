"""A schedule as stretches: the spans of time that a sensor spends at one level and one next hop.

Times are added and subtracted as decimals. In floating point, a short slot late in a long
schedule would change its length enough to overdraw a small battery.
"""

from collections.abc import Sequence
from decimal import Context, Decimal
from itertools import pairwise
from typing import NamedTuple

from wsnlife.core import limits
from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.core.schedule import Schedule, Slot

EXACT = Context(prec=250)
# Other tools' times come from floating point: 0.1 + 0.2 and 0.3 mean the same moment.
_NOISE = Decimal("1e-14")


class Stretch(NamedTuple):
    sensor: str
    start: Decimal
    end: Decimal
    level: int
    next_hop: str | None
    line: int = 0


def stretches_of(
    instance: Instance, schedule: Schedule, moments: Sequence[Decimal]
) -> dict[str, list[Stretch]]:
    """By sensor. Each slot lasts from one moment to the next, and is left out if they are equal."""
    stretches: dict[str, list[Stretch]] = {sensor.id: [] for sensor in instance.sensors}
    for slot, (start, end) in zip(schedule, pairwise(moments), strict=True):
        routes = slot.routes or {}
        for name, level in slot.active.items() if start < end else ():
            own, hop = stretches[name], routes.get(name)
            goes_on = own and (own[-1].end, own[-1].level, own[-1].next_hop) == (start, level, hop)
            own.append(Stretch(name, own.pop().start if goes_on else start, end, level, hop))
    return stretches


def slots_of(stretches: Sequence[Stretch]) -> Schedule:
    """One slot between each two moments at which a sensor changes, from the earliest start."""
    moments = sorted({moment for s in stretches for moment in (s.start, s.end)})
    durations: list[float] = []
    slots_before = dict.fromkeys(moments[:1], 0)
    for start, end in pairwise(moments):
        if (length := EXACT.subtract(end, start)) > EXACT.multiply(end, _NOISE):
            durations.append(float(length))
        slots_before[end] = len(durations)
    spans = [range(slots_before[s.start], slots_before[s.end]) for s in stretches]
    limits.check_count(sum(map(len, spans)), limits.MAX_COVERAGE_PAIRS, "(slot, sensor) pairs")
    has_routes = any(stretch.next_hop for stretch in stretches)
    active: list[dict[str, int]] = [{} for _ in durations]
    routes: list[dict[str, str]] = [{} for _ in durations]
    for stretch, span in zip(stretches, spans, strict=True):
        for at in span:
            if stretch.sensor in active[at]:
                raise InputError(
                    f"line {stretch.line}: two rows of sensor {stretch.sensor} overlap"
                )
            active[at][stretch.sensor] = stretch.level
            if stretch.next_hop:
                routes[at][stretch.sensor] = stretch.next_hop
    return tuple(map(Slot, durations, active, routes if has_routes else [None] * len(routes)))

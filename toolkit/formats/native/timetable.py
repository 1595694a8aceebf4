"""A schedule as a CSV timetable: one row for each stretch that a sensor spends at one level.

Times are added and subtracted as decimals. In floating point, a short slot late in a long
schedule would change its length enough to overdraw a small battery.
"""

import csv
import io
import math
from collections.abc import Sequence
from decimal import Context, Decimal
from itertools import pairwise
from typing import NamedTuple

from wsnlife.core import limits
from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.core.parts import RELAY_LEVEL, Sensor
from wsnlife.core.schedule import Schedule, Slot
from wsnlife.core.validation import non_negative, whole
from wsnlife.formats.output import spreadsheet_text, unguarded_text
from wsnlife.formats.tables.cells import Table
from wsnlife.formats.tables.columns import (
    Names,
    Record,
    find_header,
    only_column,
    plain_name,
    records_of,
    usual_columns,
)

_NAMES: Names = {
    "sensor": ["sensor", "sensorid", "node", "nodeid", "id"],
    "start": ["start", "starttime", "from", "begin"],
    "end": ["end", "endtime", "to", "until", "stop"],
    "level": ["level"],
    "range": ["range", "radius"],
}
_EXACT = Context(prec=250)
# Other tools' times come from floating point: 0.1 + 0.2 and 0.3 mean the same moment.
_NOISE = Decimal("1e-14")


class _Stretch(NamedTuple):
    sensor: str
    start: Decimal
    end: Decimal
    level: int
    line: int = 0


def timetable_text(instance: Instance, schedule: Schedule) -> str:
    stretches: dict[str, list[_Stretch]] = {sensor.id: [] for sensor in instance.sensors}
    start = Decimal(0)
    for slot in schedule:
        end = _EXACT.add(start, Decimal(f"{slot.duration:.15g}"))
        for name, level in slot.active.items():
            own = stretches[name]
            goes_on = own and own[-1].end == start and own[-1].level == level
            own.append(_Stretch(name, own.pop().start if goes_on else start, end, level))
        start = end
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_NAMES)
    for sensor in instance.sensors:
        for name, start, end, level, _ in stretches[sensor.id]:
            reach = None if level == RELAY_LEVEL else sensor.levels[level - 1].range
            shown = "" if reach is None else repr(reach).removesuffix(".0")
            writer.writerow([spreadsheet_text(name), _time(start), _time(end), level, shown])
    return text.getvalue()


def is_timetable_header(cells: Sequence[str]) -> bool:
    plain = {plain_name(cell) for cell in cells[:1000]}
    return all(not plain.isdisjoint(_NAMES[field]) for field in ("sensor", "start", "end"))


def parse_timetable(table: Table, instance: Instance) -> Schedule:
    """One slot between each two moments at which a sensor changes, from the earliest start."""
    header_at = find_header(table, is_timetable_header)
    if header_at is None:
        raise InputError("this is neither JSON nor a timetable with the columns sensor, start, end")
    header = table.rows[header_at]
    columns = usual_columns(header, _NAMES)
    places = {field: only_column(header, field, found) for field, found in columns.items()}
    records = records_of(table, header_at, places, ("start", "end", "range"), None)
    # Cells are trimmed, and ids in an instance need not be.
    sensors = {s.id.strip(): s for s in instance.sensors} | {s.id: s for s in instance.sensors}
    return _slots([_stretch(record, sensors) for record in records])


def _time(moment: Decimal) -> str:
    return f"{moment.normalize(_EXACT):f}"


def _stretch(record: Record, sensors: dict[str, Sensor]) -> _Stretch:
    name = record.text("sensor")
    sensor = sensors.get(unguarded_text(name)) or sensors.get(name)
    if sensor is None:
        raise InputError(f"line {record.line}: there is no sensor {name!r}")
    owner = f"sensor {sensor.id}"
    start, end = (
        _EXACT.create_decimal(record.digits(field, owner))
        if record.number(field, owner, non_negative)
        else Decimal(0)
        for field in ("start", "end")
    )
    if end < start:
        raise InputError(f"line {record.line}: {owner}: it ends at {end}, before its start {start}")
    return _Stretch(sensor.id, start, end, _level(record, sensor), record.line)


def _level(record: Record, sensor: Sensor) -> int:
    owner = f"sensor {sensor.id}"
    levels = dict(enumerate(sensor.levels, start=1))
    fitting = list(levels)
    if record.text("range") and all(level.range is not None for level in sensor.levels):
        reach = record.number("range", owner)
        fitting = [at for at in levels if math.isclose(levels[at].range or 0, reach, rel_tol=1e-4)]
    if not record.text("level"):
        if len(fitting) != 1:
            raise InputError(f"line {record.line}: {owner}: needs a level, or the range of one")
        return fitting[0]
    level = int(record.number("level", owner, lambda value, what: whole(value, what, 0)))
    if level in levels and level not in fitting:
        raise InputError(
            f"line {record.line}: {owner}: level {level} has the range {levels[level].range:g}, "
            f"not {record.text('range')}"
        )
    return level


def _slots(stretches: list[_Stretch]) -> Schedule:
    moments = sorted({moment for s in stretches for moment in (s.start, s.end)})
    durations: list[float] = []
    slots_before = dict.fromkeys(moments[:1], 0)
    for start, end in pairwise(moments):
        if (length := _EXACT.subtract(end, start)) > _EXACT.multiply(end, _NOISE):
            durations.append(float(length))
        slots_before[end] = len(durations)
    spans = [range(slots_before[s.start], slots_before[s.end]) for s in stretches]
    limits.check_count(sum(map(len, spans)), limits.MAX_COVERAGE_PAIRS, "(slot, sensor) pairs")
    active: list[dict[str, int]] = [{} for _ in durations]
    for stretch, span in zip(stretches, spans, strict=True):
        for at in span:
            if stretch.sensor in active[at]:
                raise InputError(
                    f"line {stretch.line}: two rows of sensor {stretch.sensor} overlap"
                )
            active[at][stretch.sensor] = stretch.level
    return tuple(map(Slot, durations, active))

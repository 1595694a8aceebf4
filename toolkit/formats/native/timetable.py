"""A schedule as a timetable, with one row for each stretch: as CSV, a workbook or GeoJSON."""

import csv
import io
import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from typing import Any

import numpy as np

from wsnlife.core.arrays import indices
from wsnlife.core.energy import residual_energy
from wsnlife.core.errors import InputError
from wsnlife.core.gateways import gateway_of
from wsnlife.core.instance import Instance
from wsnlife.core.parts import BASE, RELAY_LEVEL
from wsnlife.core.schedule import Schedule
from wsnlife.covers.flatten import flatten
from wsnlife.covers.routing import routing_trees
from wsnlife.formats.native.json_text import json_text
from wsnlife.formats.native.moments import clock_moments, date_after, plain_moments
from wsnlife.formats.native.stretches import EXACT, stretches_of
from wsnlife.formats.output import spreadsheet_text

_SHEET_ROWS = 1 << 20


class Timetable:
    """Its times are numbers from 0, or dates from a `start`. The schedule must be valid."""

    def __init__(
        self,
        instance: Instance,
        schedule: Schedule,
        round_length: float | None,
        start: datetime | None,
    ) -> None:
        self._instance, self._schedule = instance, schedule
        moments = (clock_moments if start else plain_moments)(instance, schedule, round_length)
        self._times = {at: date_after(start, at) if start else at for at in moments}
        self._stretches = stretches_of(instance, _routed(instance, schedule), moments)
        self._columns = ["sensor", "start", "end", "level", "range"]
        if any(level.angle for sensor in instance.sensors for level in sensor.levels):
            self._columns += ["direction", "angle"]
        if instance.radio is not None:
            self._columns += ["next_hop"]

    def csv(self) -> str:
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(self._columns)
        for row in self._rows():
            writer.writerow(spreadsheet_text(c) if isinstance(c, str) else _text(c) for c in row)
        return text.getvalue()

    def workbook(self) -> bytes:
        from openpyxl import Workbook
        from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

        if sum(map(len, self._stretches.values())) >= _SHEET_ROWS:
            raise InputError("the timetable has more rows than a sheet holds: write it as .csv")
        for name, own in self._stretches.items():
            if own and ILLEGAL_CHARACTERS_RE.search(name):
                raise InputError(f"a workbook cannot hold the id {name!r}: write it as .csv")
        book = Workbook(write_only=True)
        sheet = book.create_sheet("timetable")
        sheet.freeze_panes = "A2"
        for column in "ABC":
            sheet.column_dimensions[column].width = 22
        sheet.append(self._columns)
        for row in self._rows():
            sheet.append([_cell(sheet, value, self._instance.time_unit) for value in row])
        book.save(data := io.BytesIO())
        return data.getvalue()

    def geojson(self) -> str:
        instance = self._instance
        if not instance.geographic:
            raise InputError("GeoJSON needs a network in latitude and longitude")
        stretches: dict[str, list[Any]] = {sensor.id: [] for sensor in instance.sensors}
        for name, *row in self._rows():
            stretches[name].append(dict(zip(self._columns[1:], map(_plain, row), strict=True)))
        awake = dict.fromkeys(stretches, 0.0)
        for slot in self._schedule:
            for name in slot.active:
                awake[name] += slot.duration
        lifetime = math.fsum(slot.duration for slot in self._schedule)
        features = []
        left = residual_energy(instance, self._schedule)
        for sensor, energy in zip(instance.sensors, left, strict=True):
            point = None
            if sensor.x is not None:
                east = sensor.x if sensor.x <= 180 else round(sensor.x - 360, 12)
                point = {"type": "Point", "coordinates": [east, sensor.y]}
            properties = {
                "id": sensor.id,
                "duty": float(f"{awake[sensor.id] / (lifetime or 1):.6g}"),
                "awake_time": float(f"{awake[sensor.id]:.9g}"),
                "time_unit": instance.time_unit,
                "battery": sensor.battery,
                "battery_left": round(energy / (sensor.battery or 1), 6),
                "timetable": stretches[sensor.id],
            }
            features.append({"type": "Feature", "geometry": point, "properties": properties})
        return json_text({"type": "FeatureCollection", "name": instance.name, "features": features})

    def _rows(self) -> Iterator[list[Any]]:
        instance = self._instance
        bases = instance.radio.base_names if instance.radio else ()
        gateways = gateway_of(instance, self._stretches)
        for sensor in instance.sensors:
            for name, start, end, number, hop, _ in self._stretches[sensor.id]:
                row: dict[str, Any] = {"start": self._times[start], "end": self._times[end]}
                hop = bases[gateways[name]] if hop == BASE else hop
                row |= {"sensor": name, "level": number, "next_hop": hop}
                level = None if number == RELAY_LEVEL else sensor.levels[number - 1]
                yield [row.get(key, getattr(level, key, None)) for key in self._columns]


def _routed(instance: Instance, schedule: Schedule) -> Schedule:
    """With routes that lead toward the base, also where another tool gave none."""
    if instance.radio is None or all(slot.routes is not None for slot in schedule):
        return schedule
    names = np.array([*(sensor.id for sensor in instance.sensors), BASE], dtype=object)
    place = {name: at for at, name in enumerate(names)}
    covers = [indices([place[name] for name in slot.active]) for slot in schedule]
    return tuple(
        slot
        if slot.routes
        else replace(slot, routes=dict(zip(names[at], names[hops], strict=True)))
        for slot, (at, hops) in zip(schedule, routing_trees(flatten(instance), covers), strict=True)
    )


def _text(value: Decimal | datetime | float | None) -> str:
    if isinstance(value, Decimal):
        return f"{value.normalize(EXACT):f}"
    if isinstance(value, datetime):
        return value.isoformat(timespec="milliseconds" if value.microsecond else "seconds")
    return "" if value is None else f"{value:.12g}"


def _plain(value: Any) -> Any:
    """A cell as JSON has it."""
    if isinstance(value, datetime):
        return _text(value)
    return float(value) if isinstance(value, Decimal) else value


def _cell(sheet: Any, value: Any, time_unit: str | None) -> Any:
    """A workbook's numbers have 15 digits, and its dates no zone. What does not fit is text."""
    from openpyxl.cell import WriteOnlyCell

    if isinstance(value, Decimal) and len(value.normalize(EXACT).as_tuple().digits) <= 15:
        cell = WriteOnlyCell(sheet, float(value))
        cell.number_format = f'General" {time_unit}"' if time_unit else "General"
    elif isinstance(value, datetime) and value.tzinfo is None and value.year > 1900:
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "yyyy-mm-dd hh:mm:ss" + ".000" * bool(value.microsecond)
    elif isinstance(value, str | Decimal | datetime):
        cell = WriteOnlyCell(sheet, value if isinstance(value, str) else _text(value))
        cell.data_type = "s"  # An id that begins with = is no formula.
    else:
        return value
    return cell

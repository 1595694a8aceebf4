"""The benchmark files of neO (Kovásznai, Gajdár and Kovács, SYNASC 2019), versions 1 and 2."""

from typing import Any

from wsnlife.core import limits
from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.core.parts import Level, Sensor, Target
from wsnlife.formats.native import structure
from wsnlife.formats.native.structure import Shape, list_of, number, record

# Version 1 stores neither batteries nor powers: neO fixes them.
_BATTERY = 500.0
_POWER_AT_RANGE = {7: 8.5, 25: 9.9, 41: 11.2, 58: 12.5, 75: 13.9, 92: 15.2, 109: 16.5, 120: 17.4}


def _shape(sensor_key: str, further: dict[str, Shape]) -> Shape:
    position = {"x": number(), "y": number()}
    sensor = record({**position, sensor_key: number(ge=0)}, {})
    point = record(position, {"critical": structure.FLAG})
    lists = {
        "sensors": list_of(sensor, least=1, most=limits.MAX_SENSORS),
        "points": list_of(point, least=1, most=limits.MAX_TARGETS),
    }
    return record({"version": structure.one_of(1, 2), **lists, **further}, {})


_LEVEL = record({"power": number(gt=0), "range": number(ge=0)}, {})
_VERSION_1 = _shape("range", {})
_VERSION_2 = _shape("power", {"levels": list_of(_LEVEL, least=1, most=limits.MAX_LEVELS)})


def instance_from_neo(content: Any, name: str) -> Instance:
    structure.check_version(content, "neO", 2)
    version = content.get("version")
    is_adjustable = version == 2 or (version != 1 and "levels" in content)
    fields = structure.checked(content, _VERSION_2 if is_adjustable else _VERSION_1)
    shared = tuple(Level(**level) for level in fields.get("levels", ()))
    sensors = tuple(
        Sensor(
            id=f"s{at}",
            x=sensor["x"],
            y=sensor["y"],
            battery=sensor["power"] if is_adjustable else _BATTERY,
            levels=shared or (_fixed_level(sensor["range"], at),),
        )
        for at, sensor in enumerate(fields["sensors"], start=1)
    )
    targets = tuple(
        Target(id=f"t{at}", x=point["x"], y=point["y"], critical=point.get("critical", False))
        for at, point in enumerate(fields["points"], start=1)
    )
    return Instance(name=name, sensors=sensors, targets=targets)


def _fixed_level(reach: Any, sensor: int) -> Level:
    if reach not in _POWER_AT_RANGE:
        known = ", ".join(map(str, _POWER_AT_RANGE))
        raise InputError(f"sensor s{sensor}: range {reach:g} is not one of neO's: {known}")
    return Level(range=reach, power=_POWER_AT_RANGE[reach])

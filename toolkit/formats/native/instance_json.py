"""Our instance file."""

from collections import Counter
from typing import Any

from wsnlife.core import limits
from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.core.parts import Level, Radio, Sensor, Target
from wsnlife.formats.native import structure
from wsnlife.formats.native.structure import ID, TEXT, list_of, number, record, without_nulls

INSTANCE_FORMAT = "wsnlife-instance"
INSTANCE_VERSION = 1

_POSITION = {"x": number(), "y": number()}
_LEVELS = list_of(
    record({"power": number(gt=0)}, {"range": number(ge=0)}), least=1, most=limits.MAX_LEVELS
)
_SENSOR = record(
    {"id": ID, "battery": number(ge=0)},
    {**_POSITION, "levels": _LEVELS, "covers": list_of(list_of(ID))},
)
_TARGET = record({"id": ID}, {**_POSITION, "demand": structure.whole(ge=1)})
_RADIO = record(
    {},
    {
        "range": number(ge=0),
        "links": list_of(list_of(ID, least=2, most=2), most=limits.MAX_LINKS),
        "relay_power": number(gt=0),
        "base": record(_POSITION, {}),
    },
)
INSTANCE_SHAPE = record(
    {
        "format": structure.one_of(INSTANCE_FORMAT),
        "version": structure.one_of(INSTANCE_VERSION),
        "sensors": list_of(_SENSOR, least=1, most=limits.MAX_SENSORS),
        "targets": list_of(_TARGET, least=1, most=limits.MAX_TARGETS),
    },
    {
        "$schema": TEXT,
        "name": TEXT,
        "geographic": structure.FLAG,
        "levels": _LEVELS,
        "coverage_fraction": number(gt=0, le=1),
        "radio": _RADIO,
    },
)


def instance_from_dict(content: Any, default_name: str = "unnamed") -> Instance:
    """The instance that the content of an instance file describes."""
    structure.check_version(content, INSTANCE_FORMAT, INSTANCE_VERSION)
    fields = without_nulls(structure.checked(content, INSTANCE_SHAPE))
    shared = _levels(fields.get("levels", []))
    return Instance(
        name=fields.get("name", default_name),
        sensors=tuple(_sensor(sensor, shared) for sensor in fields["sensors"]),
        targets=tuple(Target(**without_nulls(target)) for target in fields["targets"]),
        coverage_fraction=fields.get("coverage_fraction", 1.0),
        radio=_radio(fields["radio"]) if "radio" in fields else None,
        geographic=fields.get("geographic", False),
    )


def instance_to_dict(instance: Instance) -> dict[str, Any]:
    """The content of the instance file. The commonest levels are the shared ones."""
    shared = Counter(sensor.levels for sensor in instance.sensors).most_common(1)[0][0]
    fraction, radio = instance.coverage_fraction, instance.radio
    return without_nulls(
        {
            "format": INSTANCE_FORMAT,
            "version": INSTANCE_VERSION,
            "name": instance.name,
            "geographic": True if instance.geographic else None,
            "levels": _levels_content(shared),
            "sensors": [_sensor_content(sensor, shared) for sensor in instance.sensors],
            "targets": [_target_content(target) for target in instance.targets],
            "coverage_fraction": None if fraction == 1 else fraction,
            "radio": None if radio is None else _radio_content(radio),
        }
    )


def _levels(levels: list[dict[str, Any]]) -> tuple[Level, ...]:
    return tuple(Level(**level) for level in levels)


def _sensor(fields: dict[str, Any], shared: tuple[Level, ...]) -> Sensor:
    own = fields.pop("levels", None)
    if not own and not shared:
        raise InputError(f"sensor {fields['id']}: levels is missing, here and at the top")
    return Sensor(levels=_levels(own) if own else shared, **fields)


def _radio(fields: dict[str, Any]) -> Radio:
    base = fields.pop("base", None)
    return Radio(base=base and (base["x"], base["y"]), **fields)


def _levels_content(levels: tuple[Level, ...]) -> list[dict[str, Any]]:
    return [without_nulls({"range": level.range, "power": level.power}) for level in levels]


def _sensor_content(sensor: Sensor, shared: tuple[Level, ...]) -> dict[str, Any]:
    return without_nulls(
        {
            "id": sensor.id,
            "x": sensor.x,
            "y": sensor.y,
            "battery": sensor.battery,
            "levels": None if sensor.levels == shared else _levels_content(sensor.levels),
            "covers": None if sensor.covers is None else list(map(list, sensor.covers)),
        }
    )


def _target_content(target: Target) -> dict[str, Any]:
    demand = None if target.demand == 1 else target.demand
    return without_nulls({"id": target.id, "x": target.x, "y": target.y, "demand": demand})


def _radio_content(radio: Radio) -> dict[str, Any]:
    return without_nulls(
        {
            "range": radio.range,
            "links": None if radio.links is None else list(map(list, radio.links)),
            "relay_power": radio.relay_power,
            "base": radio.base and {"x": radio.base[0], "y": radio.base[1]},
        }
    )

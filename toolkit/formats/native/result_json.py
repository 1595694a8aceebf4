"""Our result file. `Result.to_dict` gives its content, and this reads it back."""

from typing import Any, get_args

from wsnlife.core.result import (
    RESULT_FORMAT,
    RESULT_VERSION,
    Bottleneck,
    Cause,
    Changes,
    Iteration,
    Result,
    Status,
    StopReason,
    TimeModel,
)
from wsnlife.core.schedule import Schedule, Slot
from wsnlife.core.units import TIME_UNITS
from wsnlife.formats.native import structure
from wsnlife.formats.native.structure import (
    ID,
    TEXT,
    by_name,
    list_of,
    number,
    one_of,
    record,
    whole,
)

# Whether a duration or a level is allowed is the verifier's to say.
_SCHEDULE = list_of(
    record({"duration": number(), "active": by_name(whole())}, {"routes": by_name(ID)})
)
_BOTTLENECK = record(
    {"targets": list_of(ID), "sensors": list_of(ID)}, {"cause": one_of(*get_args(Cause))}
)
_CUT = record({"target": ID, "sensors": list_of(ID), "weight": number(ge=0)}, {})
_CUTS = record({"root": ID, "root_weight": number(ge=0), "sets": list_of(_CUT)}, {})
_ITERATION = record(
    {
        "stage": TEXT,
        "lifetime": number(),
        "upper_bound": number(),
        "columns": by_name(whole()),
        "seconds": number(),
        "stage_seconds": number(),
    },
    {},
)
# The instance validates the conditions when they are applied.
_CONDITIONS = by_name(structure.ANYTHING)
_CHANGES = record(
    {
        "network": TEXT,
        "conditions": _CONDITIONS,
        "removed": list_of(ID),
        "batteries": by_name(number(ge=0)),
    },
    {"dropped": list_of(ID), "new_conditions": list_of(TEXT), "start": TEXT},
)
RESULT_SHAPE = record(
    {
        "format": one_of(RESULT_FORMAT),
        "version": one_of(1, 2, RESULT_VERSION),
        "instance": TEXT,
        "method": TEXT,
        "time_model": one_of(*get_args(TimeModel)),
        "status": one_of(*get_args(Status)),
        "stop_reason": one_of(*get_args(StopReason)),
        "lifetime": number(),
        "upper_bound": number(),
        "min_target_bound": number(),
        "seed": whole(),
        "seconds": number(),
        "schedule": _SCHEDULE,
    },
    {
        "$schema": TEXT,
        "gap": number(),
        "round_length": number(gt=0),
        "parameters": by_name(structure.ANYTHING),
        "package_version": TEXT,
        "explanation": TEXT,
        "bottleneck": _BOTTLENECK,
        "statistics": by_name(number()),
        "prices": by_name(number()),
        "cuts": _CUTS,
        "level_prices": by_name(list_of(number(ge=0))),
        "iterations": list_of(_ITERATION),
        "time_unit": one_of(*TIME_UNITS),
        "network": TEXT,
        "conditions": _CONDITIONS,
        "rules": list_of(TEXT),
        "options": by_name(structure.ANYTHING),
        "changes": _CHANGES,
    },
)


def result_from_dict(content: Any) -> Result:
    """The result that the content of a result file describes. It is not verified."""
    structure.check_version(content, RESULT_FORMAT, RESULT_VERSION)
    fields = structure.without_nulls(structure.checked(content, RESULT_SHAPE))
    for derived in ("format", "version", "$schema", "gap"):
        fields.pop(derived, None)
    fields.setdefault("package_version", "unknown")
    fields["schedule"] = tuple(Slot(**slot) for slot in fields["schedule"])
    fields["iterations"] = tuple(Iteration(**step) for step in fields.get("iterations", ()))
    fields["rules"] = tuple(fields.get("rules", ()))
    if limit := fields.get("bottleneck"):
        fields["bottleneck"] = Bottleneck(
            targets=tuple(limit["targets"]),
            sensors=tuple(limit["sensors"]),
            cause=limit.get("cause"),
        )
    if changes := fields.get("changes"):
        changes |= {key: tuple(value) for key, value in changes.items() if isinstance(value, list)}
        fields["changes"] = Changes(**structure.without_nulls(changes))
    return Result(**fields)


def schedule_from_list(content: Any) -> Schedule:
    """The schedule that a result file's `schedule` list describes."""
    fields = structure.checked({"schedule": content}, record({"schedule": _SCHEDULE}, {}))
    return tuple(Slot(**slot) for slot in fields["schedule"])

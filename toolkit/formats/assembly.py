"""Puts an instance together: what its file holds, then the conditions, then the shapes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from wsnlife.core import units, validation
from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.core.network import unchecked_copy
from wsnlife.formats.bases import note_distant_bases
from wsnlife.formats.document import Document
from wsnlife.formats.frame import Frame, typed_position
from wsnlife.formats.maps.area import area_of, is_area
from wsnlife.formats.parsing import Parsed, parse_instance
from wsnlife.formats.request import Request
from wsnlife.notices import warn


def assembled(
    document: Document, format: str | None, request: Request, conditions: Mapping[str, Any]
) -> Instance:
    free_ranges = _free_ranges(request)
    document.check_site_count(request.sheet)
    plain = request
    if document.format in ("wsnlife", "neo"):
        # These have their own targets and levels, which only a shape replaces.
        if is_area(request.targets):
            plain = replace(plain, targets=None)
        if free_ranges:
            plain = replace(plain, ranges=None, energy=None)
    elif free_ranges:
        plain = replace(plain, ranges=[free_ranges[1]])
    parsed = parse_instance(document, format, plain)
    if parsed.format == "cooja" and request.radio_range is None and not request.has_traffic:
        from wsnlife.formats.maps.cooja import note_unused_radio

        note_unused_radio(document.text)
    instance = _with_conditions(parsed, request, conditions)
    note_distant_bases(instance)
    instance = _with_shapes(instance, parsed, request, free_ranges)
    return unchecked_copy(instance, source_format=parsed.format, source_frame=_frame(parsed))


def _with_conditions(parsed: Parsed, request: Request, conditions: Mapping[str, Any]) -> Instance:
    instance, survey, reach = parsed.instance, parsed.survey, request.radio_range
    given = {name: value for name, value in conditions.items() if value is not None}
    if survey and survey.frame.geographic and survey.frame.system:
        given |= _typed_bases(given, survey.frame)
    if survey and survey.bases and reach is None and not request.has_traffic:
        warn(f"{survey.bases[0].record.place}: the base counts only with --radio-range or traffic")
    elif survey and survey.bases and given.keys().isdisjoint(("base", "bases")):
        given["bases"] = [(s.x, s.y) if s.z is None else (s.x, s.y, s.z) for s in survey.bases]
    if "max_watch" in given and all(target.critical is False for target in instance.targets):
        warn("--max-watch applies to the critical points, and there are none")
    reach = units.length(reach, "--radio-range", _frame(parsed).unit)
    return instance.with_conditions(radio_range=reach, voltage=request.voltage, **given)


def _typed_bases(given: Mapping[str, Any], frame: Frame) -> dict[str, Any]:
    """They may be in the system of a map that was put on the globe."""

    def placed(base: Any) -> tuple[float, ...]:
        return typed_position(validation.point(base, "radio: base", False), frame)

    found: dict[str, Any] = {"base": placed(given["base"])} if "base" in given else {}
    if isinstance(given.get("bases"), list | tuple):
        found["bases"] = list(map(placed, given["bases"]))
    return found


def _with_shapes(
    instance: Instance, parsed: Parsed, request: Request, free_ranges: list[str] | None
) -> Instance:
    has_area, angle = is_area(request.targets), request.angle
    if parsed.survey and any(level.angle for s in instance.sensors for level in s.levels):
        angle = None  # The table gave the directions, and the levels have the angle already.
    asked = (angle, request.directions, free_ranges)
    if not has_area and not request.drop_unreachable and asked == (None, None, None):
        return instance
    from wsnlife.shapes import with_shapes

    for field in ("range", "power"):
        if free_ranges and parsed.survey and field in parsed.survey.headings:
            raise InputError(f"free ranges replace the table's {field}s: give --column {field}=")
    ends = [units.length(end, "--ranges", _frame(parsed).unit) for end in free_ranges or ()]
    area = None
    if has_area:
        if any(sensor.z for sensor in instance.sensors):
            warn("the sensors have heights, and the area lies at 0")
        area = area_of(request, _frame(parsed))
    return with_shapes(
        instance,
        area=area,
        angle=angle,
        directions=request.directions,
        free_ranges=(ends[0], ends[1]) if ends else None,
        energy=request.energy,
        drop_unreachable=request.drop_unreachable,
    )


def _free_ranges(request: Request) -> list[str] | None:
    """The MIN and MAX of "any:MIN:MAX", still as text."""
    if not isinstance(request.ranges, str) or not request.ranges.lower().startswith("any"):
        return None
    word, *ends = request.ranges.split(":")
    if word.lower() != "any" or len(ends) != 2:
        raise InputError(f"--ranges takes any:MIN:MAX, such as any:5:40, not {request.ranges!r}")
    if request.powers is not None:
        raise InputError("--ranges any:MIN:MAX takes --energy, and not --powers")
    return ends


def _frame(parsed: Parsed) -> Frame:
    if parsed.survey:
        return parsed.survey.frame
    return Frame(True, "m") if parsed.instance.geographic else Frame(False, None)

"""Gives the sensors of a table their batteries and levels, from its columns and the options."""

from collections.abc import Mapping, Sequence
from functools import cache

from wsnlife.core import units
from wsnlife.core.errors import InputError
from wsnlife.core.parts import Level, Sensor
from wsnlife.core.validation import positive
from wsnlife.formats.request import Request
from wsnlife.formats.tables.headings import Heading
from wsnlife.formats.tables.sites import Site, count_in
from wsnlife.formats.tables.supplies import SensorRows, listed, note_unused, supplies_of
from wsnlife.notices import warn

_EXPONENTS = {"linear": 1, "quadratic": 2}

_Sector = tuple[float, float] | tuple[None, None]
"""A direction and an angle."""


def equipped(
    sites: Sequence[Site], headings: Mapping[str, Heading], request: Request, unit: str | None
) -> tuple[tuple[Sensor, ...], units.Units]:
    """The sensors, with their ranges in `unit`, and the units of their batteries and powers."""
    rows = SensorRows([site.id for site in sites], [site.record for site in sites], headings)
    if request.battery is None and "battery" not in headings:
        warn("there is no battery column and no --battery: every battery is 1")
    powers = request.powers
    if request.each_reports and powers is None and not rows.is_filled("power"):
        if not request.has_traffic:
            raise InputError(
                "with --targets each a sensor's power is 0, so it would live for ever: "
                "give --traffic first-order and --base X,Y, or --powers"
            )
        powers = 0.0
    supplies = supplies_of(rows, request.battery, powers, request.voltage, request.has_traffic)
    has_model = request.energy is not None and not request.each_reports
    if rows.is_filled("power") and (not has_model or supplies.units.power_unit):
        for site in (site for site, own in zip(sites, supplies.powers, strict=True) if not own):
            raise InputError(f"{site.record.place}: sensor {site.id}: power is empty")
    if request.each_reports:
        if request.ranges is not None or request.energy is not None:
            warn("with --targets each, --ranges and --energy count for nothing")
        levels = [tuple(Level(power=power) for power in own) for own in supplies.powers]
    else:
        levels = _levels(rows, _ranges(rows, request, unit), supplies.powers, request)
    sensors = tuple(
        Sensor(
            id=site.id,
            x=site.x,
            y=site.y,
            z=site.z,
            battery=supplies.batteries[at],
            levels=levels[at],
            covers=((site.id,),) * len(levels[at]) if request.each_reports else None,
            sleep_power=supplies.sleep_powers[at],
            max_awake=count_in(site, "max_awake", "sensor"),
        )
        for at, site in enumerate(sites)
    )
    return sensors, supplies.units


def _ranges(rows: SensorRows, request: Request, unit: str | None) -> list[tuple[float, ...]]:
    given = units.measured(request.ranges, "length", "--ranges")
    shared = tuple(units.length(given._replace(values=listed(given)), "--ranges", unit))
    if not shared and "range" not in rows.headings:
        raise InputError("positions need sensing ranges: give --ranges, or add a range column")
    own = units.length(
        rows.column("range", may_be_empty=bool(shared), check=positive), "range", unit
    )
    if shared and None not in own:
        note_unused("--ranges", "range")
    return [shared if reach is None else (reach,) for reach in own]


def _levels(
    rows: SensorRows,
    ranges: Sequence[tuple[float, ...]],
    powers: Sequence[tuple[float, ...]],
    request: Request,
) -> list[tuple[Level, ...]]:
    needs_model = [len(own) > 1 for own, draws in zip(ranges, powers, strict=True) if not draws]
    exponent = _exponent(request, has_choice=any(needs_model))
    if request.energy and not needs_model:
        note_unused("--energy", "power")
    longest = max(map(max, set(ranges)))

    @cache
    def levels(
        reaches: tuple[float, ...], draws: tuple[float, ...], sector: _Sector
    ) -> tuple[Level, ...]:
        draws = draws or tuple((reach / longest) ** exponent for reach in reaches)
        return tuple(
            Level(range=reach, power=power, direction=sector[0], angle=sector[1])
            for reach, power in zip(reaches, draws, strict=True)
        )

    for name, record, reaches, draws in zip(rows.ids, rows.records, ranges, powers, strict=True):
        if draws and len(draws) != len(reaches):
            origin = "the power column" if record.text("power") else "--powers"
            raise InputError(
                f"{record.place}: sensor {name}: each range needs one power, "
                f"but it has {len(reaches)} and {origin} gives {len(draws)}"
            )
    return list(map(levels, ranges, powers, _sectors(rows, request.angle)))


def _sectors(rows: SensorRows, angle: float | None) -> list[_Sector]:
    """A sensor with no direction of its own watches all round."""
    has_angles = angle is not None or rows.is_filled("angle")
    if not (rows.is_filled("direction") and has_angles):
        for field, other in (("direction", "--angle"), ("angle", "a direction column")):
            if rows.is_filled(field):
                warn(f"the column {rows.headings[field].text!r} counts only with {other}")
        return [(None, None)] * len(rows.ids)
    sectors: list[_Sector] = []
    for name, record in zip(rows.ids, rows.records, strict=True):
        owner = f"sensor {name}"
        if not record.text("direction") and not record.text("angle"):
            sectors.append((None, None))
        elif angle is None or record.text("angle"):
            sectors.append((record.number("direction", owner), record.number("angle", owner)))
        else:
            sectors.append((record.number("direction", owner), positive(angle, "--angle")))
    return sectors


def _exponent(request: Request, has_choice: bool) -> int:
    if request.energy is None:
        if has_choice:
            warn("there is no --energy and no --powers: power is linear in range")
        return int(has_choice)
    if request.powers is not None:
        raise InputError("give --energy or --powers, not both")
    if request.energy not in _EXPONENTS:
        raise InputError(f"--energy must be linear or quadratic, not {request.energy!r}")
    return _EXPONENTS[request.energy]

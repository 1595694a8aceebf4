"""Turns the rows of a table of positions into sites: a kind, an id and a point each."""

from collections.abc import Sequence
from typing import NamedTuple

from wsnlife.core import limits
from wsnlife.core.errors import InputError
from wsnlife.core.parts import Target
from wsnlife.core.validation import whole
from wsnlife.formats.source import warn
from wsnlife.formats.tables.columns import Record, plain_name

_KINDS = {
    **dict.fromkeys(("sensor", "sensors", "sensornode", "s", "node", "mote"), "sensor"),
    **dict.fromkeys(("target", "targets", "t", "point", "poi"), "target"),
    **dict.fromkeys(("base", "basestation", "bs", "sink", "gateway"), "base"),
}
_MOST = {"sensor": limits.MAX_SENSORS, "target": limits.MAX_TARGETS}


class Site(NamedTuple):
    id: str
    x: float
    y: float
    record: Record


def sites_by_kind(
    records: Sequence[Record], geographic: bool, usual_kind: str
) -> dict[str, list[Site]]:
    """The sensors, targets and bases. Without a column of kinds, all are of the usual kind."""
    kinds = [_KINDS.get(plain_name(record.text("kind"))) for record in records]
    # A column called "type" may be about something else, such as the make of each sensor.
    if not any(kinds):
        kinds = [usual_kind] * len(records)
    rows: dict[str, list[Record]] = {"sensor": [], "target": [], "base": []}
    for record, kind in zip(records, kinds, strict=True):
        if kind is None:
            given = record.text("kind")
            raise InputError(
                f"line {record.line}: the kind must be sensor, target or base, not {given!r}"
            )
        rows[kind].append(record)
    for kind, most in _MOST.items():
        limits.check_count(len(rows[kind]), most, f"{kind}s")
    for extra in rows["base"][1:]:
        raise InputError(f"line {extra.line}: there can be only one base")
    return {kind: _sites(rows[kind], kind, geographic) for kind in rows}


def target_at(site: Site) -> Target:
    demand = 1
    if site.record.text("demand"):
        owner = f"target {site.id}"
        demand = int(site.record.number("demand", owner, lambda value, what: whole(value, what, 1)))
    return Target(id=site.id, x=site.x, y=site.y, demand=demand)


def _sites(records: Sequence[Record], kind: str, geographic: bool) -> list[Site]:
    sites = []
    line_of: dict[str, int] = {}
    has_ids = kind != "base" and any(record.text("id") for record in records)
    for place, record in enumerate(records, start=1):
        name = record.text("id") if has_ids else f"{kind[0]}{place}"
        owner = "the base" if kind == "base" else f"{kind} {name}"
        if not name:
            raise InputError(f"line {record.line}: the {kind}'s id is empty")
        if line_of.setdefault(name, record.line) != record.line:
            raise InputError(f"line {record.line}: {owner}: id is also on line {line_of[name]}")
        sites.append(Site(name, *_point(record, owner, geographic), record))
    hashed = [site for site in sites if site.id.startswith("#")]
    if 0 < len(hashed) < len(sites):
        first = hashed[0]
        warn(f"line {first.record.line}: {first.id} is read as an id; a comment starts with '# '")
    return sites


def _point(record: Record, owner: str, geographic: bool) -> tuple[float, float]:
    if not geographic:
        return record.number("x", owner), record.number("y", owner)
    longitude, latitude = record.number("longitude", owner), record.number("latitude", owner)
    if not (-90 <= latitude <= 90 and -180 <= longitude <= 360):
        raise InputError(
            f"line {record.line}: {owner}: latitude {latitude:g}, longitude {longitude:g} "
            "is not on the globe"
        )
    return longitude, latitude

"""Turns the rows of a table of positions into sites: a kind, an id and a point each."""

from collections.abc import Sequence
from typing import NamedTuple

from wsnlife.core import limits, units
from wsnlife.core.errors import InputError
from wsnlife.core.parts import Target
from wsnlife.core.validation import whole
from wsnlife.formats.tables.columns import Record, plain_name
from wsnlife.formats.tables.degrees import degrees, is_on_globe
from wsnlife.formats.tables.position_columns import Contents
from wsnlife.notices import warn

KINDS = {
    **dict.fromkeys(("sensor", "sensors", "sensornode", "s", "node", "mote"), "sensor"),
    **dict.fromkeys(("target", "targets", "t", "point", "poi"), "target"),
    **dict.fromkeys(("base", "basestation", "bs", "sink", "gateway"), "base"),
    **dict.fromkeys(("bases", "sinks", "gateways"), "base"),
}
MOST = {"sensor": limits.MAX_SENSORS, "target": limits.MAX_TARGETS}


class Site(NamedTuple):
    id: str
    x: float
    y: float
    z: float | None
    record: Record


def kind_called(word: str) -> str | None:
    return KINDS.get(plain_name(word))


def sites_by_kind(contents: Contents, usual_kind: str, unit: str | None) -> dict[str, list[Site]]:
    """The sensors, targets and bases, with lengths in `unit`.

    Without a column of kinds, all are of the usual kind.
    """
    records = contents.records
    kinds = [kind_called(record.text("kind")) for record in records]
    # A column called "type" may be about something else, such as the make of each sensor.
    if not any(kinds):
        kinds = [usual_kind] * len(records)
    rows: dict[str, list[Record]] = {"sensor": [], "target": [], "base": []}
    for record, kind in zip(records, kinds, strict=True):
        if kind is None:
            raise InputError(
                f"{record.place}: the kind must be sensor, target or base, "
                f"not {record.text('kind')!r}; --column kind= ignores the column"
            )
        rows[kind].append(record)
    for kind, most in MOST.items():
        limits.check_count(len(rows[kind]), most, f"{kind}s")
    return {kind: _sites(rows[kind], kind, contents, unit) for kind in rows}


def target_at(site: Site) -> Target:
    demand, max_watch = (count_in(site, field, "target") for field in ("demand", "max_watch"))
    return Target(id=site.id, x=site.x, y=site.y, z=site.z, demand=demand or 1, max_watch=max_watch)


def count_in(site: Site, field: str, kind: str) -> int | None:
    """The whole number of at least 1 in a field, or None if that is empty."""
    if not site.record.text(field):
        return None
    return int(site.record.number(field, f"{kind} {site.id}", lambda n, what: whole(n, what, 1)))


def _sites(
    records: Sequence[Record], kind: str, contents: Contents, unit: str | None
) -> list[Site]:
    names = _ids(records, kind, contents)
    owners = ["the base" if kind == "base" else f"{kind} {name}" for name in names]
    rows = list(zip(records, owners, strict=True))

    def lengths(field: str, values: list[float]) -> list[float]:
        text, own_unit = contents.headings.get(field, ("", None))
        given = units.Measured(values, own_unit if values else None, f"the column {text!r}")
        return list(units.length(given, given.what, unit))

    if contents.geographic:
        points = [_on_globe(record, owner) for record, owner in rows]
    else:
        flat = [(record.number("x", owner), record.number("y", owner)) for record, owner in rows]
        xs, ys = lengths("x", [x for x, _ in flat]), lengths("y", [y for _, y in flat])
        points = list(zip(xs, ys, strict=True))
    given = {at: row.number("z", owner) for at, (row, owner) in enumerate(rows) if row.text("z")}
    heights = dict(zip(given, lengths("z", list(given.values())), strict=True))
    return [
        Site(name, *point, heights.get(at), record)
        for at, (name, point, record) in enumerate(zip(names, points, records, strict=True))
    ]


def _ids(records: Sequence[Record], kind: str, contents: Contents) -> list[str]:
    numbered = [f"{kind[0]}{place}" for place in range(1, len(records) + 1)]
    if kind == "base" or not any(record.text("id") for record in records):
        return numbered
    heading = plain_name(contents.headings["id"].text)
    if heading.endswith(("name", "label", "title", "site", "station")):
        names = [
            record.text("id") or spare for record, spare in zip(records, numbered, strict=True)
        ]
        return _made_unique(names, records)
    first: dict[str, Record] = {}
    for record in records:
        name = record.text("id")
        if not name:
            fault = f"the {kind}'s id is empty"
        elif first.setdefault(name, record) is not record:
            fault = f"{kind} {name}: id is also on {first[name].place}"
        else:
            continue
        raise InputError(f"{record.place}: {fault}: mend it, or number the rows with --column id=")
    return list(first)


def _made_unique(names: Sequence[str], records: Sequence[Record]) -> list[str]:
    """Names, unlike ids, may repeat: the second Mill becomes "Mill (2)"."""
    taken, uses, unique = set(names), dict.fromkeys(names, 0), []
    for name in names:
        uses[name] += 1
        new = name
        while uses[name] > 1 and (new := f"{name} ({uses[name]})") in taken:
            uses[name] += 1
        taken.add(new)
        unique.append(new)
    changed = [at for at, name in enumerate(names) if unique[at] != name]
    if changed:
        at, more = changed[0], f", and {len(changed) - 1:,} more likewise" * (len(changed) > 1)
        warn(f"{records[at].place}: the name {names[at]} repeats: it becomes {unique[at]}{more}")
    return unique


def _on_globe(record: Record, owner: str) -> tuple[float, float]:
    longitude, latitude = degrees(record, "longitude", owner), degrees(record, "latitude", owner)
    if not is_on_globe(longitude, latitude):
        advice = "are they swapped?" if is_on_globe(latitude, longitude) else "are they metres?"
        raise InputError(
            f"{record.place}: {owner}: latitude {latitude:g}, longitude {longitude:g} "
            f"is not on the globe: {advice} --coordinates or --column says what they are"
        )
    return longitude, latitude

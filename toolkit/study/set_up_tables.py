"""The tables of a report that say what was run: the networks, and the methods' sources."""

from collections.abc import Iterable

from wsnlife.catalogue.sources import SOURCES
from wsnlife.core.instance import Instance
from wsnlife.core.views import condition_words
from wsnlife.scoring.summary import grouped
from wsnlife.scoring.words import heading, one_line, settings_text
from wsnlife.study.results import StudyResults
from wsnlife.study.tables import NOTHING, Table

_MOST_NETWORKS = 40
_MOST_LISTED = 6


def network_table(results: StudyResults) -> Table:
    """A row for each point of the grid, or for each file."""
    by_file = "preset" not in {*results.definition, *results.definition["grid"]}
    places = grouped(
        results.references, lambda row: row.instance if by_file else settings_text(row.point)
    )
    rows = [
        [one_line(place or results.definition["preset"]), *_settings(results.instance(runs[0]))]
        for place, runs in list(places.items())[:_MOST_NETWORKS]
    ]
    header = [
        "network",
        "conditions",
        "sensors",
        "targets",
        "extent",
        "ranges",
        "powers",
        "batteries",
    ]
    notes = ["The extent is that of the sensors' positions."]
    if not by_file:
        notes.append("Each row describes the first of the networks drawn with its settings.")
    if len(places) > _MOST_NETWORKS:
        notes.append(f"The first {_MOST_NETWORKS} rows of {len(places)}.")
    return Table("The networks", header, rows, notes, 2)


def source_table(results: StudyResults) -> Table:
    chosen = [choice["name"] for choice in results.definition.get("methods", ())]
    names = [name for name in chosen or (row.method for row in results.rows) if name in SOURCES]
    rows = [
        [", ".join(dict.fromkeys(name for name in names if SOURCES[name] == source)), source]
        for source in dict.fromkeys(map(SOURCES.__getitem__, names))
    ]
    return Table("Sources", ["methods", "publication"], rows, [], 2)


def _settings(instance: Instance) -> list[str]:
    sensors = instance.sensors
    levels = [level for sensor in sensors for level in sensor.levels]
    sites = [(each.x, each.y) for each in sensors if each.x is not None and each.y is not None]
    extent = " × ".join(f"{max(axis) - min(axis):.4g}" for axis in zip(*sites, strict=True))
    battery_unit = instance.time_unit and "·".join(
        filter(None, (instance.power_unit, instance.time_unit))
    )
    return [
        ", ".join(condition_words(instance)) or NOTHING,
        str(len(sensors)),
        str(len(instance.targets)),
        heading(extent, "degrees" if instance.geographic else None) or NOTHING,
        _values(level.range for level in levels if level.range is not None) or NOTHING,
        heading(_values(level.power for level in levels), instance.power_unit),
        heading(_values(sensor.battery for sensor in sensors), battery_unit),
    ]


def _values(values: Iterable[float]) -> str:
    texts = [f"{float(f'{value:.4g}'):.10g}" for value in sorted(set(values))]
    return ", ".join(texts) if len(texts) <= _MOST_LISTED else f"{texts[0]} to {texts[-1]}"

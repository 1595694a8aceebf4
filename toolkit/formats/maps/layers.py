"""The features of a map, and the table of positions that its points make."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from wsnlife.core import limits
from wsnlife.core.errors import InputError
from wsnlife.core.validation import number
from wsnlife.formats.benchmarks.words import is_number
from wsnlife.formats.tables.cells import Row, Table
from wsnlife.formats.tables.columns import plain_name
from wsnlife.formats.tables.decimals import StoredNumber
from wsnlife.formats.tables.headings import NAMES, OTHER_NAMES
from wsnlife.notices import warn

MOST_FEATURES = limits.MAX_SENSORS + limits.MAX_TARGETS

_MERCATOR = re.compile(r"pseudo.mercator|web.mercator|\b(3857|3785|900913|102100)$", re.IGNORECASE)
_MERCATOR_RADIUS = 6_378_137.0
_IN_DEGREES = re.compile(r"^\s*GEO[GD]C|CRS:?(84|83|27)h?$|EPSG\b.{0,20}\b4[0-9]{3}$", re.I)
_WKT_UNIT = re.compile(r'UNIT\["(?:[^"]*(met|f[oe]+t))?', re.IGNORECASE)


class Feature(NamedTuple):
    geometry: Any
    """As GeoJSON has it."""
    properties: Mapping[str, Any]


class Layer(NamedTuple):
    features: list[Feature]
    system: str | None
    """The coordinate reference system, by its name or as well-known text."""
    usual_coordinates: str | None = None
    """What x and y are if there is no `system`."""

    @property
    def coordinates(self) -> str | None:
        if self.system is None:
            return self.usual_coordinates
        if _IN_DEGREES.search(self.system) or self._is_mercator:
            return "lon-lat"
        return "plane" if self.system.lstrip().upper().startswith("PROJ") else None

    @property
    def unit(self) -> str | None:
        """Of x and y on a plane."""
        found = _WKT_UNIT.findall(self.system or "") if self.coordinates == "plane" else []
        return {"met": "m", "foot": "ft", "feet": "ft"}.get(found[-1].lower()) if found else None

    @property
    def _is_mercator(self) -> bool:
        return _MERCATOR.search(self.system or "") is not None

    def position(self, given: Any, owner: str) -> tuple[float, ...]:
        """The x, y and any z of a GeoJSON position."""
        if not isinstance(given, list | tuple) or len(given) < 2:
            raise InputError(f"{owner}: a position must be a list of x, y and perhaps z")
        values = [*given[:2], *(z for z in given[2:3] if z is not None)]
        # Some programs write the numbers as text.
        values = [float(v) if isinstance(v, str) and is_number(v) else v for v in values]
        x, y, *z = (number(value, f"{owner}: each coordinate") for value in values)
        if self._is_mercator:
            # A metre of Web Mercator is half a metre on the ground at 60° north.
            x = math.degrees(x / _MERCATOR_RADIUS)
            y = math.degrees(2 * math.atan(math.tanh(y / _MERCATOR_RADIUS / 2)))
        return (x, y, *z)


def geometry_of(binary: bytes | None) -> Any:
    """Well-known binary as a GeoJSON geometry."""
    import shapely

    if binary is None:
        return None
    shape = shapely.from_wkb(binary)
    return None if shape.is_empty else shape.__geo_interface__


def parts(geometry: Any, owner: str, depth: int = 0) -> Iterator[tuple[str, Any]]:
    """The kind, in lower case, and the coordinates of each single shape in a geometry."""
    if geometry is None:
        yield "empty feature", None
        return
    if not isinstance(geometry, Mapping) or not isinstance(geometry.get("type"), str):
        raise InputError(f"{owner}: a geometry must be an object with a type")
    limits.check_count(depth, limits.MAX_NESTING, "nested geometries")
    kind = geometry["type"].lower()
    key = "geometries" if kind == "geometrycollection" else "coordinates"
    inner = geometry.get(key)
    if not isinstance(inner, list | tuple):
        raise InputError(f"{owner}: a {geometry['type']} needs a list of {key}")
    if not inner:
        yield "empty feature", None
    elif kind == "geometrycollection":
        yield from (part for member in inner for part in parts(member, owner, depth + 1))
    elif kind.startswith("multi"):
        yield from ((kind.removeprefix("multi"), member) for member in inner)
    else:
        yield kind, inner


def has_points(layer: Layer) -> bool:
    return any(
        kind == "point" for each in layer.features for kind, _ in parts(each.geometry, "a feature")
    )


def table_of(layer: Layer) -> Table:
    """One row for each point, with its coordinates and its feature's properties."""
    points: list[tuple[int, tuple[float, ...]]] = []
    others: Counter[str] = Counter()
    for at, feature in enumerate(layer.features, start=1):
        for kind, given in parts(feature.geometry, f"feature {at}"):
            if kind == "point":
                points.append((at, layer.position(given, f"feature {at}")))
            else:
                others[kind] += 1
    limits.check_count(len(points), MOST_FEATURES, "points")
    listed = ", ".join(f"{count:,} {kind}{'s' * (count > 1)}" for kind, count in others.items())
    if not points:
        advice = ": give a polygon as --targets area:FILE" if "polygon" in others else ""
        raise InputError(f"there are no points in it{listed and ', only '}{listed}{advice}")
    if others:
        warn(f"only points are sensors or targets: {listed} left out")
    has_z = any(len(point) > 2 and point[2] for _, point in points)
    axes = ("x", "y", "z") if has_z else ("x", "y")
    # The geometry wins over properties that repeat it.
    repeated = {n for f in (*axes, "latitude", "longitude") for n in (*NAMES[f], *OTHER_NAMES[f])}
    keys = dict.fromkeys(key for at, _ in points for key in layer.features[at - 1].properties)
    kept = [key for key in keys if plain_name(key) not in repeated]
    limits.check_count(len(points) * len(kept), limits.MAX_COVERAGE_PAIRS, "cells")
    header = [f"{axis} ({layer.unit})" if layer.unit else axis for axis in axes]
    rows = [Row(0, header + kept)]
    for at, point in points:
        values = [*(*point, None)[: len(axes)], *map(layer.features[at - 1].properties.get, kept)]
        rows.append(Row(at, list(map(cell_of, values))))
    return Table(rows, None, "feature", layer.coordinates)


def cell_of(value: Any) -> str:
    """A stored value as a cell. What is missing, or is neither text nor a number, is empty."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if type(value) in (int, float):
        return "" if value != value else StoredNumber(value)
    # JSON may hold half of a surrogate pair, which could not be written again.
    return (
        str(value).encode(errors="replace").decode().strip() if type(value) in (str, bool) else ""
    )

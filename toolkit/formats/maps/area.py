"""The area of `--targets area`: the bounding box, a rectangle, or the polygons in a file."""

import os
import re
from typing import Any

from wsnlife.core import limits
from wsnlife.core.errors import InputError
from wsnlife.formats.benchmarks.words import is_number
from wsnlife.formats.document import Document
from wsnlife.formats.maps.layers import Feature, Layer, parts
from wsnlife.formats.request import Request
from wsnlife.formats.source import naming, refusing_damage
from wsnlife.formats.tables.position_columns import Layout
from wsnlife.formats.tables.sites import sites_by_kind

_WKT = re.compile(r"\s*(?:SRID=(\d+);)?\s*((?:MULTI)?POLYGON\b.*)", re.IGNORECASE | re.DOTALL)


def is_area(targets: object) -> bool:
    """Whether `targets` asks for an area, by the word or by being a polygon."""
    if isinstance(targets, str):
        return targets.partition(":")[0] == "area"
    return hasattr(targets, "__geo_interface__") or isinstance(targets, dict)


def area_of(request: Request, geographic: bool, unit: str | None) -> Any:
    """The `area` that `with_shapes` takes, in the coordinates of the sensors."""
    targets = request.targets
    if not isinstance(targets, str):
        return targets
    if targets == "area":
        return True
    source = targets.removeprefix("area:")
    numbers = [word.strip() for word in source.split(",")]
    if len(numbers) == 4 and all(map(is_number, numbers)):
        return tuple(map(float, numbers))
    if not os.path.exists(source) and (len(numbers) > 1 or not source or is_number(source)):
        raise InputError(f"--targets takes area, area:X0,Y0,X1,Y1 or area:FILE, not {targets!r}")
    with naming(source):
        layers = _layers(Document.open(source, request.encoding), request.layout(), unit)
        return _union(layers, geographic)


def _layers(document: Document, layout: Layout, unit: str | None) -> dict[str, Layer]:
    import shapely

    if document.layers:
        return document.layers
    if document.is_text and (match := _WKT.match(document.text)):
        with refusing_damage("polygon's text"):
            geometry = shapely.from_wkt(match[2]).__geo_interface__
        return {"": Layer([Feature(geometry, {})], match[1] and f"EPSG:{match[1]}")}
    contents = layout.contents(document.table(layout.is_header))
    ring = [site[1:3] for site in sites_by_kind(contents, "target", unit)["target"]]
    corners = Feature({"type": "Polygon", "coordinates": [ring]}, {})
    return {"": Layer([corners], "CRS84" if contents.geographic else None)}


def _union(layers: dict[str, Layer], geographic: bool) -> Any:
    import shapely

    found = {name: _polygons(layer) for name, layer in layers.items()}
    names = [name for name, polygons in found.items() if polygons]
    if not names:
        raise InputError("there is no polygon in it")
    if len(names) > 1:
        raise InputError(f"the layers {', '.join(names)} all hold polygons: save one by itself")
    layer = layers[names[0]]
    # GeoJSON that names no system is often used for a plane.
    if layer.system is not None and geographic != (layer.coordinates == "lon-lat"):
        raise InputError(
            "the area and the sensors must both be on a plane, or both in latitude and longitude"
        )
    return shapely.union_all(found[names[0]])


def _polygons(layer: Layer) -> list[Any]:
    import shapely

    polygons, corner_count = [], 0
    for at, feature in enumerate(layer.features, start=1):
        owner = f"feature {at}"
        for rings in (given for kind, given in parts(feature.geometry, owner) if kind == "polygon"):
            if not _is_list(rings, 1) or not all(_is_list(ring, 3) for ring in rings):
                raise InputError(f"{owner}: a polygon needs rings of at least 3 corners")
            corner_count += sum(map(len, rings))
            limits.check_count(corner_count, limits.MAX_TARGETS, "or more corners")
            shell, *holes = ([layer.position(p, owner)[:2] for p in ring] for ring in rings)
            polygon = shapely.Polygon(shell, holes)
            if not polygon.is_valid:
                fault = shapely.is_valid_reason(polygon).lower()
                raise InputError(f"{owner}: the polygon is not valid: {fault}")
            polygons.append(polygon)
    return polygons


def _is_list(given: Any, least: int) -> bool:
    return isinstance(given, list | tuple) and len(given) >= least

"""The options with which a file is read, and the formats that each applies to."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from wsnlife.core.errors import InputError
from wsnlife.formats.tables.position_columns import Layout

EACH = "each"
POSITIONS_ONLY = ("targets", "ranges", "energy", "columns", "coordinates")
PLACED = ("geojson", "kml", "gpx", "shapefile", "geopackage", "cooja", "tsplib")
"""The formats that become a table of positions."""
ARRAYS = ("matlab", "numpy")
"""The formats that become a table of positions or a coverage matrix."""

_SUPPLIES = ("battery", "powers")
_CELLS = (*_SUPPLIES, "sheet", "decimal")
FORMATS = {
    "wsnlife": (),
    "neo": (),
    "zones": (),
    "orlib": _SUPPLIES,
    "target-lists": _SUPPLIES,
    "graph": _SUPPLIES,
    "matrix": _CELLS,
    "matrix-by-target": _CELLS,
    **dict.fromkeys(("positions", *PLACED, *ARRAYS), POSITIONS_ONLY + _CELLS),
}
"""Each format, and the options that apply to it beside those that apply to all."""

_ALIASES = {
    **dict.fromkeys(("csv", "tsv", "xlsx"), "positions"),
    **dict.fromkeys(("dimacs", "graphml", "edge-list", "edgelist"), "graph"),
    **dict.fromkeys(("npy", "npz"), "numpy"),
    "json": "wsnlife",
    "kmz": "kml",
    "shp": "shapefile",
    "gpkg": "geopackage",
    "csc": "cooja",
    "tsp": "tsplib",
    "mat": "matlab",
}


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options of `read`, but for the conditions that need nothing from the file."""

    name: str
    encoding: str | None
    sheet: str | None
    columns: Mapping[str, str | int] | None
    decimal: str | None
    coordinates: str | None
    battery: Any
    powers: Any
    energy: str | None
    voltage: Any
    ranges: Any
    angle: float | None
    directions: int | str | None
    targets: Any
    drop_unreachable: bool
    radio_range: Any
    has_barrier: bool = False
    has_traffic: bool = False

    @property
    def each_reports(self) -> bool:
        """Whether each sensor watches just the target with its own id, and so needs no range."""
        return isinstance(self.targets, str) and self.targets == EACH

    def layout(self) -> Layout:
        return Layout(self.columns, self.decimal, self.coordinates)

    def given(self, options: tuple[str, ...]) -> list[str]:
        return [option for option in options if getattr(self, option) is not None]

    def check_applies(self, format: str) -> None:
        for option in self.given(FORMATS["positions"]):
            if option not in FORMATS[format]:
                flag = "--column" if option == "columns" else f"--{option}"
                raise InputError(f"{flag} does not apply to the {format} format")


def format_called(name: str) -> str:
    chosen = _ALIASES.get(name.lower(), name.lower())
    if chosen not in FORMATS:
        raise InputError(f"there is no input format {name!r}, only {', '.join(FORMATS)}")
    return chosen

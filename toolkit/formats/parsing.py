"""Hands a document, with the user's options, to the parser of its format."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from numpy.typing import ArrayLike

from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.core.validation import non_negative
from wsnlife.formats.benchmarks.neo import instance_from_neo, looks_like_neo
from wsnlife.formats.benchmarks.orlib import parse_orlib
from wsnlife.formats.benchmarks.target_lists import parse_target_lists
from wsnlife.formats.benchmarks.zones import parse_zones
from wsnlife.formats.document import Document
from wsnlife.formats.native.instance_json import instance_from_dict
from wsnlife.formats.recognition import likely_formats, only_reading
from wsnlife.formats.source import FilePath, naming, within
from wsnlife.formats.tables import positions
from wsnlife.formats.tables.equipment import Equipment
from wsnlife.formats.tables.matrix import is_matrix_header, looks_like_matrix, parse_matrix
from wsnlife.formats.tables.position_columns import Layout

_POSITIONS_ONLY = ("targets", "ranges", "powers", "energy", "columns")
_CELL_OPTIONS = ("battery", "sheet", "decimal")
FORMATS = {
    "wsnlife": (),
    "neo": (),
    "zones": (),
    "orlib": ("battery",),
    "target-lists": ("battery",),
    "matrix": _CELL_OPTIONS,
    "matrix-by-target": _CELL_OPTIONS,
    "positions": _POSITIONS_ONLY + _CELL_OPTIONS,
}
"""Each format, and the options that apply to it."""

_ALIASES = {"json": "wsnlife", **dict.fromkeys(("csv", "tsv", "xlsx"), "positions")}


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options of `read`. A file of targets is already opened."""

    name: str
    targets: str | tuple[FilePath, Document] | None
    ranges: ArrayLike | None
    powers: ArrayLike | None
    energy: str | None
    battery: float | None
    columns: Mapping[str, str | int] | None
    sheet: str | None
    decimal: str | None
    radio_range: float | None

    def given(self, options: tuple[str, ...]) -> list[str]:
        return [option for option in options if getattr(self, option) is not None]


def parse_instance(document: Document, format: str | None, request: Request) -> Instance:
    if request.battery is not None:
        non_negative(request.battery, "--battery")
    if format is not None:
        chosen = _ALIASES.get(format.lower(), format.lower())
        if chosen not in FORMATS:
            raise InputError(f"there is no input format {format!r}, only {', '.join(FORMATS)}")
        return _parse(document, request, chosen, is_certain=True)
    if document.is_json:
        return _parse(document, request, "neo" if looks_like_neo(document.content) else "wsnlife")
    layout = Layout(request.columns)
    if document.sheets:
        has_positions = request.given(_POSITIONS_ONLY) or document.sheets_with(layout.is_header)
        is_matrix = not has_positions and any(map(looks_like_matrix, document.sheets.values()))
        return _parse(document, request, "matrix" if is_matrix else "positions")
    candidates = likely_formats(document.text, layout)
    if request.given(_POSITIONS_ONLY) and (
        request.columns or "positions" in candidates or not {"zones", "orlib"} & {*candidates}
    ):
        candidates = ["positions"]
    return only_reading(candidates, partial(_parse, document, request))


def _parse(document: Document, request: Request, format: str, is_certain: bool = False) -> Instance:
    for option in request.given(FORMATS["positions"]):
        if option not in FORMATS[format]:
            flag = "--column" if option == "columns" else f"--{option}"
            raise InputError(f"{flag} does not apply to the {format} format")
    name, battery = request.name, 1.0 if request.battery is None else request.battery
    match format:
        case "wsnlife":
            instance = instance_from_dict(document.content, name)
        case "neo":
            instance = instance_from_neo(document.content, name)
        case "zones":
            instance = parse_zones(document.text, name)
        case "orlib":
            instance = parse_orlib(document.text, name, battery)
        case "target-lists":
            instance = parse_target_lists(document.text, name, battery)
        case "positions":
            return _positions(document, request)
        case _:
            row_kind = "target" if format == "matrix-by-target" else "sensor"
            table = document.table(is_matrix_header, request.sheet)
            certain_kind = row_kind if is_certain else None
            instance = parse_matrix(table, name, certain_kind, request.battery, request.decimal)
    return instance.with_conditions(radio_range=request.radio_range)


def _positions(document: Document, request: Request) -> Instance:
    layout = Layout(request.columns, request.decimal)
    survey = _survey(document, layout, "sensor", request.sheet)
    if isinstance(request.targets, str):
        survey = positions.with_targets(survey, request.targets)
    elif request.targets is not None:
        path, targets_document = request.targets
        with naming(path):
            targets = _survey(targets_document, layout, "target")
        survey = positions.with_targets(survey, targets)
    elif not survey.targets and document.sheet_called("targets"):
        survey = positions.with_targets(survey, _survey(document, layout, "target"))
    layout.check_all_found()
    equipment = Equipment(
        ranges=request.ranges, powers=request.powers, energy=request.energy, battery=request.battery
    )
    return positions.instance_from_survey(survey, request.name, equipment, request.radio_range)


def _survey(
    document: Document, layout: Layout, kind: str, sheet: str | None = None
) -> positions.Survey:
    sheet = sheet or document.sheet_called(f"{kind}s")
    table = document.table(layout.is_header, sheet)
    with within(sheet and f"sheet {sheet}"):
        return positions.survey_of(table, layout, kind)

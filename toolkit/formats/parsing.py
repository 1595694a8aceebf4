"""Hands a document, with the user's options, to the parser of its format."""

import os
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.core.views import first_names
from wsnlife.formats.benchmarks.neo import instance_from_neo
from wsnlife.formats.benchmarks.orlib import parse_orlib
from wsnlife.formats.benchmarks.target_lists import parse_target_lists
from wsnlife.formats.benchmarks.zones import parse_zones
from wsnlife.formats.document import Document
from wsnlife.formats.frame import Frame
from wsnlife.formats.maps.area import is_area, system_in
from wsnlife.formats.native.instance_json import instance_from_dict
from wsnlife.formats.recognition import UNRECOGNISED, likely_formats, only_reading
from wsnlife.formats.request import ARRAYS, FORMATS, PLACED, POSITIONS_ONLY, Request, format_called
from wsnlife.formats.signatures import foreign_text
from wsnlife.formats.source import FileError, FilePath, naming, within
from wsnlife.formats.systems import System
from wsnlife.formats.tables import positions
from wsnlife.formats.tables.matrix import looks_like_matrix, parse_matrix
from wsnlife.formats.tables.matrix_parts import is_matrix_header
from wsnlife.formats.tables.position_columns import Layout
from wsnlife.formats.tables.positions import Survey
from wsnlife.formats.tables.row_count import check_row_count
from wsnlife.formats.tables.supplies import supplied
from wsnlife.notices import held_warnings


class Parsed(NamedTuple):
    instance: Instance
    format: str
    survey: Survey | None = None
    """For positions: the table's bases and its unit of length are still to be applied."""


def parse_instance(document: Document, format: str | None, request: Request) -> Parsed:
    declared = document.format
    if format is not None:
        chosen = format_called(format)
        if chosen in (*PLACED, *ARRAYS) and chosen != declared:
            seems = declared or "plain text"
            raise InputError(f"this seems to be {seems} and not {chosen}: leave out --format")
        return _parse(document, request, chosen, is_certain=True)
    if declared in ("wsnlife", "neo") and not _is_as_guessed(document, request, declared):
        keys = first_names([key[:40] for key in document.content]) or "none"
        raise InputError(f"{UNRECOGNISED}. It is JSON, whose keys are {keys}")
    if declared is not None:
        return _parse(document, request, declared)
    candidates = likely = likely_formats(document.text, request.layout())
    if request.given(POSITIONS_ONLY):
        may_be_table = request.columns or "positions" in likely
        counted = [name for name in likely if name in ("zones", "orlib")]
        if may_be_table or not any(_is_as_guessed(document, request, name) for name in counted):
            candidates = ["positions"]
    try:
        if not candidates:
            top = document.text.strip()[:200].partition("\n")[0]
            raise InputError(
                f"{UNRECOGNISED}. It begins {top!r}. For a table of positions name its columns, "
                "as in --column x=NAME --column y=NAME"
            )
        return only_reading(candidates, partial(_parse, document, request))
    except FileError:
        raise
    except InputError as error:
        if advice := foreign_text(document.text):
            raise InputError(f"this seems to be {advice}") from None
        is_table = request.columns or not {"positions", "matrix", "graph"}.isdisjoint(likely)
        if candidates != likely and not is_table:
            raise InputError(f"{error}. Otherwise {UNRECOGNISED}") from None
        raise


def _is_as_guessed(document: Document, request: Request, format: str) -> bool:
    """Whether a file is of a format that has no signature, and that its options may deny."""
    if document.is_json and "wsnlife" in str(document.content.get("format")):
        return True
    if not request.given(POSITIONS_ONLY):
        return not {"format", "sensors", "targets"}.isdisjoint(document.content)
    left_out: dict[str, Any] = dict.fromkeys(FORMATS["positions"])
    with suppress(InputError), held_warnings():
        _parse(document, replace(request, **left_out), format)
        return True
    return False


def survey_in(
    document: Document,
    layout: Layout,
    kind: str,
    sheet: str | None = None,
    beside: Frame | None = None,
    assumed: System | None = None,
) -> Survey:
    """The sites of a document, which are of this kind unless it says otherwise."""
    sheet = sheet or document.sheet_called(f"{kind}s")
    if not document.sheets:
        check_row_count(document.text, layout, kind)
    table = document.table(layout.is_header, sheet)
    with within(sheet and f"{document.part} {sheet}"):
        return positions.survey_of(table, layout, kind, beside, assumed)


def _parse(document: Document, request: Request, format: str, is_certain: bool = False) -> Parsed:
    if format in ("workbook", *ARRAYS):
        format, is_certain = "matrix" if _holds_matrix(document, request) else "positions", False
    request.check_applies(format)
    name, rows = request.name, None
    shown = document.format if document.format in (*PLACED, *ARRAYS) else format
    match format:
        case "wsnlife":
            return Parsed(instance_from_dict(document.content, name), format)
        case "neo":
            return Parsed(instance_from_neo(document.content, name), format)
        case "zones":
            return Parsed(parse_zones(document.text, name), format)
        case "orlib":
            instance = parse_orlib(document.text, name)
        case "target-lists":
            instance = parse_target_lists(document.text, name)
        case "graph":
            from wsnlife.formats.graphs.network import parse_graph

            instance, rows = parse_graph(document.text, name)
        case "matrix" | "matrix-by-target":
            if not document.sheets:
                check_row_count(document.text, None, "sensor")
            table = document.table(is_matrix_header, request.sheet)
            row_kind = "target" if format == "matrix-by-target" else "sensor"
            certain_kind = row_kind if is_certain else None
            instance, rows = parse_matrix(table, name, certain_kind, request.decimal)
        case _:
            survey = _survey(document, request)
            return Parsed(positions.instance_from_survey(survey, request), shown, survey)
    return Parsed(supplied(instance, rows, request.battery, request.powers, request.voltage), shown)


def _holds_matrix(document: Document, request: Request) -> bool:
    title = request.sheet and document.sheet_called(request.sheet)
    titles = [title] if title else list(document.sheets)
    placed = document.sheets_with(request.layout().is_header)
    if request.given(POSITIONS_ONLY) or any(title in placed for title in titles):
        return False
    return any(looks_like_matrix(document.sheets[title]) for title in titles)


def _opened(path: FilePath, request: Request) -> Document:
    document = Document.open(path, request.encoding)
    document.check_site_count()
    return document


def _other_file(request: Request) -> tuple[Document | None, System | None]:
    """The file of the targets or of the area, if there is one, and the system that it states."""
    path = request.targets
    if not isinstance(path, str | os.PathLike) or positions.is_rule(path):
        return None, None
    if not is_area(path):
        with naming(path):
            document = _opened(path, request)
            return document, system_in(document)
    path = str(path).partition(":")[2]
    if not os.path.isfile(path):
        return None, None
    # The area is read later, and gives its warnings then.
    with naming(path), held_warnings():
        return None, system_in(Document.open(path, request.encoding))


def _survey(document: Document, request: Request) -> Survey:
    layout, source = request.layout(), request.targets
    own_sheet = None
    if isinstance(source, str) and not os.path.exists(source) and not positions.is_rule(source):
        own_sheet = document.sheet_called(source)
    others = [title for title in document.sheets if title != own_sheet]
    sheet = request.sheet or (others[0] if own_sheet and len(others) == 1 else None)
    other, assumed = (None, None) if own_sheet else _other_file(request)
    survey = survey_in(document, layout, "sensor", sheet, None, assumed)
    if is_area(source):
        # The sensors' own sites stand in until the area replaces them.
        survey = positions.with_targets(survey, positions.OWN_SITES)
    elif positions.is_rule(source):
        survey = positions.with_targets(survey, source)
    elif own_sheet or (source is None and not survey.targets and document.sheet_called("targets")):
        targets = survey_in(document, layout, "target", own_sheet, survey.frame)
        survey = positions.with_targets(survey, targets)
    elif source is not None:
        if other is None:
            raise InputError(f"targets must be a file, a rule or a polygon, not {source!r}")
        with naming(source):
            targets = survey_in(other, layout, "target", None, survey.frame)
        survey = positions.with_targets(survey, targets)
    layout.check_all_found()
    if request.directions is not None and "direction" in survey.headings:
        raise InputError("the table has its own directions: --column direction= ignores them")
    return survey

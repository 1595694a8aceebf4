"""Tells the format of a file from its content."""

from collections.abc import Callable, Sequence

from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.formats.benchmarks.orlib import looks_like_orlib
from wsnlife.formats.benchmarks.target_lists import looks_like_target_lists
from wsnlife.formats.benchmarks.zones import looks_like_zones
from wsnlife.formats.source import held_warnings, warn
from wsnlife.formats.tables.cells import SAMPLE_ROWS, Table, split_table
from wsnlife.formats.tables.columns import find_header
from wsnlife.formats.tables.matrix import is_matrix_header, looks_like_matrix
from wsnlife.formats.tables.position_columns import Layout, is_bare_positions


def likely_formats(text: str, layout: Layout) -> list[str]:
    """The formats that the top of a text, other than JSON, looks like. The likeliest is first."""
    as_positions = _top(text, layout.is_header)
    if find_header(as_positions, layout.is_header) is not None:
        return ["positions"]
    signs = {
        "zones": looks_like_zones(text),
        "matrix": looks_like_matrix(_top(text, is_matrix_header)),
        "positions": is_bare_positions(as_positions),
        "orlib": looks_like_orlib(text),
        "target-lists": looks_like_target_lists(text),
    }
    if len(as_positions.rows) < 4:
        # So few pairs of numbers are more likely the start of another format.
        signs["positions"] = signs.pop("positions")
    return [name for name, holds in signs.items() if holds]


def only_reading(candidates: Sequence[str], parse: Callable[[str], Instance]) -> Instance:
    """The instance, if the whole file is valid in just one of the formats that it looks like."""
    if not candidates:
        raise InputError(
            "the format is not recognised: give --format to learn what is amiss, or for a table "
            "of positions name its columns, as in --column x=NAME --column y=NAME"
        )
    if candidates == ["positions"]:
        return parse("positions")
    readings: dict[str, tuple[Instance, list[str]]] = {}
    faults = []
    for name in candidates:
        try:
            with held_warnings() as warnings:
                readings[name] = parse(name), warnings
        except InputError as error:
            faults.append(error if name == "positions" else InputError(f"{error} (read as {name})"))
    if not readings:
        raise faults[0]
    # Nearly any text is valid as target lists, a damaged file of another format included.
    rivals = [name for name in candidates if name != "positions"]
    if len(readings) > 1 or ("target-lists" in readings and len(rivals) > 1):
        possible = readings if len(readings) > 1 else rivals
        raise InputError(f"this could be {' or '.join(possible)}: give --format")
    ((name, (instance, warnings)),) = readings.items()
    if name == "target-lists" and "positions" in candidates:
        warnings.append("read as target-lists; a table of positions needs --ranges and --targets")
    for message in warnings:
        warn(message)
    return instance


def _top(text: str, is_header: Callable[[Sequence[str]], bool]) -> Table:
    try:
        return split_table(text, is_header, SAMPLE_ROWS)
    except InputError:
        # The header may be sound although a quote below it is not.
        return split_table(text.replace('"', "")[:100_000], is_header, SAMPLE_ROWS)

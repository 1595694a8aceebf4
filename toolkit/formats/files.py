"""Reads and writes instance and result files."""

from collections.abc import Mapping
from pathlib import Path

from numpy.typing import ArrayLike

from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.core.result import Result
from wsnlife.formats.document import Document
from wsnlife.formats.native.instance_json import instance_to_dict
from wsnlife.formats.native.json_text import json_text
from wsnlife.formats.native.result_json import result_from_dict
from wsnlife.formats.output import write_atomically
from wsnlife.formats.parsing import Request, parse_instance
from wsnlife.formats.source import FilePath, naming, read_bytes
from wsnlife.formats.tables.positions import is_rule


def read(
    path: FilePath,
    *,
    format: str | None = None,
    encoding: str | None = None,
    battery: float | None = None,
    radio_range: float | None = None,
    targets: FilePath | None = None,
    ranges: ArrayLike | None = None,
    powers: ArrayLike | None = None,
    energy: str | None = None,
    columns: Mapping[str, str | int] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Instance:
    """Read an instance in any format, which is recognised from the content unless it is given.

    `battery` is for the sensors that the file gives none. `radio_range` adds a radio, whose base
    is a table's row of that kind, if it has one.

    A table of positions takes `targets` (a file, "grid:SPACING" or "sensors"), the `ranges` of the
    levels, and their `powers` or an `energy` model ("linear" or "quadratic"). `columns` maps a
    field to the name or number of its column, `sheet` names a workbook's sheet, and `decimal`
    ("point" or "comma") settles numbers such as 1,234.
    """
    with naming(path):
        document = Document(read_bytes(path), encoding)
        request = Request(
            name=Path(path).stem,
            targets=None if targets is None else _rule_or_file(targets, encoding),
            ranges=ranges,
            powers=powers,
            energy=energy,
            battery=battery,
            columns=columns or None,
            sheet=sheet,
            decimal=decimal,
            radio_range=radio_range,
        )
        return parse_instance(document, format, request)


def read_result(path: FilePath) -> Result:
    """Read a result file. `verify` checks it against its instance."""
    with naming(path):
        return result_from_dict(Document(read_bytes(path)).content)


def write(instance_or_result: Instance | Result, path: FilePath) -> None:
    """Write an instance or a result as JSON. A failure leaves any earlier file as it was."""
    write_atomically(path, file_text(instance_or_result))


def file_text(instance_or_result: Instance | Result) -> str:
    """The text that `write` writes."""
    if isinstance(instance_or_result, Instance):
        return json_text(instance_to_dict(instance_or_result))
    if isinstance(instance_or_result, Result):
        return json_text(instance_or_result.to_dict())
    kind = type(instance_or_result).__name__
    raise InputError(f"write takes an Instance or a Result, not {kind}")


def _rule_or_file(targets: FilePath, encoding: str | None) -> str | tuple[FilePath, Document]:
    if is_rule(targets):
        return str(targets)
    with naming(targets):
        return targets, Document(read_bytes(targets), encoding)

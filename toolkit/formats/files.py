"""Reads and writes instance and result files."""

from pathlib import Path
from typing import Any

from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.core.result import Result
from wsnlife.formats.instance_json import instance_from_dict, instance_to_dict
from wsnlife.formats.json_text import is_json, json_text, parse_json
from wsnlife.formats.neo import instance_from_neo, looks_like_neo
from wsnlife.formats.output import write_atomically
from wsnlife.formats.result_json import result_from_dict
from wsnlife.formats.source import FilePath, decode, naming, read_bytes
from wsnlife.formats.zones import parse_zones


def read(
    path: FilePath, *, format: str | None = None, encoding: str | None = None, **table: Any
) -> Instance:
    """Read an instance."""
    with naming(path):
        text, name = decode(read_bytes(path), encoding), Path(path).stem
        if not is_json(text):
            return parse_zones(text, name)
        content = parse_json(text)
        return (instance_from_neo if looks_like_neo(content) else instance_from_dict)(content, name)


def read_result(path: FilePath) -> Result:
    """Read a result file. `verify` checks it against its instance."""
    with naming(path):
        return result_from_dict(parse_json(decode(read_bytes(path))))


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

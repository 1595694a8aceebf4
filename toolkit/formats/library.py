"""The library as it is installed: its networks, and the table of their values."""

import json
import os
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path

from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.core.parameters import suggestion
from wsnlife.formats.native.instance_json import instance_from_dict
from wsnlife.formats.source import FilePath

PREFIX = "library:"
LIBRARY_FORMAT = "library"
"""The `source_format` of a network that was read as `library:NAME`."""
TABLE_NAME = "values.jsonl"


@dataclass(frozen=True, kw_only=True)
class LibraryEntry:
    """A network of the library. Its optimum lies from `lifetime` to `upper_bound`."""

    name: str
    set: str
    sensors: int
    targets: int
    rounds: bool
    """Whether its values are for whole rounds of length 1, or for continuous time."""
    lifetime: float
    """The best known."""
    upper_bound: float
    proven: bool
    min_target_bound: float
    lifetime_from: str
    """The run that found the schedule, or the credit of whoever submitted it."""
    bound_from: str


def library(name: str | None = None, *, open: bool = False) -> tuple[LibraryEntry, ...]:
    """List the networks of the library, which `read("library:NAME")` reads, with their values.

    Parameters
    ----------
    name
        A set or a network. By default, all.
    open
        Whether to list only those whose optimum is not proven.

    Returns
    -------
    tuple of LibraryEntry

    Raises
    ------
    InputError
        If no set or network has this name.
    """
    return selected(_installed(), name, open)


def selected(
    table: dict[str, LibraryEntry], name: str | None, only_open: bool = False
) -> tuple[LibraryEntry, ...]:
    name = name and name.removeprefix(PREFIX)
    entries = [entry for entry in table.values() if name in (None, entry.name, entry.set)]
    if not entries:
        sets = dict.fromkeys(entry.set for entry in table.values())
        raise InputError(
            f"the library has no {name!r}{suggestion(str(name), [*table, *sets])}; its sets are "
            f"{', '.join(sets)}, and `wsnlife library` lists their networks"
        )
    return tuple(entry for entry in entries if not (only_open and entry.proven))


def one_entry(table: dict[str, LibraryEntry], name: str) -> LibraryEntry:
    first = selected(table, name)[0]
    if first.name != name.removeprefix(PREFIX):
        raise InputError(f"that is a set: name one of its networks, such as {PREFIX}{first.name}")
    return first


def is_in_library(path: FilePath) -> bool:
    """A file that really has such a name comes first."""
    return str(path).startswith(PREFIX) and not os.path.exists(path)


def installed_file(name: FilePath) -> Path:
    return _folder() / f"{one_entry(_installed(), str(name)).name}.json"


def is_meant_for_rounds(instance: Instance) -> bool:
    """The time model where none is asked for: a library network's own, and else continuous."""
    entry = _installed().get(instance.name) if instance.source_format == LIBRARY_FORMAT else None
    return entry is not None and entry.rounds


def stored_values(instance: Instance, whole_round: float | None) -> LibraryEntry | None:
    """Only for the very network, with its own conditions and time model, and with no rules."""
    entry = _installed().get(instance.name)
    if entry is None or whole_round != (1 if entry.rounds else None):
        return None
    stored = instance_from_dict(json.loads(installed_file(entry.name).read_bytes()))
    return entry if instance == stored else None


def read_table(folder: Path) -> dict[str, LibraryEntry]:
    lines = (folder / TABLE_NAME).read_bytes().splitlines()
    return {content["name"]: LibraryEntry(**content) for content in map(json.loads, lines)}


@cache
def _installed() -> dict[str, LibraryEntry]:
    return read_table(_folder())


def _folder() -> Path:
    return Path(str(files("wsnlife.networks") / TABLE_NAME)).parent

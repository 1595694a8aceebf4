"""Digests of everything that decides a run's answer, so that an old one is never served."""

import ast
import hashlib
import importlib
import json
import os
import re
import site
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from wsnlife.catalogue.commands import is_outside, named_files
from wsnlife.core.plugins import load_function
from wsnlife.core.version import VERSION
from wsnlife.study.jobs import Job

_SOLVING_CODE = ("catalogue", "colgen", "core", "covers", "heuristics", "models", "solving")
_FUNCTION_NAME = re.compile(r"[\w.]+:[\w.]+")


class OwnCode(NamedTuple):
    """The source of a user's functions."""

    digest: str
    files: Mapping[str, bytes]
    """What is not installed, by path from its import root. A cluster's workers are sent these."""


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]


@cache
def package_digest() -> str:
    """The solvers' source, because two installs from a repository can share a version number."""
    files = {
        f"{name}/{path}": text
        for name in _SOLVING_CODE
        for path, text in _files_of(_location(f"wsnlife.{name}")).items()
    }
    return digest([VERSION, _digest_of_files(files)])


def own_code(method: str, parameters: Mapping[str, Any]) -> OwnCode:
    """The modules that a method names as `module:function`, and their neighbours they import."""
    installed: dict[str, bytes] = {}
    loose: dict[str, bytes] = {}
    sites = [Path(folder) for folder in (*site.getsitepackages(), site.getusersitepackages())]
    texts = () if is_outside(method) else _texts([method, *parameters.values()])
    for name in filter(_FUNCTION_NAME.fullmatch, texts):
        top = re.split(r"[.:]", name)[0]
        load_function(name)
        if top == "wsnlife" or top in sys.stdlib_module_names:
            continue
        place = _location(top)
        if any(place.is_relative_to(folder) for folder in sites):
            installed |= _files_of(place)
        else:
            _add_with_imports(place, loose)
    return OwnCode(_digest_of_files(installed | loose), loose)


def tied_to_files(job: Job, network_name: str) -> Job:
    """The job, with a key that also covers the files of its program or its stored schedule."""
    if not is_outside(job.method):
        return job
    paths = named_files(job.method, job.parameters["folder"], network_name, job.seed)
    readable = (os.path.realpath(path) for path in paths if os.access(path, os.R_OK))
    contents = [_file_digest(it, os.path.getmtime(it), os.path.getctime(it)) for it in readable]
    return replace(job, key=digest([job.key, contents]))


@cache
def _file_digest(path: str, *_times: float) -> str:
    """Kept while the file's times are the same, since a program is large and has many runs."""
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _texts(values: Iterable[Any]) -> Iterator[str]:
    for value in values:
        if isinstance(value, str):
            yield value
        elif isinstance(value, list):
            yield from _texts(value)


def _location(module_name: str) -> Path:
    """A module's file, or a package's folder."""
    module = importlib.import_module(module_name)
    return Path(next(iter(getattr(module, "__path__", ())), None) or str(module.__file__))


def _files_of(place: Path) -> dict[str, bytes]:
    paths = place.rglob("*.py") if place.is_dir() else [place]
    return {path.relative_to(place.parent).as_posix(): path.read_bytes() for path in paths}


def _add_with_imports(place: Path, files: dict[str, bytes]) -> None:
    added = {path: text for path, text in _files_of(place).items() if path not in files}
    files |= added
    for name in {name for text in added.values() for name in _imported_names(text)}:
        for neighbour in (place.parent / name, place.parent / f"{name}.py"):
            if neighbour.exists() and name != "wsnlife":
                _add_with_imports(neighbour, files)


def _imported_names(source: bytes) -> Iterator[str]:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):  # A file that cannot be imported imports nothing.
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and node.level == 0:
            yield node.module.partition(".")[0]


def _digest_of_files(files: Mapping[str, bytes]) -> str:
    return digest(
        {
            path: hashlib.sha256(text.replace(b"\r\n", b"\n")).hexdigest()
            for path, text in files.items()
        }
    )

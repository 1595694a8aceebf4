"""The text of the methods `run:COMMAND` and `stored:PATTERN`. Nothing here runs a program."""

import os
import re
import shlex
import shutil
import sys
from collections import Counter
from collections.abc import Iterable, Mapping
from importlib.machinery import PathFinder
from pathlib import Path, PureWindowsPath
from typing import Any

from wsnlife.core.errors import InputError

_PREFIXES = ("run:", "stored:")
_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_FUNCTION = re.compile(r"[\w.]+:[^\W\d][\w.]*")
_LABEL_LENGTH = 40


def is_outside(method: object) -> bool:
    """Whether it is a program or a stored schedule. A user's `run.py` keeps its `run:function`."""
    if not isinstance(method, str) or not method.startswith(_PREFIXES):
        return False
    kind, _, rest = method.partition(":")
    if not _FUNCTION.fullmatch(method) or os.path.isfile(rest):
        return True
    module = PathFinder.find_spec(kind, [*sys.path, os.getcwd()])
    return module is None or module.origin is None


def words_of(method: str) -> list[str]:
    """A command's words, split as a shell would; or a pattern, as the only word."""
    kind, _, text = method.partition(":")
    if not text.strip():
        raise InputError(f"{kind}: needs {'a command' if kind == 'run' else 'a path'} after it")
    try:
        escaped = text.replace("\\", "\\\\") if os.name == "nt" else text
        return shlex.split(escaped) if kind == "run" else [text]
    except ValueError as error:
        raise InputError(f"{method}: {str(error).lower()}") from None


def filled(word: str, values: Mapping[str, object]) -> str:
    """In one pass, so that braces inside a value stay text."""
    return _PLACEHOLDER.sub(lambda found: str(values.get(found[1], found[0])), word)


def stored_path(method: str, folder: str, name: str, seed: int) -> str | None:
    """None if the network's name would lead out of the folder."""
    (pattern,) = words_of(method)
    path = PureWindowsPath(name)  # It knows both kinds of slash.
    if "{name}" in pattern and (path.anchor or not path.parts or ".." in path.parts):
        return None
    return os.path.join(folder, filled(pattern, {"name": name, "seed": seed}))


def named_files(method: str, folder: str, name: str, seed: int) -> list[str]:
    """The files that decide a run's answer, as far as the method's text shows them."""
    if method.startswith("stored:"):
        return list(filter(os.path.isfile, [stored_path(method, folder, name, seed) or ""]))
    words = [filled(word, {"name": name, "seed": seed}) for word in words_of(method)]
    values = [word.partition("=")[2] for word in words]
    matlab = [f"{call}.m" for word in words for call in re.findall(r"(\w+)\(", word)]
    named = dict.fromkeys([shutil.which(words[0]) or words[0], *words, *values, *matlab])
    # A log changes with every run, and the study could then never resume.
    paths = (os.path.join(folder, word) for word in named if not word.endswith(".log"))
    return list(filter(os.path.isfile, paths))


def started_from(folder: Path, choice: Any) -> Any:
    """A study file's method, with its relative paths starting from that file's folder."""
    table: dict[str, Any] = {"name": choice} if isinstance(choice, str) else choice
    if not is_outside(table["name"]):
        return choice
    parameters = table.get("parameters", {})
    start = (folder / str(parameters.get("folder", ""))).resolve()
    return {"label": table["name"], **table, "parameters": parameters | {"folder": str(start)}}


def split_methods(text: str, known: Iterable[str]) -> list[str]:
    """A comma ends a command only outside quotes, and before another method."""
    names: list[str] = []
    for piece in text.split(","):
        name = piece.strip()
        is_method = name in ("", *known) or name.startswith(_PREFIXES) or _FUNCTION.fullmatch(name)
        if names and is_outside(names[-1].strip()) and not (is_method and _is_whole(names[-1])):
            names[-1] += f",{piece}"
        else:
            names.append(piece)
    return [name.strip() for name in names if name.strip()]


def _is_whole(method: str) -> bool:
    try:
        return bool(words_of(method.strip()))
    except InputError:
        return False


def short_name(method: str) -> str:
    """A command without its folders and placeholders. Any other method keeps its name."""
    if not method.startswith("run:") or not _is_whole(method):
        return method
    words = (os.path.basename(word) for word in words_of(method))
    text = " ".join(word for word in words if not _PLACEHOLDER.fullmatch(word))
    return f"run:{text[:_LABEL_LENGTH]}" + ("…" if len(text) > _LABEL_LENGTH else "")


def short_names(methods: Iterable[str]) -> dict[str, str]:
    """For a table. Methods that would look alike keep their whole text."""
    short = {method: short_name(method) for method in methods}
    uses = Counter(short.values())
    return {method: name if uses[name] == 1 else method for method, name in short.items()}

"""The programs as LP or MPS text, whose optimum is the lifetime in the instance's units."""

import re
import tempfile
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pyomo.environ as pyo  # Importing all of it registers the writers.
from pyomo.opt import WriterFactory

from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.models.building import integer_model, packing_model

FORMATS = ("lp", "mps")

# Some solvers read names of at most 100 characters.
_LONGEST_ID = 40


def integer_program_text(
    instance: Instance, format: str, *, round_length: float | None = None, plain: bool = False
) -> str:
    """The program of `ip`, in continuous time unless there is a `round_length`."""
    _check_format(format)
    return _text(instance, integer_model(instance, round_length, plain), format)


def packing_program_text(
    instance: Instance, covers: Iterable[Any], format: str, *, round_length: float | None = None
) -> str:
    """The packing LP over `covers`, each a slot or a level by sensor id; integer in rounds."""
    _check_format(format)
    return _text(instance, packing_model(instance, covers, round_length), format)


def _check_format(format: str) -> None:
    if format not in FORMATS:
        raise InputError(f"a program's format is {' or '.join(FORMATS)}, not {format!r}")


def _text(instance: Instance, model: Any, format: str) -> str:
    ids = {
        "sensors": _safe([sensor.id for sensor in instance.sensors]),
        "targets": _safe([target.id for target in instance.targets]),
    }
    by_number = pyo.TextLabeler()

    def label(item: Any) -> str:
        family = item.parent_component()
        if family.doc not in ids:
            return str(by_number(item))
        number, *level = item.index() if isinstance(item.index(), tuple) else [item.index()]
        index = ".".join([ids[family.doc][number - 1], *map(str, level)])
        return f"{by_number(family)}({index})"

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"program.{format}")
        WriterFactory(format)(model, str(path), lambda _: True, {"labeler": label})
        return path.read_text()


def _safe(ids: Sequence[str]) -> list[str]:
    """In letters, digits and underscores. Those that then look alike also get their number."""
    unaccented = [re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", it)) for it in ids]
    plain = [re.sub("[^A-Za-z0-9]", "_", name)[:_LONGEST_ID] for name in unaccented]
    uses = Counter(plain)
    return [name if uses[name] == 1 else f"{name}#{at}" for at, name in enumerate(plain, start=1)]

"""The programs as LP or MPS text, whose optimum is the lifetime in the instance's units."""

import tempfile
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyomo.environ  # noqa: F401  (registers the writers)
from pyomo.opt import WriterFactory

from wsnlife.core.deadline import Deadline
from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.covers.flatten import flatten
from wsnlife.covers.min_target import min_target_bound
from wsnlife.covers.reachability import why_impossible
from wsnlife.models.horizon import Horizon, usable_options
from wsnlife.models.packing import build_packing
from wsnlife.models.pool import pool_covers
from wsnlife.models.program import build_program

FORMATS = ("lp", "mps")


def integer_program_text(
    instance: Instance, format: str, *, round_length: float | None = None, plain: bool = False
) -> str:
    """The program of `ip`, in continuous time unless there is a `round_length`."""
    _check_format(format)
    problem = flatten(instance)
    if obstacle := why_impossible(instance, problem, round_length):
        raise InputError(f"there is no program to export: {obstacle}")
    ceiling = min_target_bound(problem, round_length).value
    horizon = Horizon(usable_options(problem, round_length, plain)[0], False, ceiling)
    if round_length is not None:
        horizon = replace(horizon, rounds=True, round_length=round_length)
    horizon.check_size()
    model = build_program(horizon, Deadline(), plain=plain)
    return _text(model, horizon.unit / horizon.weight, format)


def packing_program_text(
    instance: Instance, covers: Iterable[Any], format: str, *, round_length: float | None = None
) -> str:
    """The packing LP over `covers`, each a slot or a level by sensor id; integer in rounds."""
    _check_format(format)
    problem, _, usable = pool_covers(instance, flatten(instance), covers, round_length)
    if not usable:
        raise InputError("there is no program to export: no cover can run")
    model, _, worth = build_packing(problem, usable, round_length)
    return _text(model, worth, format)


def _check_format(format: str) -> None:
    if format not in FORMATS:
        raise InputError(f"a program's format is {' or '.join(FORMATS)}, not {format!r}")


def _text(model: Any, time_per_objective: float, format: str) -> str:
    model.objective.expr = time_per_objective * model.objective.expr
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"program.{format}")
        WriterFactory(format)(model, str(path), lambda _: True, {"symbolic_solver_labels": True})
        return path.read_text()

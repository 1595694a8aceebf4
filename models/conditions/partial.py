"""Partial coverage: a cover chooses the targets that it watches, and must choose enough."""

from typing import Any

import numpy as np
import pyomo.core as pyo

from wsnlife.core.arrays import Indices
from wsnlife.covers.problem import Problem, watchers_of
from wsnlife.models.cover_block import family


def add_rows(block: Any, problem: Problem, kind: dict[str, Any]) -> None:
    if problem.required < len(problem.demand):
        block.watched = pyo.Var(range(1, len(problem.demand) + 1), **kind)
        rows = {at: watched - block.extent <= 0 for at, watched in block.watched.items()}
        block.chosen = family(rows, "targets")
        total = pyo.quicksum(block.watched.values())
        block.enough = pyo.Constraint(expr=total - problem.required * block.extent >= 0)


def write_values(block: Any, problem: Problem, cover: Indices, extent: float) -> None:
    for number, watched in getattr(block, "watched", {}).items():
        count = np.isin(cover, watchers_of(problem, number - 1)).sum()
        watched.set_value(extent * float(count >= problem.demand[number - 1]), skip_validation=True)

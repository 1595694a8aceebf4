"""The variables of one cover in a Pyomo program."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import pyomo.core as pyo

from wsnlife.core.arrays import Flags
from wsnlife.covers.problem import Problem


class CoverBlock(NamedTuple):
    """What the rows of a cover are written in."""

    block: Any
    problem: Problem
    awake_by_sensor: dict[int, Any]
    """Of each sensor that has options, from 0: the sum of their variables."""
    kind: dict[str, Any]
    """The domain and limits of the block's variables."""
    is_free: Flags | None
    """By sensor: whether it may be taken as awake, since it costs nothing."""


def awake_variables(block: Any) -> list[Any]:
    """By option."""
    return list(block.awake.values())


def family(rows: Mapping[Any, Any], of: Literal["sensors", "targets"] = "sensors") -> Any:
    """Constraints by the number, from 1, of their sensor or target, whose ids an export shows."""
    return pyo.Constraint(list(rows), rule=rows, doc=of)

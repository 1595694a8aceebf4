"""The variables of one cover in a Pyomo program."""

from collections.abc import Mapping
from typing import Any, Literal

import pyomo.core as pyo


def awake_variables(block: Any) -> list[Any]:
    """By option."""
    return list(block.awake.values())


def family(rows: Mapping[Any, Any], of: Literal["sensors", "targets"] = "sensors") -> Any:
    """Constraints by the number, from 1, of their sensor or target, whose ids an export shows."""
    return pyo.Constraint(list(rows), rule=rows, doc=of)

"""The rows of each condition in the Pyomo programs.

A new condition needs a module of rows and a line in `ROWS`. Each of `models/shortcuts.py` stays off
for it until it is listed there too.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from wsnlife.core.instance import Instance
from wsnlife.covers.problem import Problem
from wsnlife.models.conditions import barrier, consecutive, rules, sleep, traffic
from wsnlife.models.horizon import Horizon


class Rows(NamedTuple):
    of_blocks: Callable[[list[Any], Instance, Problem], None] | None = None
    """For a condition on each cover that `Problem` does not hold. Called with their blocks."""
    of_program: Callable[[Any, Instance, Horizon], None] | None = None
    """Called with the integer program's model, where the instance has the condition."""


ROWS = {
    # `Problem` holds these three, and every cover gets their rows from `add_cover`.
    **dict.fromkeys(("demand", "partial", "radio"), Rows()),
    "barrier": Rows(of_blocks=barrier.add_rows),
    "max_awake": Rows(of_program=consecutive.add_rows),
    "max_watch": Rows(of_program=consecutive.add_rows),
    "rules": Rows(of_blocks=rules.add_rows),
    "sleep": Rows(of_program=sleep.add_rows),
    "traffic": Rows(of_program=traffic.add_rows),
}


def add_restrictions(blocks: list[Any], instance: Instance, problem: Problem) -> None:
    """`problem` has all the sensors and targets of the instance, but perhaps not all options."""
    for name, rows in ROWS.items():
        if rows.of_blocks is not None and name in instance.conditions:
            rows.of_blocks(blocks, instance, problem)

"""What makes a cover, as families of Pyomo constraints that every program here shares.

They are written for an `extent`. With an extent of 0 or 1 and integer variables they describe one
cover. With any other, `awake` is each option's total over covers that together last that long.
"""

from typing import Any

import numpy as np
import pyomo.core as pyo

from wsnlife.core.arrays import Flags, Indices
from wsnlife.covers.problem import Problem, sensor_options, watchers_of
from wsnlife.models.conditions import partial, radio
from wsnlife.models.cover_block import awake_variables, family


def add_cover(
    block: Any,
    problem: Problem,
    *,
    integer: bool,
    extent: tuple[float, float],
    is_free: Flags | None = None,
) -> None:
    """Give `block` the variables `extent`, within the given limits, and `awake[sensor, level]`."""
    kind = {"within": pyo.Integers if integer else pyo.Reals, "bounds": (0, extent[1])}
    block.extent = pyo.Var(within=kind["within"], bounds=extent)
    keys = zip((problem.sensor + 1).tolist(), problem.level.tolist(), strict=True)
    block.awake = pyo.Var(list(keys), **kind)
    awake = awake_variables(block)
    by_sensor = {
        sensor: pyo.quicksum(awake[option] for option in sensor_options(problem, sensor))
        for sensor in np.unique(problem.sensor).tolist()
    }
    one_level_each(block, by_sensor)
    partial.add_rows(block, problem, kind)
    if problem.has_radio:
        radio.add_rows(block, radio.network_of(problem, is_free), by_sensor, kind)
    watch_targets(block, problem, awake)


def one_level_each(block: Any, by_sensor: dict[int, Any]) -> None:
    block.one_level = family({at + 1: on - block.extent <= 0 for at, on in by_sensor.items()})


def watch_targets(block: Any, problem: Problem, awake: list[Any]) -> None:
    """Each target has its demand throughout, or while it is `watched` if the block has that."""
    watched, rows = getattr(block, "watched", None), {}
    for target, demand in enumerate(problem.demand.tolist()):
        watching = pyo.quicksum([awake[at] for at in watchers_of(problem, target).tolist()])
        time = block.extent if watched is None else watched[target + 1]
        rows[target + 1] = watching - demand * time >= 0
    block.watch = family(rows, "targets")


def respect_batteries(
    model: Any, problem: Problem, blocks: list[Any], draw: list[float], allowance: list[float]
) -> None:
    """`draw` is by option for an extent of 1, and `allowance` by sensor in the same unit."""
    awake, rows = [awake_variables(block) for block in blocks], {}
    for sensor in np.unique(problem.sensor).tolist():
        own = sensor_options(problem, sensor)
        drawn = pyo.quicksum(draw[option] * used[option] for used in awake for option in own)
        rows[sensor + 1] = drawn <= allowance[sensor]
    model.battery = family(rows)


def read_cover(block: Any) -> Indices:
    chosen = [(variable.value or 0.0) > 0.5 for variable in block.awake.values()]
    return np.flatnonzero(chosen).astype(np.int32)


def write_cover(block: Any, problem: Problem, cover: Indices, extent: float) -> None:
    """Set the block's variables that are not 0 while `cover` runs for `extent`."""
    awake = awake_variables(block)
    for variable in block.extent, *(awake[option] for option in cover):
        variable.set_value(extent, skip_validation=True)
    partial.write_values(block, problem, cover, extent)
    radio.write_values(block, problem, cover, extent)

"""What makes a cover, as families of Pyomo constraints that every program here shares.

They are written for an `extent`. With an extent of 0 or 1 and integer variables they describe one
cover. With any other, `awake` is each option's total over covers that together last that long.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pyomo.core as pyo

from wsnlife.core.arrays import Indices
from wsnlife.covers.problem import Problem, sensor_options, watchers_of
from wsnlife.models import radio


def add_cover(
    block: Any,
    problem: Problem,
    *,
    integral: bool,
    extent: tuple[float, float],
    network: radio.Network | None,
) -> None:
    """Give `block` the variables `extent`, within the given limits, and `awake[sensor, level]`."""
    kind = {"within": pyo.Integers if integral else pyo.Reals, "bounds": (0, extent[1])}
    block.extent = pyo.Var(within=kind["within"], bounds=extent)
    keys = zip((problem.sensor + 1).tolist(), problem.level.tolist(), strict=True)
    block.awake = pyo.Var(list(keys), **kind)
    awake = awake_variables(block)
    by_sensor = {
        sensor: pyo.quicksum(awake[option] for option in sensor_options(problem, sensor))
        for sensor in np.unique(problem.sensor).tolist()
    }
    one_level_each(block, by_sensor.values())
    if problem.required < len(problem.demand):
        watch_enough_targets(block, problem, awake, kind)
    else:
        watch_every_target(block, problem, awake)
    if network is not None:
        radio.add_connection(block, network, by_sensor, kind)


def one_level_each(block: Any, awake_by_sensor: Iterable[Any]) -> None:
    block.one_level = pyo.ConstraintList()
    for is_awake in awake_by_sensor:
        block.one_level.add(is_awake - block.extent <= 0)


def watch_every_target(block: Any, problem: Problem, awake: list[Any]) -> None:
    block.watch = pyo.ConstraintList()
    for target, demand in enumerate(problem.demand.tolist()):
        block.watch.add(_watching(problem, awake, target) - demand * block.extent >= 0)


def watch_enough_targets(
    block: Any, problem: Problem, awake: list[Any], kind: dict[str, Any]
) -> None:
    block.watched = pyo.Var(range(1, len(problem.demand) + 1), **kind)
    block.watch = pyo.ConstraintList()
    for target, demand in enumerate(problem.demand.tolist()):
        watched = block.watched[target + 1]
        block.watch.add(_watching(problem, awake, target) - demand * watched >= 0)
        block.watch.add(watched - block.extent <= 0)
    total = pyo.quicksum(block.watched.values())
    block.enough = pyo.Constraint(expr=total - problem.required * block.extent >= 0)


def respect_batteries(
    model: Any, problem: Problem, blocks: list[Any], draw: list[float], allowance: list[float]
) -> None:
    """`draw` is by option for an extent of 1, and `allowance` by sensor in the same unit."""
    awake = [awake_variables(block) for block in blocks]

    def battery(_model: Any, number: int) -> Any:
        own = sensor_options(problem, number - 1)
        drawn = pyo.quicksum(draw[option] * used[option] for used in awake for option in own)
        return drawn <= allowance[number - 1]

    model.battery = pyo.Constraint((np.unique(problem.sensor) + 1).tolist(), rule=battery)


def awake_variables(block: Any) -> list[Any]:
    """By option."""
    return list(block.awake.values())


def read_cover(block: Any) -> Indices:
    chosen = [(variable.value or 0.0) > 0.5 for variable in block.awake.values()]
    return np.flatnonzero(chosen).astype(np.int32)


def write_cover(
    block: Any, problem: Problem, network: radio.Network | None, cover: Indices, extent: float
) -> None:
    """Set the block's variables that are not 0 while `cover` runs for `extent`."""
    block.extent.set_value(extent, skip_validation=True)
    awake = awake_variables(block)
    for option in cover:
        awake[option].set_value(extent, skip_validation=True)
    if problem.required < len(problem.demand):
        for target, demand in enumerate(problem.demand):
            is_watched = np.isin(cover, watchers_of(problem, target)).sum() >= demand
            block.watched[target + 1].set_value(extent * float(is_watched), skip_validation=True)
    if network is not None:
        radio.write_connection(block, problem, network, problem.sensor[cover], extent)


def _watching(problem: Problem, awake: list[Any], target: int) -> Any:
    return pyo.quicksum([awake[option] for option in watchers_of(problem, target).tolist()])

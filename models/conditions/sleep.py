"""Sleep power: a sensor that `wakes` at all pays for sleep through the rest of the lifetime."""

from typing import Any

import numpy as np
import pyomo.core as pyo

from wsnlife.core.instance import Instance
from wsnlife.covers.problem import sensor_options
from wsnlife.covers.rounds import SLACK
from wsnlife.models.cover_block import awake_variables, family
from wsnlife.models.horizon import Horizon


def add_rows(model: Any, instance: Instance, horizon: Horizon) -> None:
    blocks = [slot if horizon.rounds else slot.time for slot in model.slot.values()]
    by_option = zip(*map(awake_variables, blocks), strict=True)
    times = [horizon.unit * pyo.quicksum(variables) for variables in by_option]
    lifetime = horizon.unit * pyo.quicksum(block.extent for block in blocks)
    pay_for_sleep(model, instance, horizon, times, lifetime)


def pay_for_sleep(
    model: Any, instance: Instance, horizon: Horizon, times: list[Any], lifetime: Any
) -> None:
    """`times` is each option's time in all. The rows count in shares of a battery."""
    problem = horizon.problem
    sleeps, full = instance.sleep_powers, SLACK if horizon.rounds else 1.0
    sleepers = [at for at in np.unique(problem.sensor).tolist() if sleeps[at] and times]
    model.wakes = pyo.Var([at + 1 for at in sleepers], within=pyo.Binary)
    only_if_woken, with_sleep = {}, {}
    for sensor in sleepers:
        battery, wakes = float(problem.battery[sensor]), model.wakes[sensor + 1]
        above_sleep = pyo.quicksum(
            (float(problem.power[option]) - sleeps[sensor]) / battery * times[option]
            for option in sensor_options(problem, sensor)
        )
        drain = sleeps[sensor] / battery
        excused = max(0.0, drain * horizon.ceiling - 1) * (1 - wakes)
        only_if_woken[sensor + 1] = above_sleep - full * wakes <= 0
        with_sleep[sensor + 1] = above_sleep + drain * lifetime - excused <= full
    model.woken, model.sleep = family(only_if_woken), family(with_sleep)

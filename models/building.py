"""The programs as Pyomo models for others to solve, with the lifetime as their objective."""

from collections.abc import Iterable
from typing import Any

import pyomo.core as pyo

from wsnlife.core.conditions import check_covers_are_defined
from wsnlife.core.deadline import Deadline
from wsnlife.core.errors import InputError, UnsupportedError
from wsnlife.core.instance import Instance
from wsnlife.covers.flatten import flatten
from wsnlife.covers.min_target import min_target_bound
from wsnlife.covers.problem import Problem, sensor_options
from wsnlife.covers.reachability import why_impossible
from wsnlife.covers.task import named_cover
from wsnlife.models import program
from wsnlife.models.conditions.sleep import pay_for_sleep
from wsnlife.models.cover_block import awake_variables
from wsnlife.models.horizon import Horizon, horizon_for, usable_options
from wsnlife.models.listing import listed_covers
from wsnlife.models.packing import build_packing
from wsnlife.models.pool import pool_covers
from wsnlife.models.shortcuts import SYMMETRY


def integer_model(instance: Instance, round_length: float | None, plain: bool) -> Any:
    """The program of `ip`, in continuous time unless there is a `round_length`."""
    horizon, _ = horizon_for(instance, _possible(instance, round_length), round_length, plain)
    model = program.build_program(
        horizon, Deadline(), plain=plain or not instance.conditions <= SYMMETRY
    )
    program.add_conditions(model, instance, horizon)
    model.objective.expr = horizon.unit / horizon.weight * model.objective.expr
    place = {sensor.id: at for at, sensor in enumerate(instance.sensors)}
    timed = dict(zip(model.slot, program.timed_blocks(model, horizon), strict=True))
    chosen = {number: awake_variables(slot) for number, slot in model.slot.items()}
    times = [awake_variables(block) for block in timed.values()]

    def total(variables: list[Any], name: str) -> Any:
        return pyo.quicksum(variables[at] for at in sensor_options(horizon.problem, place[name]))

    model.duration = pyo.Expression(list(timed), rule=lambda _, k: horizon.unit * timed[k].extent)
    model.awake = pyo.Expression(list(timed), list(place), rule=lambda _, k, i: total(chosen[k], i))
    model.awake_time = pyo.Expression(
        list(place), rule=lambda _, i: horizon.unit * pyo.quicksum(total(it, i) for it in times)
    )
    return model


def packing_model(
    instance: Instance, pool: Iterable[Any] | None, round_length: float | None, plain: bool = False
) -> Any:
    """The packing LP over a pool of covers or else over all minimal ones; integer in rounds."""
    if instance.traffic is not None:
        raise UnsupportedError(
            "the packing program cannot honour traffic: build the integer program"
        )
    if pool is None:
        possible = _possible(instance, round_length)
        problem, _ = usable_options(instance, possible, round_length, plain)
        covers, _ = listed_covers(instance, problem, Deadline())
    else:
        problem, _, covers = pool_covers(instance, flatten(instance), pool, round_length)
    if not covers:
        raise InputError("there is no program to build: no cover can run")
    model, units, worth = build_packing(problem, covers, round_length)
    model.objective.expr = worth * model.objective.expr
    model.covers = {j: named_cover(instance, problem, cover) for j, cover in enumerate(covers, 1)}
    model.duration = pyo.Expression(
        list(model.covers), rule=lambda _, j: float(units[j - 1]) * model.run[j]
    )
    model.awake_time = pyo.Expression(
        [sensor.id for sensor in instance.sensors],
        rule=lambda _, i: pyo.quicksum(
            model.duration[j] for j, c in model.covers.items() if i in c
        ),
    )
    if "sleep" in instance.conditions:
        times: list[Any] = [0.0] * len(problem.power)
        for number, cover in enumerate(covers, start=1):
            for option in cover:
                times[option] = times[option] + model.duration[number]
        ceiling = min_target_bound(problem, round_length).value
        horizon = Horizon(problem, round_length is not None, ceiling)
        pay_for_sleep(model, instance, horizon, times, pyo.quicksum(model.duration.values()))
    return model


def _possible(instance: Instance, round_length: float | None) -> Problem:
    check_covers_are_defined(instance)
    problem = flatten(instance)
    if obstacle := why_impossible(instance, problem, round_length):
        raise InputError(f"there is no program to build: {obstacle}")
    return problem

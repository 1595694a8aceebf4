"""The packing LP in Pyomo: how long to run each of some given covers (Manju and Pujari, 2)."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo

from wsnlife.core.arrays import Floats, Indices
from wsnlife.core.deadline import Deadline
from wsnlife.covers.greedy_schedule import NO_SCHEDULE, FlatSchedule, payable
from wsnlife.covers.problem import Problem
from wsnlife.covers.rounds import SLACK, whole_rounds
from wsnlife.models.horizon import CONTINUOUS_WEIGHT
from wsnlife.models.pyomo_highs import solve_with_highs


class Packing(NamedTuple):
    schedule: FlatSchedule
    upper_bound: float
    """On schedules made of the given covers."""
    prices: Floats | None
    """In continuous time: under these, each given cover costs at least 1."""
    finished: bool


def build_packing(
    problem: Problem, covers: Sequence[Indices], round_length: float | None
) -> tuple[Any, Floats, float]:
    """The model, the time that 1 stands for in each `run`, and likewise in the objective.

    In rounds a variable counts rounds. In continuous time it is a share of the longest that its
    cover could run, so that coefficients are at most 1 whatever the batteries.
    """
    longest = _longest_runs(problem, covers)
    model = pyo.ConcreteModel(name="lifetime")
    numbers = range(1, len(covers) + 1)
    if round_length is None:
        # The batteries keep each share within 1. A limit that binds would take their duals.
        model.run = pyo.Var(numbers, bounds=(0, 2))
        units, worth = longest, float(longest.max()) / CONTINUOUS_WEIGHT
        scale, allowance = problem.battery, np.ones(len(problem.battery))
    else:
        upper = whole_rounds(longest, round_length).tolist()
        model.run = pyo.Var(numbers, within=pyo.Integers, bounds=lambda _, at: (0, upper[at - 1]))
        units, worth = np.full(len(covers), round_length), round_length
        scale = np.full(len(problem.battery), np.inf)
        np.minimum.at(scale, problem.sensor, problem.power * round_length)
        allowance = problem.battery * SLACK / scale
    draws: dict[int, list[Any]] = {}
    rate = (problem.power / scale[problem.sensor]).tolist()
    owner = (problem.sensor + 1).tolist()
    runs = list(zip(units.tolist(), model.run.values(), strict=True))
    for cover, (unit, run) in zip(covers, runs, strict=True):
        for option in cover.tolist():
            draws.setdefault(owner[option], []).append(unit * rate[option] * run)
    model.battery = pyo.Constraint(
        sorted(draws), rule=lambda _, at: pyo.quicksum(draws[at]) <= float(allowance[at - 1])
    )
    lifetime = pyo.quicksum(unit / worth * run for unit, run in runs)
    model.objective = pyo.Objective(expr=lifetime, sense=pyo.maximize)
    return model, units, worth


def pack(
    problem: Problem,
    covers: Sequence[Indices],
    round_length: float | None,
    deadline: Deadline,
    gap: float = 0.0,
) -> Packing:
    """The best schedule of these covers. No option may belong to an empty battery."""
    if not covers:
        return Packing(NO_SCHEDULE, 0.0, None, True)
    model, units, worth = build_packing(problem, covers, round_length)
    answer = solve_with_highs(model, deadline, gap=gap)
    wanted = np.full(len(covers), math.inf)
    if answer.has_solution:
        wanted = np.array([run.value for run in model.run.values()]) * units
    bound, prices = answer.bound * worth, None
    if round_length is not None:
        bound = float(np.floor(answer.bound + 1e-6)) * round_length
    elif answer.duals is not None:
        prices, used = np.zeros(len(problem.battery)), np.array(list(model.battery)) - 1
        prices[used] = np.abs(answer.duals) * worth / problem.battery[used]
        _price_every_cover(problem, covers, prices)
        bound = float(problem.battery @ prices)
    return Packing(payable(problem, covers, wanted, round_length), bound, prices, answer.finished)


def _longest_runs(problem: Problem, covers: Sequence[Indices]) -> Floats:
    lasts = problem.battery[problem.sensor] / problem.power
    return np.array([lasts[cover].min() for cover in covers])


def _price_every_cover(problem: Problem, covers: Sequence[Indices], prices: Floats) -> None:
    """Make up, on its weakest sensor, whatever the solver's tolerance left a cover short of 1."""
    lasts = problem.battery[problem.sensor] / problem.power
    for cover in covers:
        short = 1 - prices[problem.sensor[cover]] @ problem.power[cover]
        if short > 1e-13:
            weakest = cover[np.argmin(lasts[cover])]
            prices[problem.sensor[weakest]] += short / problem.power[weakest]

"""Relaxations of the integer program: the paper's LP, and the sum of all its slots."""

import math
from typing import NamedTuple

import numpy as np
import pyomo.core as pyo

from wsnlife.core.arrays import Floats
from wsnlife.core.deadline import Deadline
from wsnlife.covers.dominance import affordable_options
from wsnlife.covers.min_target import Bound
from wsnlife.covers.problem import Problem, keep_options
from wsnlife.models import constraints
from wsnlife.models.layout import Layout
from wsnlife.models.program import build_program
from wsnlife.models.pyomo_highs import BRIEF, solve_with_highs
from wsnlife.models.radio import network_of


class Relaxation(NamedTuple):
    used: Floats
    """By round: the paper's `c_k`."""
    awake: Floats
    """By round and option: the paper's `x_ikp`."""
    upper_bound: float
    """On the lifetime of schedules with at most that many rounds."""


def relax(
    problem: Problem, round_length: float, round_count: int, deadline: Deadline
) -> Relaxation | None:
    """Solve the LP relaxation as printed (section 4.1.2). None if the deadline passes first."""
    kept = affordable_options(problem, round_length)
    awake = np.zeros((0, len(kept)))
    if round_count == 0:
        return Relaxation(np.zeros(0), awake, 0.0)
    layout = Layout(keep_options(problem, kept), True, round_count * round_length, round_length)
    layout.check_size()
    model = build_program(layout, deadline, plain=True)
    if model is None:
        return None
    answer = solve_with_highs(model, deadline, relaxed=True)
    if not answer.finished:
        return None
    slots = list(model.slot.values())
    awake = np.zeros((round_count, len(kept)))
    awake[:, kept] = [[variable.value for variable in slot.awake.values()] for slot in slots]
    used = np.array([slot.extent.value for slot in slots])
    return Relaxation(used.clip(0, 1), awake.clip(0, 1), answer.bound * round_length)


def aggregated_bound(layout: Layout, deadline: Deadline) -> Bound:
    """Bound the lifetime by each option's total time alone. Its prices hold in continuous time."""
    problem = layout.problem
    # In continuous time the variables' limit must stay slack, or it would take the duals.
    most = layout.slot_count if layout.rounds else 2
    model = pyo.ConcreteModel()
    constraints.add_cover(
        model, problem, integral=layout.rounds, extent=(0, most), network=network_of(problem)
    )
    draw, allowance = layout.energy()
    constraints.respect_batteries(model, problem, [model], draw.tolist(), allowance.tolist())
    model.objective = pyo.Objective(expr=layout.weight * model.extent, sense=pyo.maximize)
    answer = solve_with_highs(model, deadline, settings=BRIEF)
    units = max(0.0, answer.bound / layout.weight)
    if layout.rounds and math.isfinite(units):
        units = math.floor(units + 1e-6)
    prices = np.zeros(len(problem.battery))
    for number, row in model.battery.items():
        worth = answer.duals.get(row, 0.0) / layout.weight * layout.unit
        prices[number - 1] = worth / problem.battery[number - 1]
    return Bound(units * layout.unit, prices)

"""The LP relaxation of the integer program, as the paper prints it."""

from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Floats
from wsnlife.core.deadline import Deadline
from wsnlife.covers.dominance import affordable_options
from wsnlife.covers.problem import Problem, keep_options
from wsnlife.models.horizon import Horizon
from wsnlife.models.program import build_program
from wsnlife.models.pyomo_highs import solve_with_highs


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
    horizon = Horizon(keep_options(problem, kept), True, round_count * round_length, round_length)
    horizon.check_size()
    model = build_program(horizon, deadline, plain=True)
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

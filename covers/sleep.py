"""Sleep power as a change of the arrays, for one given lifetime.

A sensor that wakes pays `sleep × lifetime` whatever it does. So a schedule of that lifetime is
valid just if it is valid without sleep, on `max(0, battery − sleep × lifetime)` at `power − sleep`.
"""

import numpy as np

from wsnlife.core.arrays import Floats
from wsnlife.covers.problem import Problem
from wsnlife.covers.rounds import SLACK


def with_sleep_paid(problem: Problem, sleep: Floats, lifetime: float, rounds: bool) -> Problem:
    """In rounds, what is left keeps the tolerance of the whole battery."""
    paid = sleep * lifetime / (SLACK if rounds else 1.0)
    return problem._replace(
        battery=np.maximum(problem.battery - paid, 0.0), power=problem.power - sleep[problem.sensor]
    )


def lifetime_paid_for(battery: Floats, sleep: Floats, prices: Floats) -> float:
    """The `T` that equals `prices · max(0, battery − sleep × T)`.

    It bounds the lifetime if every cover costs at least 1 at these prices and `power − sleep`.
    """
    lasts = np.divide(battery, sleep, out=np.full(len(sleep), np.inf), where=sleep > 0)
    order = np.argsort(-lasts, kind="stable")
    # The sum is the largest of those over the sensors that sleep longest, and so is its root.
    worth, drain = np.cumsum((prices * battery)[order]), np.cumsum((prices * sleep)[order])
    return float((worth / (1 + drain)).max())

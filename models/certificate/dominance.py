"""The certificate's own test of dominance, so that a fault in the solvers' cannot hide itself."""

import numpy as np

from wsnlife.core.arrays import Flags, Floats
from wsnlife.covers.problem import Problem, sensor_options, watched_by
from wsnlife.covers.rounds import SLACK


def can_run(problem: Problem, round_length: float | None) -> Flags:
    """By option: whether its battery pays for any time at all, or for one round."""
    battery = problem.battery[problem.sensor]
    return (battery > 0) & (battery * SLACK >= problem.power * (round_length or 0.0))


def undominated(problem: Problem, costs: Floats) -> Flags:
    """The options of finite cost that no other level of their sensor matches for no more."""
    kept = np.isfinite(costs)
    if not problem.has_radio:
        kept &= np.diff(problem.target_start) > 0
    counts = np.bincount(problem.sensor[kept], minlength=len(problem.battery))
    for sensor in np.flatnonzero(counts > 1).tolist():
        own = (option for option in sensor_options(problem, sensor) if kept[option])
        watched = {option: set(watched_by(problem, option).tolist()) for option in own}
        cheaper: list[set[int]] = []
        for option in sorted(watched, key=lambda at: (costs[at], -len(watched[at]))):
            kept[option] = not any(watched[option] <= other for other in cheaper)
            if kept[option]:
                cheaper.append(watched[option])
    return kept

"""`max_awake` and `max_watch` as one kind of limit on consecutive rounds, in terms of options."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Indices, indices
from wsnlife.core.instance import Instance
from wsnlife.covers.dominance import affordable_options
from wsnlife.covers.problem import Problem, keep_options, sensor_options, watched_by

ORDERED = frozenset({"max_awake", "max_watch"})
"""The conditions under which the order of the rounds matters."""


class RunLimit(NamedTuple):
    """The sensor is at one of these options in at most `rounds` consecutive rounds."""

    sensor: int
    options: frozenset[int]
    rounds: int


def run_limits(instance: Instance, problem: Problem) -> list[RunLimit]:
    """By sensor, those that no other implies. `problem` has all the targets of the instance."""
    max_watch = np.array([target.max_watch or 0 for target in instance.targets])
    limits = []
    for sensor, max_awake in enumerate(instance.awake_limits):
        own = sensor_options(problem, sensor)
        watching: dict[int, set[int]] = {}
        for option in own:
            targets = watched_by(problem, option)
            for target in targets[max_watch[targets] > 0].tolist():
                watching.setdefault(target, set()).add(option)
        given = {(int(max_watch[at]), tuple(sorted(options))) for at, options in watching.items()}
        if max_awake and own:
            given.add((max_awake, tuple(own)))
        kept: list[RunLimit] = []
        for rounds, options in sorted(given, key=lambda it: (it[0], -len(it[1]), it[1])):
            if not any(other.options.issuperset(options) for other in kept):
                kept.append(RunLimit(sensor, frozenset(options), rounds))
        limits += kept
    return limits


class Ordered(NamedTuple):
    """A problem in rounds whose order matters."""

    problem: Problem
    limits: Sequence[RunLimit]
    round_length: float


def in_order(instance: Instance, problem: Problem, round_length: float) -> tuple[Ordered, Indices]:
    """With the options worth having. Also each option's stand-in among those, or -1 for sleep.

    A level gives way to one that watches as much for no more power only if that one watches no
    further target that has a `max_watch`.
    """
    limited = {at for at, target in enumerate(instance.targets) if target.max_watch}
    kept = affordable_options(problem, round_length)
    if not problem.has_radio:
        kept &= np.diff(problem.target_start) > 0
    stand_in = np.where(kept, np.arange(len(kept)), -1)
    for sensor in np.flatnonzero(np.diff(problem.option_start) > 1).tolist():
        own = (option for option in sensor_options(problem, sensor) if kept[option])
        watched = {option: set(watched_by(problem, option).tolist()) for option in own}
        cheaper: list[int] = []
        for option in sorted(watched, key=lambda at: (problem.power[at], -len(watched[at]))):
            for other in cheaper:
                more = watched[other] - watched[option]
                if watched[option] <= watched[other] and limited.isdisjoint(more):
                    kept[option], stand_in[option] = False, other
            if kept[option]:
                cheaper.append(option)
    useful = keep_options(problem, kept)
    renumbered = np.where(stand_in < 0, -1, np.cumsum(kept)[stand_in] - 1)
    return Ordered(useful, run_limits(instance, useful), round_length), indices(renumbered)

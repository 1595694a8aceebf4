"""Checks the cuts that a result carries for a radio, by arithmetic alone.

A connected cover has a tree from the root, which enters each awake sensor on one link. For a target
and a set of sensors, the tree enters the set, or a sensor outside it watches the target. So the
weights of the cuts are paid by the awake sensors, each for its level and its entering link.
"""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from wsnlife.core.arrays import indices
from wsnlife.core.errors import VerificationError
from wsnlife.core.instance import Instance
from wsnlife.covers.problem import (
    Problem,
    keep_options,
    keep_targets,
    neighbours_of,
    watchers_of,
)
from wsnlife.covers.reduction import with_every_level
from wsnlife.models.certificate.dominance import undominated
from wsnlife.models.certificate.round_totals import batteries_worth


def bound_by_cuts(
    instance: Instance, problem: Problem, cuts: Mapping[str, Any], round_length: float | None
) -> float:
    if not problem.has_radio or problem.required < len(instance.targets):
        raise VerificationError("cuts: they need a radio, and every target to be watched")
    place = {target.id: at for at, target in enumerate(instance.targets)}
    sensors = {sensor.id: at for at, sensor in enumerate(instance.sensors)}
    sets = cuts["sets"]
    try:
        named = [place[name] for name in (cuts["root"], *(cut["target"] for cut in sets))]
        members = [{sensors[name] for name in cut["sensors"]} for cut in sets]
    except KeyError as error:
        raise VerificationError(f"cuts: there is no sensor or target {error.args[0]}") from None
    root_weight, weights = cuts["root_weight"], [cut["weight"] for cut in sets]
    if not all(0 <= weight < math.inf for weight in (root_weight, *weights)):
        raise VerificationError("cuts: a weight is negative or not finite")
    largest = max(weights, default=0.0) or 1.0  # So that no sum overflows or underflows.
    root_weight, weights = root_weight / largest, [weight / largest for weight in weights]
    kept, (anchor, *targets) = np.unique(named, return_inverse=True)
    problem = keep_targets(with_every_level(problem, round_length).problem, indices(kept))
    problem = keep_options(problem, undominated(problem, problem.power))
    tails = _tails(problem, anchor)
    asked, earned = 0.0, np.zeros(len(problem.power))
    carried: list[Counter[int]] = [Counter() for _ in sensors]
    for target, inside, weight in zip(targets, members, weights, strict=True):
        asked += weight * (1 if inside else int(problem.demand[target]))
        for option in watchers_of(problem, target).tolist():
            earned[option] += 0.0 if problem.sensor[option] in inside else weight
        for head in inside:
            carried[head].update(dict.fromkeys(tails[head] - inside, weight))
    if not problem.has_base:  # Only one link leaves the root.
        asked -= root_weight
        for links in carried:
            links[len(sensors)] -= root_weight
    if not asked > root_weight / 1_000:
        return math.inf
    heaviest = np.array([max([0.0, *links.values()]) for links in carried])
    return batteries_worth(problem, earned + heaviest[problem.sensor], round_length) / asked


def _tails(problem: Problem, anchor: int) -> list[set[int]]:
    """By sensor: where the tree may enter it from. With no base, the root is next to the anchor."""
    root = len(problem.battery)
    can_wake = {*problem.sensor.tolist(), root}
    tails = [can_wake.intersection(neighbours_of(problem, at).tolist()) for at in range(root)]
    for sensor in () if problem.has_base else problem.sensor[watchers_of(problem, anchor)]:
        tails[sensor].add(root)
    return tails

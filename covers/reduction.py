"""Shrinks an instance to what an optimal schedule depends on."""

from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Flags, Indices, indices, row_starts
from wsnlife.covers.dominance import needed_targets, useful_options
from wsnlife.covers.min_target import cheapest_watchers
from wsnlife.covers.problem import Problem, keep_options, keep_targets, without_radio
from wsnlife.covers.reachability import radio_parts


class Reduction(NamedTuple):
    """A smaller problem whose covers are covers of the original, with the same best lifetime."""

    problem: Problem
    origin: Indices
    """The original index of each option."""
    targets: Indices
    """The original index of each target."""


def reduced(problem: Problem, round_length: float | None = None) -> Reduction:
    """Drop the targets that others imply, then the dominated, unaffordable and cut-off levels."""
    targets = needed_targets(problem)
    if len(targets) < len(problem.demand):
        problem = keep_targets(problem, targets)
    useful = useful_options(problem, round_length)
    if problem.has_radio:
        useful &= _can_join_a_cover(keep_options(problem, useful))[problem.sensor]
    return Reduction(keep_options(problem, useful), indices(np.flatnonzero(useful)), targets)


def _can_join_a_cover(problem: Problem) -> Flags:
    """By sensor: whether its part of the network watches enough, and has the base if there is one.

    The others never get a price, so the builders would pick them first and then fail to connect.
    """
    part, count = radio_parts(problem).astype(np.int64), len(problem.demand)
    target, sensor, _ = cheapest_watchers(problem)
    pairs, watchers = np.unique(part[sensor] * count + target, return_counts=True)
    met = pairs[watchers >= problem.demand[pairs % count]]
    can_join = (np.bincount(met // count, minlength=len(part)) >= problem.required)[part]
    if problem.has_base:
        can_join &= part == part[-1]
    return can_join[:-1]


class Part(NamedTuple):
    """A relaxation that has only some of the targets, and only the sensors that watch them."""

    problem: Problem
    origin: Indices
    """The original index of each option."""
    sensors: Indices
    """The original index of each sensor."""


def part_for_targets(problem: Problem, targets: Indices) -> Part:
    """The radio is left out too. Under partial coverage, pass all the targets."""
    if len(targets) < len(problem.demand):
        problem = keep_targets(problem, targets)
    useful = useful_options(problem._replace(has_radio=False))
    problem = keep_options(problem, useful)
    sensors, owner = np.unique(problem.sensor, return_inverse=True)
    problem = problem._replace(
        battery=problem.battery[sensors],
        sensor=indices(owner),
        option_start=row_starts(np.bincount(owner)),
    )
    return Part(without_radio(problem), indices(np.flatnonzero(useful)), indices(sensors))


def with_unit_batteries(problem: Problem) -> Problem:
    """The same problem with each power counted in its own sensor's batteries."""
    power = problem.power / problem.battery[problem.sensor]
    return problem._replace(power=power, battery=np.ones(len(problem.battery)))

"""Shrinks an instance to what an optimal schedule depends on."""

from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Flags, Indices, indices, row_of_entries, row_starts
from wsnlife.covers.dominance import affordable_options, needed_targets, useful_options
from wsnlife.covers.min_target import cheapest_watchers
from wsnlife.covers.problem import (
    Problem,
    keep_options,
    keep_targets,
    sensor_options,
    watched_by,
    without_radio,
)
from wsnlife.covers.reachability import radio_parts

# With more coverage pairs, listing them again takes longer than dropping a few targets saves.
_MANY_PAIRS = 2_000_000


class Reduction(NamedTuple):
    """A smaller problem whose covers are covers of the original, with the same best lifetime."""

    problem: Problem
    origin: Indices
    """The original index of each option."""
    targets: Indices
    """The original index of each target."""

    def cover_for(self, original: Problem, cover: Indices) -> Indices | None:
        """A cover of the original in these options, or None if a battery cannot pay for it."""
        is_kept = np.isin(cover, self.origin)
        found = np.searchsorted(self.origin, cover[is_kept]).tolist()
        for given in cover[~is_kept].tolist():
            # A level was kept that is as good as each affordable one, if that is of any use.
            wanted = np.intersect1d(watched_by(original, given), self.targets)
            stand_ins = [
                option
                for option in sensor_options(self.problem, original.sensor[given])
                if self.problem.power[option] <= original.power[given]
                and np.isin(wanted, watched_by(original, self.origin[option])).all()
            ]
            if not stand_ins and (len(wanted) or original.has_radio):
                return None
            found += stand_ins[:1]
        return indices(sorted(found))


def reduced(problem: Problem, round_length: float | None = None) -> Reduction:
    """Drop the targets that others imply, then the dominated, unaffordable and cut-off levels."""
    targets = needed_targets(problem)
    if len(problem.targets) > _MANY_PAIRS and len(targets) > 0.9 * len(problem.demand):
        targets = indices(np.arange(len(problem.demand)))
    if len(targets) < len(problem.demand):
        problem = keep_targets(problem, targets)
    return _connected(problem, useful_options(problem, round_length))._replace(targets=targets)


def with_every_level(problem: Problem, round_length: float | None) -> Reduction:
    """Drop only the levels that no cover can use, whatever else a cover must do."""
    return _connected(problem, affordable_options(problem, round_length))


def _connected(problem: Problem, usable: Flags) -> Reduction:
    if problem.has_radio:
        usable &= _can_join_a_cover(keep_options(problem, usable))[problem.sensor]
    return with_options(problem, usable)


def with_options(problem: Problem, kept: Flags) -> Reduction:
    targets = indices(np.arange(len(problem.demand)))
    return Reduction(keep_options(problem, kept), indices(np.flatnonzero(kept)), targets)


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


def has_one_cover(problem: Problem) -> bool:
    """Whether each sensor has one option, and some target cannot do without it."""
    if problem.required < len(problem.demand) or np.diff(problem.option_start).max(initial=0) > 1:
        return False
    is_tight = np.diff(problem.watcher_start) == problem.demand
    needed = problem.watchers[is_tight[row_of_entries(problem.watcher_start)]]
    return len(np.unique(needed)) == len(problem.power)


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

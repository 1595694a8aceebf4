"""Shrinks an instance to what an optimal schedule depends on."""

from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Flags, Indices, indices, row_starts
from wsnlife.core.dominance import needed_targets, useful_options
from wsnlife.core.min_target import cheapest_watchers
from wsnlife.core.options import Options, keep_options, keep_targets, without_radio
from wsnlife.core.reachability import radio_parts


class Reduction(NamedTuple):
    """A smaller problem whose covers are covers of the original, with the same best lifetime."""

    options: Options
    origin: Indices
    """The original index of each option."""
    targets: Indices
    """The original index of each target."""


def reduced(options: Options, round_length: float | None = None) -> Reduction:
    """Drop the targets that others imply, then the dominated, unaffordable and cut-off levels."""
    targets = needed_targets(options)
    if len(targets) < len(options.demand):
        options = keep_targets(options, targets)
    useful = useful_options(options, round_length)
    if options.has_radio:
        useful &= _can_join_a_cover(keep_options(options, useful))[options.sensor]
    return Reduction(keep_options(options, useful), indices(np.flatnonzero(useful)), targets)


def _can_join_a_cover(options: Options) -> Flags:
    """By sensor: whether its part of the network watches enough, and has the base if there is one.

    The others never get a price, so the builders would pick them first and then fail to connect.
    """
    part, count = radio_parts(options).astype(np.int64), len(options.demand)
    target, sensor, _ = cheapest_watchers(options)
    pairs, watchers = np.unique(part[sensor] * count + target, return_counts=True)
    met = pairs[watchers >= options.demand[pairs % count]]
    can_join = (np.bincount(met // count, minlength=len(part)) >= options.required)[part]
    if options.has_base:
        can_join &= part == part[-1]
    return can_join[:-1]


class Part(NamedTuple):
    """A relaxation that has only some of the targets, and only the sensors that watch them."""

    options: Options
    origin: Indices
    """The original index of each option."""
    sensors: Indices
    """The original index of each sensor."""


def part_for_targets(options: Options, targets: Indices) -> Part:
    """The radio is left out too. Under partial coverage, pass all the targets."""
    if len(targets) < len(options.demand):
        options = keep_targets(options, targets)
    useful = useful_options(options._replace(has_radio=False))
    options = keep_options(options, useful)
    sensors, owner = np.unique(options.sensor, return_inverse=True)
    options = options._replace(
        battery=options.battery[sensors],
        sensor=indices(owner),
        option_start=row_starts(np.bincount(owner)),
    )
    return Part(without_radio(options), indices(np.flatnonzero(useful)), indices(sensors))


def with_unit_batteries(options: Options) -> Options:
    """The same problem with each power counted in its own sensor's batteries."""
    power = options.power / options.battery[options.sensor]
    return options._replace(power=power, battery=np.ones(len(options.battery)))

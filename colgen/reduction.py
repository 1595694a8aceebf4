"""Shrinks an instance to what an optimal schedule depends on."""

from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Indices, indices, row_starts
from wsnlife.core.dominance import needed_targets, useful_options
from wsnlife.core.options import Options, keep_options, keep_targets, without_radio


class Reduction(NamedTuple):
    """A smaller problem whose covers are covers of the original, with the same best lifetime."""

    options: Options
    origin: Indices
    """The original index of each option."""
    targets: Indices
    """The original index of each target."""


def reduced(options: Options, round_length: float | None = None) -> Reduction:
    """Drop the targets that others imply, and then the dominated and unaffordable levels."""
    targets = needed_targets(options)
    if len(targets) < len(options.demand):
        options = keep_targets(options, targets)
    useful = useful_options(options, round_length)
    return Reduction(keep_options(options, useful), indices(np.flatnonzero(useful)), targets)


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

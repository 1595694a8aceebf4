"""Shrinks an instance to what an optimal schedule depends on."""

from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Flags, Indices, indices, row_starts
from wsnlife.core.dominance import useful_options
from wsnlife.core.jit import kernel
from wsnlife.core.options import Options, keep_options, keep_targets, without_radio

# Comparing targets is worth at most this many steps; past that, the rest are simply kept.
_MOST_COMPARISONS = 200_000_000


class Reduction(NamedTuple):
    """A smaller problem whose covers are covers of the original, with the same best lifetime."""

    options: Options
    origin: Indices
    """The original index of each option."""
    targets: Indices
    """The original index of each target."""


def reduced(options: Options, round_length: float | None = None) -> Reduction:
    """Drop the targets that others imply, and then the dominated and unaffordable levels."""
    is_needed = np.ones(len(options.demand), dtype=np.bool_)
    if options.required == len(options.demand):
        _drop_implied_targets(options, is_needed)
    targets = indices(np.flatnonzero(is_needed))
    if not is_needed.all():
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


@kernel
def _drop_implied_targets(options: Options, is_needed: Flags) -> None:
    """A target is implied by one that asks no less of a subset of its watchers."""
    start, watchers, target_start = options.watcher_start, options.watchers, options.target_start
    comparisons = 0
    for target in range(len(is_needed)):
        first, last = start[target], start[target + 1]
        if not is_needed[target] or first == last or comparisons > _MOST_COMPARISONS:
            continue
        narrowest, fewest = 0, len(is_needed) + 1
        for entry in range(first, last):
            size = target_start[watchers[entry] + 1] - target_start[watchers[entry]]
            if size < fewest:
                narrowest, fewest = watchers[entry], size
        for place in range(target_start[narrowest], target_start[narrowest + 1]):
            other = options.targets[place]
            if other == target or not is_needed[other]:
                continue
            matched, entry = first, start[other]
            while matched < last and last - matched <= start[other + 1] - entry:
                if watchers[entry] > watchers[matched]:
                    break
                matched += watchers[entry] == watchers[matched]
                entry += 1
            comparisons += 1 + entry - start[other]
            if matched == last and options.demand[other] <= options.demand[target]:
                is_needed[other] = False

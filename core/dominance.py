"""Finds the options and targets that an optimal schedule can do without."""

import numpy as np

from wsnlife.core.arrays import Flags, Indices, indices
from wsnlife.core.jit import kernel
from wsnlife.core.options import Options
from wsnlife.core.rounds import SLACK

# Comparing targets is worth at most this many steps; past that, the rest are simply kept.
_MOST_COMPARISONS = 200_000_000


def affordable_options(options: Options, round_length: float | None = None) -> Flags:
    """The options that a battery can pay for at all, or for one whole round."""
    battery = options.battery[options.sensor]
    return battery > 0 if round_length is None else battery * SLACK >= options.power * round_length


def useful_options(options: Options, round_length: float | None = None) -> Flags:
    """The affordable options that no other level of the sensor matches for no more power.

    An option that watches nothing is useful only to a radio. Pass the flags to `keep_options`.
    """
    useful = affordable_options(options, round_length)
    if not options.has_radio:
        useful &= options.target_start[1:] > options.target_start[:-1]
    _drop_dominated(options, useful, np.full(len(options.demand), -1, dtype=np.int32))
    return useful


def needed_targets(options: Options) -> Indices:
    """The targets that no other target implies. Under partial coverage that is all of them."""
    is_needed = np.ones(len(options.demand), dtype=np.bool_)
    if options.required == len(options.demand):
        _drop_implied_targets(options, is_needed)
    return indices(np.flatnonzero(is_needed))


@kernel
def _drop_dominated(options: Options, useful: Flags, marked_by: Indices) -> None:
    start, targets = options.target_start, options.targets
    for keeper in range(len(useful)):
        if not useful[keeper]:
            continue
        for entry in range(start[keeper], start[keeper + 1]):
            marked_by[targets[entry]] = keeper
        sensor = options.sensor[keeper]
        for other in range(options.option_start[sensor], options.option_start[sensor + 1]):
            if other == keeper or not useful[other] or options.power[other] < options.power[keeper]:
                continue
            entry = start[other]
            while entry < start[other + 1] and marked_by[targets[entry]] == keeper:
                entry += 1
            useful[other] = entry < start[other + 1]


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

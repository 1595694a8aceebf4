"""The flat arrays that solvers work on. An option is one sensor at one level."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Flags, Floats, Indices, indices, row_starts, take_rows, transpose


class Options(NamedTuple):
    """An instance as arrays. Kernels take it as it is; a cover is an array of option indices.

    Sensors and targets keep the instance's order. Each `*_start` array cuts the next one into
    rows: option `o` watches `targets[target_start[o]:target_start[o + 1]]`.
    """

    battery: Floats
    """By sensor."""
    demand: Indices
    """By target."""
    required: int
    """How many targets a cover must watch."""
    option_start: Indices
    """Sensor `s` owns the options from `option_start[s]` up to `option_start[s + 1]`."""
    sensor: Indices
    level: Indices
    """As in a result: from 1, and 0 for relaying."""
    power: Floats
    target_start: Indices
    targets: Indices
    watcher_start: Indices
    watchers: Indices
    """The options that watch each target, in order."""
    has_radio: bool
    has_base: bool
    link_start: Indices
    links: Indices
    """The neighbours of each node. The node after the last sensor is the base."""


def sensor_options(options: Options, sensor: int) -> range:
    return range(options.option_start[sensor], options.option_start[sensor + 1])


def watched_by(options: Options, option: int) -> Indices:
    return options.targets[options.target_start[option] : options.target_start[option + 1]]


def watchers_of(options: Options, target: int) -> Indices:
    return options.watchers[options.watcher_start[target] : options.watcher_start[target + 1]]


def neighbours_of(options: Options, node: int) -> Indices:
    return options.links[options.link_start[node] : options.link_start[node + 1]]


def keep_options(options: Options, kept: Flags) -> Options:
    """The same sensors and targets with the kept options alone, renumbered in order."""
    rows = np.flatnonzero(kept)
    target_start, targets = take_rows(options.target_start, options.targets, rows)
    watcher_start, watchers = transpose(target_start, targets, len(options.demand))
    sensor = options.sensor[rows]
    return options._replace(
        option_start=row_starts(np.bincount(sensor, minlength=len(options.battery))),
        sensor=sensor,
        level=options.level[rows],
        power=options.power[rows],
        target_start=target_start,
        targets=targets,
        watcher_start=watcher_start,
        watchers=watchers,
    )


def keep_targets(options: Options, kept: Indices) -> Options:
    """The same options with the kept targets alone, renumbered in order, all of them required."""
    watcher_start, watchers = take_rows(options.watcher_start, options.watchers, kept)
    target_start, targets = transpose(watcher_start, watchers, len(options.power))
    return options._replace(
        demand=options.demand[kept],
        required=len(kept),
        target_start=target_start,
        targets=targets,
        watcher_start=watcher_start,
        watchers=watchers,
    )


def without_radio(options: Options) -> Options:
    no_links = indices(np.zeros(len(options.battery) + 2))
    return options._replace(has_radio=False, has_base=False, link_start=no_links, links=indices([]))


def with_targets(options: Options, watcher_lists: list[Indices], demands: Sequence[int]) -> Options:
    """The same options with further targets, all of them required."""
    lengths = [*np.diff(options.watcher_start).tolist(), *map(len, watcher_lists)]
    watcher_start, watchers = (
        row_starts(lengths),
        np.concatenate((options.watchers, *watcher_lists)),
    )
    target_start, targets = transpose(watcher_start, watchers, len(options.power))
    return options._replace(
        demand=np.concatenate((options.demand, indices(demands))),
        required=options.required + len(demands),
        target_start=target_start,
        targets=targets,
        watcher_start=watcher_start,
        watchers=watchers,
    )

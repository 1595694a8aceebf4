"""The flat arrays that solvers work on. An option is one sensor at one level."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Flags, Floats, Indices, indices, row_starts, take_rows, transpose

RESTRICTIONS = frozenset({"barrier", "rules"})
"""The conditions on a cover that these arrays do not hold. Without them, a bound still holds."""


class Problem(NamedTuple):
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


def sensor_options(problem: Problem, sensor: int) -> range:
    return range(problem.option_start[sensor], problem.option_start[sensor + 1])


def watched_by(problem: Problem, option: int) -> Indices:
    return problem.targets[problem.target_start[option] : problem.target_start[option + 1]]


def watchers_of(problem: Problem, target: int) -> Indices:
    return problem.watchers[problem.watcher_start[target] : problem.watcher_start[target + 1]]


def neighbours_of(problem: Problem, node: int) -> Indices:
    return problem.links[problem.link_start[node] : problem.link_start[node + 1]]


def watches_enough(problem: Problem, cover: Indices) -> bool:
    _, seen = take_rows(problem.target_start, problem.targets, cover)
    watchers = np.bincount(seen, minlength=len(problem.demand))
    return bool(np.count_nonzero(watchers >= problem.demand) >= problem.required)


def keep_options(problem: Problem, kept: Flags) -> Problem:
    """The same sensors and targets with the kept options alone, renumbered in order."""
    if kept.all():
        return problem
    rows = np.flatnonzero(kept)
    target_start, targets = take_rows(problem.target_start, problem.targets, rows)
    watcher_start, watchers = transpose(target_start, targets, len(problem.demand))
    sensor = problem.sensor[rows]
    return problem._replace(
        option_start=row_starts(np.bincount(sensor, minlength=len(problem.battery))),
        sensor=sensor,
        level=problem.level[rows],
        power=problem.power[rows],
        target_start=target_start,
        targets=targets,
        watcher_start=watcher_start,
        watchers=watchers,
    )


def keep_targets(problem: Problem, kept: Indices) -> Problem:
    """The same options with the kept targets alone, renumbered in order, all of them required."""
    watcher_start, watchers = take_rows(problem.watcher_start, problem.watchers, kept)
    fewer = problem._replace(demand=problem.demand[kept], required=len(kept))
    return _with_watchers(fewer, watcher_start, watchers)


def without_radio(problem: Problem) -> Problem:
    no_links = indices(np.zeros(len(problem.battery) + 2))
    return problem._replace(has_radio=False, has_base=False, link_start=no_links, links=indices([]))


def with_targets(problem: Problem, watcher_lists: list[Indices], demands: Sequence[int]) -> Problem:
    """The same options with further targets, all of them required."""
    lengths = [*np.diff(problem.watcher_start).tolist(), *map(len, watcher_lists)]
    watchers = np.concatenate((problem.watchers, *watcher_lists))
    demand = np.concatenate((problem.demand, indices(demands)))
    more = problem._replace(demand=demand, required=problem.required + len(demands))
    return _with_watchers(more, row_starts(lengths), watchers)


def _with_watchers(problem: Problem, watcher_start: Indices, watchers: Indices) -> Problem:
    target_start, targets = transpose(watcher_start, watchers, len(problem.power))
    return problem._replace(
        target_start=target_start, targets=targets, watcher_start=watcher_start, watchers=watchers
    )

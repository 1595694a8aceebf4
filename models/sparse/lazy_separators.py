"""Separators that cut off a set of options which watches enough, but is not connected.

Some sleeping sensors cut the network into two sides, and the awake options of neither side are a
cover. So a connected cover has one of those sensors, or lies on one side and has a further watcher
of a target that is short there.
"""

import numpy as np

from wsnlife.core.arrays import Flags, Indices, indices, row_of_entries, take_rows
from wsnlife.covers.problem import Problem, watches_enough
from wsnlife.covers.reachability import linked_parts

_MOST_PARTS = 4
"""Of one set of options, that each give a separator."""


def connected_cover(problem: Problem, options: Indices) -> Indices | None:
    """The options of a connected part that is a cover by itself, if there is one."""
    for part in _awake_parts(problem, options)[: 1 if problem.has_base else None]:
        if watches_enough(problem, cover := options[part[problem.sensor[options]]]):
            return cover
    return None


def separators_against(problem: Problem, options: Indices) -> list[Indices]:
    """For options that hold no connected cover. Without a base, there may be none."""
    parts, found = _awake_parts(problem, options), []
    is_alive = np.append(np.diff(problem.option_start) > 0, problem.has_base)
    for place, part in enumerate(parts[:_MOST_PARTS] if len(parts) > 1 else []):
        ring = _neighbours(problem, part) & is_alive & ~part
        label = linked_parts(problem, is_alive & ~ring)
        far = label == label[np.argmax(parts[0 if place else 1])]
        between = ring & _neighbours(problem, far)
        sides = [_further_watchers(problem, options, side) for side in (far, ~far & ~between)]
        if sides[0] is not None and sides[1] is not None:
            found.append(indices(np.flatnonzero(between[problem.sensor] | sides[0] | sides[1])))
    return found


def _awake_parts(problem: Problem, options: Indices) -> list[Flags]:
    """Each by node: that of the base first, and then by falling number of coverage pairs."""
    is_awake = np.zeros(len(problem.battery) + 1, dtype=np.bool_)
    is_awake[problem.sensor[options]], is_awake[-1] = True, problem.has_base
    label = linked_parts(problem, is_awake)
    pairs = np.diff(problem.target_start)[options] + 1.0
    weight = np.bincount(label[problem.sensor[options]], pairs, len(label)).astype(np.float64)
    weight[label[-1]] = np.inf if problem.has_base else 0.0
    return [label == it for it in np.argsort(-weight, kind="stable")[: np.count_nonzero(weight)]]


def _neighbours(problem: Problem, nodes: Flags) -> Flags:
    is_near = np.zeros(len(nodes), dtype=np.bool_)
    is_near[take_rows(problem.link_start, problem.links, np.flatnonzero(nodes))[1]] = True
    return is_near


def _further_watchers(problem: Problem, options: Indices, side: Flags) -> Flags | None:
    """By option: a set of which any cover on this side has one, and `options` have none.

    None if those on this side watch enough already.
    """
    further = np.zeros(len(problem.power), dtype=np.bool_)
    if problem.has_base and not side[-1]:
        return further
    count, here = len(problem.demand), options[side[problem.sensor[options]]]
    starts, watched = take_rows(problem.target_start, problem.targets, here)
    short = np.flatnonzero(np.bincount(watched, minlength=count) < problem.demand)
    spare = count - problem.required
    if len(short) <= spare:
        return None
    starts_short, watchers = take_rows(problem.watcher_start, problem.watchers, short)
    place, sensors = row_of_entries(starts_short), problem.sensor[watchers].astype(np.int64)
    watching = problem.sensor[here].astype(np.int64)[row_of_entries(starts)] * count + watched
    is_new = side[sensors] & ~np.isin(sensors * count + short[place], watching)
    # A cover watches one of any `spare + 1` targets, so take those of the fewest new watchers.
    rarest = np.argsort(np.bincount(place, is_new, len(short)), kind="stable")[: spare + 1]
    further[watchers[is_new & np.isin(place, rarest)]] = True
    return further

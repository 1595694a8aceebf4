"""Lists the covers of a small network by trying every choice of levels, with no search to trust."""

import math

import numpy as np

from wsnlife.core.arrays import Flags, Indices, indices, row_of_entries
from wsnlife.covers.problem import Problem

_MOST_CHOICES = 100_000
_MOST_CELLS = 10_000_000
_MOST_COVERS = 5_000


def covers_without_idle_sensors(problem: Problem) -> list[Indices] | None:
    """Those in which no one sensor can sleep. None if there are too many choices or covers."""
    owners = np.unique(problem.sensor)
    sizes = (np.diff(problem.option_start)[owners] + 1).tolist()
    if not sizes or math.prod(sizes) > min(_MOST_CHOICES, _MOST_CELLS // len(problem.demand)):
        return None
    # A row is a choice, and holds for each sensor 0 for sleep, or else its option from 1.
    choices = np.indices(sizes).reshape(len(sizes), -1).T
    is_awake, options = choices > 0, choices + problem.option_start[owners] - 1
    watches = np.zeros((len(problem.power), len(problem.demand)), dtype=np.int8)
    watches[row_of_entries(problem.target_start), problem.targets] = 1
    watchers = sum(watches[options[:, at]] * is_awake[:, [at]] for at in range(len(sizes)))
    is_cover = np.sum(watchers >= problem.demand, axis=1) >= problem.required
    if problem.has_radio:
        is_cover &= _is_connected(problem, owners, is_awake)
    by_choice, is_kept = is_cover.reshape(sizes), is_cover.copy()
    for at in range(len(sizes)):
        is_idle = np.broadcast_to(by_choice.take([0], axis=at), sizes).ravel()
        is_kept &= ~(is_awake[:, at] & is_idle)
    if is_kept.sum() > _MOST_COVERS:
        return None
    return [indices(options[row, is_awake[row]]) for row in np.flatnonzero(is_kept)]


def _is_connected(problem: Problem, owners: Indices, is_awake: Flags) -> Flags:
    """By choice: whether all that is awake is reached from the base, or from the first sensor."""
    tails, base = row_of_entries(problem.link_start), len(problem.battery)
    linked = np.array([np.isin(owners, problem.links[tails == at]) for at in [*owners, base]])
    first = np.arange(len(owners)) == is_awake.argmax(axis=1)[:, np.newaxis]
    reached = is_awake & (linked[-1] if problem.has_base else first)
    for _ in owners:
        reached |= is_awake & (reached @ linked[:-1])
    return np.asarray((reached == is_awake).all(axis=1))

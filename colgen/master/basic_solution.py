"""Cuts a schedule down to a basic one, with no more covers than it has empty batteries."""

import numpy as np

from wsnlife.core.arrays import Floats
from wsnlife.core.deadline import Deadline
from wsnlife.covers.cover_list import Covers
from wsnlife.covers.problem import Problem

_NEGLIGIBLE = 1e-10


def basic_durations(
    problem: Problem, covers: Covers, durations: Floats, deadline: Deadline
) -> Floats:
    """Durations that last no less, by Carathéodory's steps. At the deadline it stops part way.

    Each step shifts time between covers until one ends or a battery empties, and later steps
    leave that one as it is. Unlike a new LP, this needs no row for the many sensors with slack.
    """
    from scipy.sparse import csc_array

    entries = problem.power[covers.members], problem.sensor[covers.members], covers.starts
    draws = csc_array(entries, shape=(len(problem.battery), len(covers)))
    by_sensor, largest_draw = draws.tocsr(), draws.max(axis=1).toarray().ravel()
    durations, loads = durations.copy(), draws @ durations
    directions = np.eye(len(covers))
    while len(directions) and not deadline.expired:
        shift = directions[-1] / np.abs(directions[-1]).max()
        shift *= 1.0 if shift.sum() >= 0 else -1.0
        rise = draws @ shift
        until_ended = _room(durations, -shift, _NEGLIGIBLE)
        until_empty = _room(np.maximum(1 - loads, 0.0), rise, _NEGLIGIBLE * largest_draw)
        cover, sensor = int(np.argmin(until_ended)), int(np.argmin(until_empty))
        step = min(until_ended[cover], until_empty[sensor])
        durations = np.maximum(durations + step * shift, 0.0)
        loads += step * rise
        if until_ended[cover] <= until_empty[sensor]:
            directions = _keeping_still(directions, directions[:, cover].copy())
            directions[:, cover] = durations[cover] = 0.0
        else:
            row = slice(by_sensor.indptr[sensor], by_sensor.indptr[sensor + 1])
            effect = directions[:, by_sensor.indices[row]] @ by_sensor.data[row]
            directions = _keeping_still(directions, effect)
    return durations


def _room(left: Floats, speed: Floats, slowest: float | Floats) -> Floats:
    room = np.full(len(left), np.inf)
    np.divide(left, speed, out=room, where=speed > slowest)
    return room


def _keeping_still(directions: Floats, effect: Floats) -> Floats:
    """One direction fewer, combined so that none of them has this effect any more."""
    pivot = int(np.argmax(np.abs(effect)))
    directions -= np.outer(effect / effect[pivot], directions[pivot])
    directions[pivot] = directions[-1]
    return directions[:-1]

"""Which sensors are neighbours in a simulated protocol."""

from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Indices, indices, transpose
from wsnlife.covers.problem import Problem
from wsnlife.heuristics.shared.reach import cheapest_reach


class Channels(NamedTuple):
    """Who hears whom: a sensor sends on its channels, and each channel has its listeners.

    Channels spare us a list of all pairs, which is quadratic where many sensors share a target.
    """

    sent_on_start: Indices
    sent_on: Indices
    listener_start: Indices
    listeners: Indices


def shared_targets(problem: Problem) -> Channels:
    """Sensors hear each other if they can watch the same target."""
    listener_start, reach = cheapest_reach(problem)
    listeners = problem.sensor[reach]
    return Channels(
        *transpose(listener_start, listeners, len(problem.battery)), listener_start, listeners
    )


def radio_links(problem: Problem) -> Channels:
    own_channel = indices(np.arange(len(problem.battery) + 1))
    return Channels(own_channel, own_channel, problem.link_start, problem.links)

"""Which sensors are neighbours in a simulated protocol."""

from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Indices, indices, transpose
from wsnlife.core.options import Options
from wsnlife.heuristics.reach import cheapest_reach


class Ether(NamedTuple):
    """Who hears whom: a sensor sends on its channels, and each channel has its listeners.

    Channels spare us a list of all pairs, which is quadratic where many sensors share a target.
    """

    channel_start: Indices
    channels: Indices
    listener_start: Indices
    listeners: Indices


def shared_targets(options: Options) -> Ether:
    """Sensors hear each other if they can watch the same target."""
    listener_start, reach = cheapest_reach(options)
    listeners = options.sensor[reach]
    return Ether(
        *transpose(listener_start, listeners, len(options.battery)), listener_start, listeners
    )


def radio_links(options: Options) -> Ether:
    own_channel = indices(np.arange(len(options.battery) + 1))
    return Ether(own_channel, own_channel, options.link_start, options.links)

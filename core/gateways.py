"""Which of several bases a sensor reports to. A routing tree calls each of them "base"."""

from collections.abc import Iterable

import numpy as np

from wsnlife.core.in_range import distances, positions
from wsnlife.core.instance import Instance


def gateway_of(instance: Instance, sensor_ids: Iterable[str]) -> dict[str, int]:
    """By sensor id, the index of the nearest base. It is 0 for a sensor with no position."""
    gateways = dict.fromkeys(sensor_ids, 0)
    bases = positions((), instance.radio.base_positions if instance.radio else ())
    placed = [each for each in instance.sensors if each.id in gateways and each.x is not None]
    if len(bases) > 1:
        for sensor, site in zip(placed, positions(placed), strict=True):
            gateways[sensor.id] = int(np.argmin(distances(site, bases, instance.geographic)))
    return gateways

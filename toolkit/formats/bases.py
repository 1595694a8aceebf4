"""Notices a base station that no sensor reaches, which is mostly a slip in its position."""

import numpy as np

from wsnlife.core.instance import Instance
from wsnlife.core.parts import EARTH_RADIUS, TOLERANCE, Position
from wsnlife.covers.geometry import points_in_space
from wsnlife.formats.tables.degrees import is_on_globe
from wsnlife.notices import warn


def note_distant_bases(instance: Instance) -> None:
    radio = instance.radio
    if radio is None or radio.range is None:
        return
    reach = radio.range * (1 + TOLERANCE)
    for x, y, *_ in radio.base_positions:
        distance = _to_nearest(instance, (x, y))
        if distance > reach:
            message = (
                f"the base at {x:.10g},{y:.10g} is {_shown(distance, instance)} from the nearest "
                f"sensor, and the radio range is {_shown(radio.range, instance)}"
            )
            can_swap = not instance.geographic or is_on_globe(y, x)
            if can_swap and (swapped := _to_nearest(instance, (y, x))) <= max(
                reach, distance / 100
            ):
                fit = "would fit" if swapped <= reach else f"leaves {_shown(swapped, instance)}"
                order = "LONGITUDE,LATITUDE" if instance.geographic else "X,Y"
                message += f": swapping its two numbers {fit} (--base {y:.10g},{x:.10g} is {order})"
            warn(message)
            return


def _to_nearest(instance: Instance, point: Position) -> float:
    """The distance along the ground."""
    sites = np.array([(sensor.x, sensor.y) for sensor in instance.sensors], dtype=np.float64)
    if not instance.geographic:
        return float(np.hypot(*(sites - point).T).min())
    offsets = points_in_space(sites, True) - points_in_space(np.array([point]), True)
    chord = np.linalg.norm(offsets, axis=1).min()
    return float(2 * EARTH_RADIUS * np.arcsin(min(1.0, chord / 2 / EARTH_RADIUS)))


def _shown(length: float, instance: Instance) -> str:
    if not instance.geographic:
        return f"{length:.6g}"
    return f"{length / 1000:,.0f} km" if length >= 10_000 else f"{length:,.5g} m"

"""Notices a base station that no sensor reaches, which is mostly a slip in its position."""

from wsnlife.core.in_range import distances, positions
from wsnlife.core.instance import Instance
from wsnlife.core.parts import TOLERANCE, Position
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
    on_the_ground = positions(instance.sensors) * (1, 1, 0)
    return float(distances(on_the_ground, positions((), [point]), instance.geographic).min())


def _shown(length: float, instance: Instance) -> str:
    if not instance.geographic:
        return f"{length:.6g}"
    return f"{length / 1000:,.0f} km" if length >= 10_000 else f"{length:,.5g} m"

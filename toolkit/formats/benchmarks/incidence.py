"""The instance behind every format that only says which sensor watches which target."""

from collections.abc import Iterable, Sequence

from wsnlife.core.instance import Instance
from wsnlife.core.parts import Level, Sensor, Target

_ONE_LEVEL = (Level(power=1.0),)


def numbered(kind: str, count: int) -> list[str]:
    """The ids s1, s2, … or t1, t2, …"""
    return [f"{kind[0]}{place}" for place in range(1, count + 1)]


def single_level_instance(
    name: str,
    sensor_ids: Sequence[str],
    batteries: Iterable[float],
    watched: Iterable[Iterable[str]],
    target_ids: Sequence[str],
) -> Instance:
    """Each sensor has one level, of power 1, that watches its list of targets."""
    sensors = tuple(
        Sensor(id=sensor, battery=battery, levels=_ONE_LEVEL, covers=(tuple(targets),))
        for sensor, battery, targets in zip(sensor_ids, batteries, watched, strict=True)
    )
    return Instance(name=name, sensors=sensors, targets=tuple(Target(id=t) for t in target_ids))

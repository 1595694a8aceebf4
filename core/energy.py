"""What a schedule leaves in the batteries."""

import math
from collections.abc import Sequence

import numpy as np

from wsnlife.core.entries import Entries
from wsnlife.core.instance import Instance
from wsnlife.core.parts import RELAY_LEVEL
from wsnlife.core.schedule import Slot
from wsnlife.core.traffic_draws import traffic_draws


def energy_drawn(instance: Instance, schedule: Sequence[Slot]) -> list[float]:
    """By sensor, in the instance's order. Sleep drains every sensor."""
    entries, asleep = Entries(instance, schedule), np.array(instance.sleep_powers)
    above_sleep = entries.energy - asleep[entries.sensors] * entries.durations[entries.slots]
    draws = [[energy] for energy in (asleep * math.fsum(entries.durations)).tolist()]
    for sensor, energy in zip(entries.sensors.tolist(), above_sleep.tolist(), strict=True):
        draws[sensor].append(energy)
    return list(map(math.fsum, draws))


def energy_by_use(instance: Instance, schedule: Sequence[Slot]) -> dict[str, float]:
    """What all the sensors together spend under traffic. "relaying" is the relay power."""
    levels = {sensor.id: sensor.levels for sensor in instance.sensors}
    entries = [(slot.duration, *entry) for slot in schedule for entry in slot.active.items()]
    durations = [duration for duration, _, _ in entries]
    draws = traffic_draws(instance, schedule)
    used = {
        "sensing": math.fsum(
            duration * levels[name][level - 1].power
            for duration, name, level in entries
            if level != RELAY_LEVEL
        ),
        "sending": float(draws.sending @ durations),
        "receiving": float(draws.receiving @ durations),
    }
    if instance.radio and instance.radio.relay_power:
        relaying = math.fsum(duration for duration, _, level in entries if level == RELAY_LEVEL)
        used["relaying"] = instance.radio.relay_power * relaying
    return used


def residual_energy(instance: Instance, schedule: Sequence[Slot]) -> list[float]:
    """By sensor, with the reserve."""
    drawn = zip(instance.sensors, energy_drawn(instance, schedule), strict=True)
    return [max(0.0, sensor.battery - energy) for sensor, energy in drawn]

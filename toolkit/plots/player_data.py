"""All that the player shows, as plain values. Its script works out no power and no coverage."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, islice
from typing import Any

import numpy as np
from matplotlib.colors import to_hex

from wsnlife.core.entries import Entries
from wsnlife.core.gateways import gateway_of
from wsnlife.core.instance import Instance
from wsnlife.core.parts import BASE, RELAY_LEVEL, Radio
from wsnlife.core.schedule import Schedule
from wsnlife.core.traffic_draws import traffic_draws
from wsnlife.covers.flatten import flatten
from wsnlife.plots.chains import chains_in
from wsnlife.plots.ranges import LevelClasses
from wsnlife.plots.schedule import batteries_and_reserves
from wsnlife.plots.sites import each_reports, ground_of, projected, radius_of, sites_of


def player_data(deployed: Instance, instance: Instance, schedule: Schedule) -> dict[str, Any]:
    # In one unit of time, the energy that the verifier counts is the power.
    entries = Entries(instance, [replace(slot, duration=1.0) for slot in schedule])
    sites, radio = sites_of(deployed, deployed.sensors), instance.radio or Radio()
    target_sites = sites_of(deployed, instance.targets)
    base_sites = (projected(deployed, *base[:2]) for base in radio.base_positions)
    batteries, reserves = batteries_and_reserves(deployed, instance)
    supplies = zip(instance.sensors, batteries, reserves, instance.sleep_powers, strict=True)
    states, awake = _states(instance, entries)
    return {
        "timeUnit": instance.time_unit,
        "powerUnit": instance.power_unit,
        "lengthUnit": "m" if instance.geographic else None,
        "sensors": [
            {
                "id": it.id,
                "site": sites.get(it.id),
                "battery": held,
                "reserve": kept,
                "sleep": sleep,
            }
            for it, held, kept, sleep in supplies
        ],
        "failed": [site for name, site in sites.items() if name not in entries.place],
        "bases": [{"id": name, "site": next(base_sites, None)} for name in radio.base_names],
        "targets": [{"id": it.id, "site": target_sites.get(it.id)} for it in instance.targets],
        "marksTargets": not instance.outline and not each_reports(deployed),
        "outline": [[projected(deployed, *at) for at in ring] for ring in instance.outline or ()],
        "belt": instance.barrier and instance.barrier.ends,
        "settings": list(_settings(deployed, instance, entries)),
        "states": states,
        "starts": list(accumulate((slot.duration for slot in schedule), initial=0.0)),
        "durations": [slot.duration for slot in schedule],
        "awake": awake,
        "unwatched": _unwatched(instance, entries),
        "chains": _chains(instance, entries),
    }


def _settings(deployed: Instance, instance: Instance, entries: Entries) -> Iterator[dict[str, Any]]:
    """Each sensor at each level that it uses."""
    classes, ground = LevelClasses(instance, names_ranges=True), ground_of(instance)
    targets = {} if each_reports(deployed) else sites_of(deployed, instance.targets)
    for at, number in zip(entries.setting_sensors, entries.setting_levels, strict=True):
        sensor = instance.sensors[at]
        order, name, colour = classes.of(sensor, number)
        shown: dict[str, Any] = {"order": order, "name": name, "colour": to_hex(colour)}
        if number != RELAY_LEVEL and sensor.covers is not None:
            shown["sights"] = [targets[it] for it in sensor.covers[number - 1] if it in targets]
        elif number != RELAY_LEVEL:
            level = sensor.levels[number - 1]
            shown |= {"range": level.range, "direction": level.direction, "angle": level.angle}
            shown["radius"] = radius_of(level, (sensor.z or 0.0) - ground)
        yield {"sensor": at, "level": number, **shown}


def _states(instance: Instance, entries: Entries) -> tuple[list[Any], list[list[int]]]:
    """Each distinct (setting, next hop, power, bits sent), and by slot the numbers of its own."""
    schedule, place = entries.schedule, entries.place
    bases = {name: len(place) + at for name, at in gateway_of(instance, place).items()}
    routes = ((name, (slot.routes or {}).get(name)) for slot in schedule for name in slot.active)
    nodes: dict[str | None, int] = dict(place.items())
    hops = (bases[name] if hop == BASE else nodes.get(hop) for name, hop in routes)
    sent = traffic_draws(instance, schedule).sent if instance.traffic else 0 * entries.settings
    rows = zip(entries.settings.tolist(), hops, entries.energy.tolist(), sent.tolist(), strict=True)
    states: dict[Any, int] = {}
    numbers = (states.setdefault(row, len(states)) for row in rows)
    awake = [sorted(islice(numbers, len(slot.active))) for slot in schedule]
    return list(states), awake


def _unwatched(instance: Instance, entries: Entries) -> list[list[int]] | None:
    if instance.required_targets == len(instance.targets):
        return None
    demand = np.array([target.demand for target in instance.targets])
    counts = (entries.watcher_counts(at, 1)[0] for at in range(len(entries.schedule)))
    return [np.flatnonzero(watchers < demand).tolist() for watchers in counts]


def _chains(instance: Instance, entries: Entries) -> list[list[list[int]]] | None:
    if instance.barrier is None:
        return None
    problem = flatten(instance)
    return [
        [[entries.place[name] for name in chain] for chain in chains_in(instance, problem, slot)]
        for slot in entries.schedule
    ]

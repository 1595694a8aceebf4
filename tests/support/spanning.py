"""Tiny instances with the conditions that span slots, and their optima by enumeration.

It shares no code with the product.
"""

import math
import random
from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
from scipy.optimize import LinearConstraint, milp

from support.brute_force import _least_draws, _power, _watched, all_covers
from support.planted import planted
from support.strategies import tiny_instance


def with_sleep(instance, seed):
    """Sleep powers from slight to nearly a level's, shared or each sensor's own."""
    rng = random.Random(f"sleep {seed}")
    relay = (instance.radio and instance.radio.relay_power) or math.inf
    least = [min(relay, *(level.power for level in s.levels)) for s in instance.sensors]
    shares = (0.01, 0.2, 0.5, 0.5, 0.8, 0.96)
    instance = instance.with_conditions(sleep_power=rng.choice(shares) * min(least))
    if rng.random() < 0.5:
        own = [rng.choice((0, *shares)) * power for power in least]
        own[0] = own[0] or None
        sensors = [replace(s, sleep_power=p) for s, p in zip(instance.sensors, own, strict=True)]
        instance = replace(instance, sensors=tuple(sensors))
    return instance


def planted_with_sleep(seed):
    """A planted case whose batteries also hold exactly what its schedule draws asleep."""
    case = planted(seed)
    instance, sensors = with_sleep(case.instance, seed), []
    for sensor, power in zip(instance.sensors, instance.sleep_powers, strict=True):
        asleep = math.fsum(slot.duration for slot in case.schedule if sensor.id not in slot.active)
        sensors.append(replace(sensor, battery=sensor.battery + power * asleep))
    return case._replace(instance=replace(instance, sensors=tuple(sensors)))


def optimum_with_sleep(instance, round_length=None):
    """The best over every set of sensors that may wake, each of which pays for sleep throughout."""
    draws = np.array(_least_draws(instance)).reshape(-1, len(instance.sensors))
    batteries = np.array([sensor.battery for sensor in instance.sensors]) * (1 - instance.reserve)
    sleep, best = np.array(instance.sleep_powers), 0.0
    for size in range(1, len(sleep) + 1):
        for woken in map(list, combinations(range(len(sleep)), size)):
            usable = draws[np.delete(draws, woken, axis=1).sum(axis=1) == 0][:, woken]
            if len(usable) and usable.any(axis=0).all():
                energy = np.where(usable > 0, usable, sleep[woken]).T * (round_length or 1)
                found = milp(
                    -np.ones(len(usable)),
                    constraints=LinearConstraint(energy, ub=batteries[woken]),
                    integrality=np.full(len(usable), round_length is not None),
                    options={"mip_rel_gap": 0, "presolve": False},
                )
                best = max(best, round(-found.fun) * round_length if round_length else -found.fun)
    return best


def limited_instance(seed):
    """With `max_awake`, `max_watch` or both, shared or each sensor's and target's own."""
    rng = random.Random(f"limits {seed}")
    instance = tiny_instance(seed, max_sensors=5)
    kind = rng.choice(("awake", "watch", "both"))
    sensors = [replace(s, battery=s.battery + rng.choice((0, 1))) for s in instance.sensors]
    if kind != "watch":
        sensors = [replace(s, max_awake=rng.choice((None, None, 1, 2, 3))) for s in sensors]
        instance = instance.with_conditions(max_awake=rng.choice((1, 2)))
    if kind != "awake":
        limited = rng.sample(instance.targets, rng.randint(1, len(instance.targets)))
        limits = {target.id: rng.choice((1, 1, 2, 3)) for target in limited}
        instance = instance.with_conditions(max_watch=limits)
    return replace(instance, sensors=tuple(sensors))


def most_rounds_in_order(instance):
    """Tries every sequence of covers, with rounds of 1."""
    sensors, sleep = instance.sensors, instance.sleep_powers
    limits = {(s.id, None): n for s, n in zip(sensors, instance.awake_limits, strict=True)}
    limits |= {(s.id, t.id): t.max_watch for s in sensors for t in instance.targets}
    keys = [key for key, limit in limits.items() if limit]
    steps = set()
    for cover in all_covers(instance):
        busy = {
            (s.id, name)
            for s in sensors
            if s.id in cover
            for name in (None, *_watched(instance, s, cover[s.id]))
        }
        draws = tuple(_power(instance, s, cover.get(s.id)) for s in sensors)
        steps.add((draws, tuple(key in busy for key in keys)))
    # A cover that draws no less and is busy no less than another is never needed.
    steps = [
        step
        for step in steps
        if not any(o != step and all(np.less_equal(sum(o, ()), sum(step, ()))) for o in steps)
    ]

    @cache
    def longest(done, extra, runs):
        """`extra` is what each sensor has drawn above its sleep."""
        best = done
        for draws, busy in steps:
            longer = tuple((run + 1) * on for run, on in zip(runs, busy, strict=True))
            more = tuple(
                round(e + (d and d - s), 9) for e, d, s in zip(extra, draws, sleep, strict=True)
            )
            paid = zip(more, sleep, sensors, strict=True)
            if all(run <= limits[key] for run, key in zip(longer, keys, strict=True)) and all(
                not e or e + s * (done + 1) <= sensor.battery + 1e-9 for e, s, sensor in paid
            ):
                best = max(best, longest(done + 1, more, longer))
        return best

    return longest(0, (0.0,) * len(sensors), (0,) * len(keys))

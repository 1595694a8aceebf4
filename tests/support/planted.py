"""Instances built around a schedule, whose batteries hold exactly what that schedule draws.

No bound may be below the planted lifetime, at scales where enumeration cannot give the optimum.
"""

import math
import random
from itertools import combinations
from typing import NamedTuple

from wsnlife import Instance, Level, Radio, Sensor, Slot, Target


class Planted(NamedTuple):
    instance: Instance
    schedule: tuple[Slot, ...]
    round_length: float

    @property
    def lifetime(self):
        return math.fsum(slot.duration for slot in self.schedule)


def planted(seed, most_rounds=10**7, most_sensors=8):
    """From 1 to `most_rounds` rounds, with powers over up to eight orders of magnitude."""
    rng = random.Random(seed)
    while not _is_within_limits(case := _draw(rng, f"planted-{seed}", most_rounds, most_sensors)):
        pass
    return case


def _is_within_limits(case):
    """`solve` refuses an instance whose min-target bound is past a billion rounds."""
    rounds = [
        sum(
            max(sensor.battery / level.power * (target.id in seen) for level, seen in settings)
            for sensor in case.instance.sensors
            for settings in [zip(sensor.levels, sensor.covers, strict=True)]
        )
        / case.round_length
        for target in case.instance.targets
    ]
    return sum(sorted(rounds)[: len(rounds) - case.instance.required_targets + 1]) < 1e9


def _draw(rng, name, most_rounds, most_sensors):
    while not (network := _Network(rng, most_sensors)).is_cover(network.widest):
        pass
    rounds = round(most_rounds ** rng.random())
    covers = [network.minimal_cover(rng) for _ in range(min(rounds, rng.randint(2, 8)))]
    cuts = [0, *sorted(rng.sample(range(1, rounds), len(covers) - 1)), rounds]
    length = rng.choice((1.0, 1.0, 0.1, 0.25, 60.0))
    schedule = tuple(
        Slot((end - start) * length, cover)
        for cover, start, end in zip(covers, cuts, cuts[1:], strict=False)
    )
    return Planted(network.instance(name, schedule), schedule, length)


class _Network:
    def __init__(self, rng, most_sensors):
        names = [f"s{number}" for number in range(1, rng.randint(3, most_sensors) + 1)]
        targets = [f"t{number}" for number in range(1, rng.randint(3, 7) + 1)]
        demands = (1, 1, 2) if rng.random() < 0.2 else (1,)
        self.demand = {target: rng.choice(demands) for target in targets}
        self.required = len(targets) - (rng.random() < 0.2)
        orders, scale = rng.choice((0.5, 1, 2, 3, 4, 6, 8, 8)), 10 ** rng.randint(-2, 3)

        def power():
            return float(f"{scale * 10 ** -rng.uniform(0, orders):.2g}")

        self.power, self.watched, self.widest = {}, {}, {}
        for name in names:
            self.widest[name], seen = rng.choice((1, 2, 2, 3)), set()
            for level, drawn in enumerate(sorted(power() for _ in range(self.widest[name])), 1):
                kept = seen if rng.random() < 0.85 else set()
                seen = kept | set(rng.sample(targets, rng.randint(1, len(targets) // 2 + 1)))
                self.power[name, level], self.watched[name, level] = drawn, seen
        self.links, self.relay_power = None, None
        if rng.random() < 0.2:
            self.links = [link for link in combinations(names, 2) if rng.random() < 0.6]
            self.relay_power = min(power(), *self.power.values())
            for name in names:
                self.power[name, 0], self.watched[name, 0] = self.relay_power, set()

    def is_cover(self, cover):
        seen = [target for setting in cover.items() for target in self.watched[setting]]
        if sum(seen.count(target) >= need for target, need in self.demand.items()) < self.required:
            return False
        if self.links is None:
            return True
        reached, links = {min(cover)}, [set(it) for it in self.links if set(it) <= cover.keys()]
        for _ in cover:
            reached = reached.union(*(link for link in links if link & reached))
        return len(reached) == len(cover)

    def minimal_cover(self, rng):
        cover = dict(self.widest)
        for name in rng.sample(list(cover), len(cover)):
            asleep = {other: level for other, level in cover.items() if other != name}
            levels = range(self.links is None, cover[name] + 1)
            cover = next(filter(self.is_cover, [asleep, *(cover | {name: at} for at in levels)]))
        return cover

    def instance(self, name, schedule):
        sensors = []
        for sensor, count in self.widest.items():
            slots = [slot for slot in schedule if sensor in slot.active]
            drawn = math.fsum(s.duration * self.power[sensor, s.active[sensor]] for s in slots)
            settings = [(sensor, level) for level in range(1, count + 1)]
            levels = [Level(power=self.power[setting]) for setting in settings]
            covers = [sorted(self.watched[setting]) for setting in settings]
            sensors.append(Sensor(id=sensor, battery=drawn, levels=levels, covers=covers))
        return Instance(
            name=name,
            sensors=sensors,
            targets=[Target(id=target, demand=need) for target, need in self.demand.items()],
            coverage_fraction=self.required / len(self.demand),
            radio=self.links and Radio(links=self.links, relay_power=self.relay_power),
        )

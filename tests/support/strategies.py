"""Tiny instances that mix every condition, small enough for `brute_force`.

Use `@seeded(200)` above `@given(tiny_instances())`, or `tiny_instance(seed)` in a plain loop.
"""

import random
from itertools import combinations

from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st

from wsnlife import Instance, Level, Radio, Sensor, Target

CONDITIONS = ("demand", "partial", "radio")
_POWERS = (0.5, 0.7, 1.0, 1.0, 1.5, 2.0)
_BATTERIES = (0.0, 0.6, 1.0, 1.0, 1.4, 2.0, 2.0, 2.1, 3.0, 3.0, 3.5, 4.0)


def seeded(examples):
    """Hypothesis settings that give the same examples on every run."""
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.explicit, Phase.generate],
        suppress_health_check=list(HealthCheck),
    )


def tiny_instances(conditions=CONDITIONS, max_sensors=6):
    """A strategy. Drawing a seed, not each field, keeps the examples varied and mostly feasible."""
    return st.integers(0, 2**32).map(lambda seed: tiny_instance(seed, conditions, max_sensors))


def tiny_instance(seed, conditions=CONDITIONS, max_sensors=6):
    """The instance named `tiny-SEED`, which has each of `conditions` about half the time."""
    rng = random.Random(seed)
    present = {name for name in CONDITIONS if rng.random() < 0.5 and name in conditions}
    targets = tuple(
        Target(
            id=f"t{number}",
            x=rng.randint(0, 4),
            y=rng.randint(0, 4),
            demand=rng.choice((1, 1, 2, 2, 2, 3)) if "demand" in present else 1,
        )
        for number in range(1, rng.choice((1, 2, 3, 3, 4, 4, 5)) + 1)
    )
    count = max(rng.randint(1, max_sensors), rng.randint(min(3, max_sensors), max_sensors))
    listed_share = rng.choice((0, 0.5, 1, 1))
    sensors = tuple(
        _sensor(rng, f"s{number}", targets, rng.random() < listed_share)
        for number in range(1, count + 1)
    )
    return Instance(
        name=f"tiny-{seed}",
        sensors=sensors,
        targets=targets,
        coverage_fraction=rng.choice((0.3, 0.5, 0.6, 0.75)) if "partial" in present else 1.0,
        radio=_radio(rng, sensors) if "radio" in present else None,
    )


def _sensor(rng, name, targets, is_listed):
    level_count = rng.choice((1, 2, 2, 3))
    powers = rng.choices(_POWERS, k=level_count)
    if rng.random() < 0.7:
        powers.sort()
    # Whole ranges on a grid put some targets exactly on the circle.
    ranges = sorted(rng.choices((1, 2, 3, 3, 4, 5), k=level_count))
    covers = tuple(tuple(t.id for t in targets if rng.random() < 0.6) for _ in powers)
    return Sensor(
        id=name,
        battery=rng.choice(_BATTERIES),
        levels=tuple(
            Level(power=power, range=None if is_listed else reach)
            for power, reach in zip(powers, ranges, strict=True)
        ),
        x=rng.randint(0, 4),
        y=rng.randint(0, 4),
        covers=covers if is_listed else None,
    )


def _radio(rng, sensors):
    relay_power = rng.choice((None, None, 0.25, 0.5, 1.0))
    has_base = rng.random() < 0.5
    if rng.random() < 0.5:
        base = (rng.randint(0, 4), rng.randint(0, 4)) if has_base else None
        return Radio(range=rng.choice((2, 2.5, 3)), relay_power=relay_power, base=base)
    nodes = [sensor.id for sensor in sensors] + ["base"] * has_base
    links = tuple(link for link in combinations(nodes, 2) if rng.random() < 0.5)
    return Radio(links=links, relay_power=relay_power)

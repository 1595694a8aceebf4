"""Real motes: tens of kilojoules at microwatts to milliwatts, and so millions of rounds."""

import math

import pytest

import wsnlife
from wsnlife import Instance, Level, Sensor, Target


def mote(name, battery, *settings):
    levels = [Level(power=power) for power, _ in settings]
    return Sensor(id=name, battery=battery, levels=levels, covers=[[*it] for _, it in settings])


# Any two of the first three make a cover, and the fourth is one by itself.
MOTES = Instance(
    sensors=[
        mote("s1", 27_000, (15e-6, "a"), (33e-5, "ab")),
        mote("s2", 27_000, (60e-6, "b"), (33e-5, "bc")),
        mote("s3", 27_000, (33e-5, "ac")),
        mote("s4", 9_360, (93e-3, "abc")),
    ],
    targets=[Target(id=name) for name in "abc"],
)


@pytest.mark.parametrize("method", ["colgen", "packing-lp"])
def test_a_hundred_million_rounds_are_counted_to_the_last(method):
    # Only s2 and s3 watch c for long, and s1 has the energy to complete all their rounds.
    sparing = [mote("s1", 60_000, (15e-6, "a"), (33e-5, "ab")), *MOTES.sensors[1:]]
    instance = Instance(sensors=sparing, targets=MOTES.targets)
    best = 2 * math.floor(27_000 / 33e-5) + math.floor(9_360 / 93e-3)
    result = wsnlife.solve(instance, method, rounds=True)
    assert (result.status, result.lifetime) == ("optimal", best)


def test_a_bound_below_the_min_target_bound_is_proven_and_confirmed():
    result = wsnlife.solve(MOTES, "packing-lp", rounds=True)
    relaxed = wsnlife.solve(MOTES, "packing-lp").lifetime
    assert relaxed - 5 < result.lifetime <= result.upper_bound < result.min_target_bound
    assert wsnlife.verify(MOTES, result, bound=True).upper_bound == result.upper_bound

"""Heights and sectors, in the solvers' arrays and in the verifier alike."""

import numpy as np
import pytest

from wsnlife import Instance, Level, Sensor, Slot, Target
from wsnlife.core import in_range
from wsnlife.core.entries import Entries
from wsnlife.covers.flatten import flatten
from wsnlife.covers.problem import watched_by

DEGREE = 111_195.08


def watched(site, levels, points, geographic=False):
    """By level, once both sides are seen to agree."""
    sensor = Sensor(id="s", battery=1, levels=levels, **dict(zip("xyz", site, strict=False)))
    targets = [
        Target(id=f"t{at}", **dict(zip("xyz", point, strict=False)))
        for at, point in enumerate(points)
    ]
    instance = Instance(sensors=[sensor], targets=targets, geographic=geographic)
    problem = flatten(instance)
    solvers = [watched_by(problem, at).tolist() for at in range(len(levels))]
    entries = Entries(instance, [Slot(1, {"s": at + 1}) for at in range(len(levels))])
    assert [np.flatnonzero(row).tolist() for row in entries.watches.toarray()] == solvers
    return solvers


def sector(direction, angle, reach=5):
    return Level(power=1, range=reach, direction=direction, angle=angle)


def test_heights_count():
    points = [(3, 0, 5), (3, 0, 5.01), (0, 0), (0, 0, 90)]
    assert watched((0, 0, 1), [Level(power=1, range=5)], points) == [[0, 2]]
    on_globe = [(0, 30 / DEGREE, 39.99), (0, 30 / DEGREE, 40.01), (0, 0, -49)]
    assert watched((0, 0), [Level(power=1, range=50)], on_globe, geographic=True) == [[0, 2]]


def test_a_sector_has_its_edges_and_its_apex():
    points = [(0, 0), (1, 1), (1, -1), (1, 1.001), (-1, 0), (6, 0), (0, 0, 3)]
    levels = [sector(0, 90), sector(720, 90), sector(-180, 1), sector(7, 360), sector(90, 90)]
    assert watched((0, 0), levels, points) == [
        [0, 1, 2, 6],
        [0, 1, 2, 6],
        [0, 4, 6],
        [0, 1, 2, 3, 4, 6],
        [0, 1, 3, 6],
    ]


def test_a_sector_on_the_globe_follows_the_true_bearing():
    # At 60° north a degree of longitude is half as long, so the first point lies north-east.
    points = [(-179.9999, 60.0001), (179.9999, 60.0001), (179.9999, 60)]
    levels = [sector(45, 2, 99), sector(90, 2, 99), sector(26.6, 2, 99)]
    assert watched((179.9999, 60), levels, points, geographic=True) == [[0, 2], [1, 2], [2]]


@pytest.mark.parametrize("geographic", [False, True])
@pytest.mark.parametrize("few_pairs", [0, 10_000])
def test_random_sectors_agree(geographic, few_pairs, monkeypatch):
    monkeypatch.setattr(in_range, "_FEW_PAIRS", few_pairs)
    random = np.random.default_rng(0)
    scale = DEGREE if geographic else 1
    points = random.uniform(-1, 1, (200, 3)) * (1, 1, scale) + (0, 50, 0)
    levels = [sector(*random.uniform(1, 360, 2), scale) for _ in range(20)]
    assert 200 < sum(map(len, watched((0, 50, 0), levels, points, geographic))) < 2000

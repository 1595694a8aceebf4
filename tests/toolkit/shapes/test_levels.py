import math
from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import linprog

import wsnlife
from wsnlife import Instance
from wsnlife.shapes import with_shapes

RANGES, POWERS = [4, 9], [0.5, 1]


def network(seed):
    """On whole coordinates, so that targets tie in distance, line up, and meet sensors."""
    random = np.random.default_rng(seed)
    sensors, targets = random.integers(0, 6, (4, 2)), random.integers(0, 6, (4, 2))
    batteries = random.integers(1, 4, 4)
    return Instance.from_positions(
        sensors, targets, ranges=RANGES, powers=POWERS, batteries=batteries
    )


def fits(bearings, angle, directions):
    if angle is None or not bearings:
        return True
    if directions == "any":
        ordered = sorted(bearings)
        widest_gap = max(np.diff([*ordered, ordered[0] + 360]))
        return 360 - widest_gap <= angle + 1e-9
    return any(
        all(
            abs((b - 360 * step / directions + 180) % 360 - 180) <= angle / 2 + 1e-9
            for b in bearings
        )
        for step in range(directions)
    )


def least_power(sensor, targets, angle=None, directions=None, free_ranges=None, energy=None):
    """At which the sensor watches all these targets at once."""
    if not targets:
        return 0
    steps = [(target.x - sensor.x, target.y - sensor.y) for target in targets]
    bearings = [math.degrees(math.atan2(up, across)) for across, up in steps if across or up]
    far = max(math.hypot(*step) for step in steps)
    if not fits(bearings, angle, directions) or far > (free_ranges or RANGES)[1]:
        return math.inf
    if free_ranges is None:
        return POWERS[far > RANGES[0]]
    return (max(far, free_ranges[0]) / free_ranges[1]) ** (2 if energy == "quadratic" else 1)


def enumerated_lifetime(instance, **options):
    """The packing LP over every way to share the targets out among the sensors."""
    sensors, targets = instance.sensors, instance.targets
    teams = list(combinations(range(len(sensors)), targets[0].demand))
    draws = [
        [
            least_power(
                sensor, [t for t, team in zip(targets, way, strict=True) if at in team], **options
            )
            for at, sensor in enumerate(sensors)
        ]
        for way in product(teams, repeat=len(targets))
    ]
    draws = np.array([row for row in draws if max(row) < math.inf])
    if not len(draws):
        return 0
    return -linprog(-np.ones(len(draws)), draws.T, [sensor.battery for sensor in sensors]).fun


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    "options",
    [
        {"angle": 90, "directions": 4},
        {"angle": 45, "directions": "any"},
        {"angle": 200, "directions": "any"},
        {"free_ranges": (1.5, 5), "energy": "quadratic"},
        {"free_ranges": (1, 6), "energy": "linear", "angle": 90, "directions": 3},
        {"free_ranges": (1, 6), "energy": "quadratic", "angle": 90, "directions": "any"},
    ],
)
def test_the_optimum_is_that_of_a_separate_enumeration(seed, options):
    plain = network(seed).with_conditions(demand=2 if seed == 5 else 1)
    result = wsnlife.solve(with_shapes(plain, **options))
    assert result.stop_reason == "proved"
    assert result.lifetime == pytest.approx(enumerated_lifetime(plain, **options), rel=1e-5)


def test_each_range_gets_evenly_spaced_directions():
    levels = with_shapes(network(0), angle=60, directions=3).sensors[0].levels
    assert [(each.range, each.power, each.direction, each.angle) for each in levels] == [
        (reach, power, direction, 60)
        for reach, power in zip(RANGES, POWERS, strict=True)
        for direction in (0, 120, 240)
    ]


@pytest.mark.parametrize(
    ("sensor", "target", "geographic", "distance"),
    [((0, 0, 12), (3, 4, 0), False, 13), ((7, 0, 0), (7.0001, 0, 0), True, 11.119508)],
)
def test_a_free_range_counts_heights_and_the_globe(sensor, target, geographic, distance):
    plain = Instance.from_positions([sensor], [target], ranges=[1], geographic=geographic)
    shaped = with_shapes(plain, free_ranges=(0, 20), energy="linear", angle=1, directions="any")
    assert wsnlife.solve(shaped).lifetime == pytest.approx(20 / distance)


def test_with_units_the_longest_free_range_keeps_its_power():
    mote = Instance.from_positions([(0, 0)], [(5, 0)], ranges=[10], powers="20mA", batteries="1Ah")
    shaped = with_shapes(mote, free_ranges=(1, 10), energy="quadratic")
    assert wsnlife.solve(shaped).lifetime == pytest.approx(1000 / 5)


def test_a_sensor_that_only_relays_takes_the_shortest_range():
    plain = Instance.from_positions([(5, 0), (10, 0)], [(12, 0)], ranges=[1], batteries=[1, 99])
    linked = plain.with_conditions(radio_range=5, base=(0, 0))
    shaped = with_shapes(linked, free_ranges=(1, 10), energy="linear", angle=30, directions="any")
    assert wsnlife.solve(shaped).lifetime == pytest.approx(10)


def test_dropping_names_the_targets_that_no_sensor_reaches(caplog):
    plain = Instance.from_positions([(0, 0)], [(1, 0), (-1, 0), (9, 0)], ranges=[2])
    shaped = with_shapes(plain, angle=90, directions=1, drop_unreachable=True)
    assert [target.id for target in shaped.targets] == ["t1"]
    assert "left out 2 of 3 targets, which no sensor reaches: t2, t3" in caplog.text


@pytest.mark.parametrize(
    ("conditions", "options", "message"),
    [
        ({}, {"angle": 90}, "go together"),
        ({}, {"angle": 400, "directions": 2}, "at most 360"),
        ({}, {"angle": 90, "directions": "all"}, "whole number or any"),
        ({}, {"angle": 90, "directions": 10**9}, "past the limit"),
        ({}, {"free_ranges": (1, 2)}, "needs --energy"),
        ({}, {"free_ranges": (3, 2), "energy": "linear"}, "above its MAX"),
        ({}, {"free_ranges": (0, 2), "energy": "linear"}, "stands on a target"),
        ({"radio_range": 3}, {"free_ranges": (0, 2), "energy": "linear"}, "relay for nothing"),
        ({"max_watch": 1}, {"angle": 90, "directions": "any"}, "would not be exact"),
    ],
)
def test_wrong_options_are_refused(conditions, options, message):
    plain = Instance.from_positions([(0, 0)], [(0, 0)], ranges=[2]).with_conditions(**conditions)
    with pytest.raises(wsnlife.InputError, match=message):
        with_shapes(plain, **options)

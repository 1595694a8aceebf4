from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
import shapely

import wsnlife
from wsnlife import Instance
from wsnlife.shapes import with_shapes

COURTYARD = shapely.Polygon(
    [(0, 0), (10, 0), (10, 6), (6, 6), (6, 10), (0, 10)], holes=[[(2, 2), (5, 2), (3, 5)]]
)


def network(sites, ranges, **more):
    powers = np.arange(1, len(ranges) + 1)
    return Instance.from_positions(sites, sites, ranges=ranges, powers=powers, **more)


def scattered(seed, count, ranges):
    return network(np.random.default_rng(seed).uniform(-1, 11, (count, 2)), ranges)


def watches(sensor, level, x, y):
    """On the plane, with no tolerance."""
    across, up = x - sensor.x, y - sensor.y
    squared = across**2 + up**2
    seen = squared + (sensor.z or 0) ** 2 <= level.range**2
    if level.angle is not None:
        heading = np.radians(level.direction)
        ahead = across * np.cos(heading) + up * np.sin(heading)
        seen &= ahead >= np.sqrt(squared) * np.cos(np.radians(level.angle / 2))
    return seen


def watches_on_the_globe(sensor, level, x, y):
    here, there, turn = np.radians(sensor.y), np.radians(y), np.radians(x - sensor.x)
    haversine = (
        np.sin((there - here) / 2) ** 2 + np.cos(here) * np.cos(there) * np.sin(turn / 2) ** 2
    )
    return 2 * 6_371_008.8 * np.arcsin(np.sqrt(haversine)) <= level.range


def watcher_sets(instance, x, y):
    sees = watches_on_the_globe if instance.geographic else watches
    table = np.array([sees(s, level, x, y) for s in instance.sensors for level in s.levels]).T
    return [int.from_bytes(row.tobytes()) for row in np.packbits(table, axis=1)]


def points_in(field, count):
    x, y = np.random.default_rng(0).uniform(field.bounds[:2], field.bounds[2:], (count, 2)).T
    inside = shapely.contains_xy(field, x, y)
    return x[inside], y[inside]


def check_targets_stand_for(field, shaped):
    """Each reached point is implied by a target, and no target by another."""
    x, y = np.array([(target.x, target.y) for target in shaped.targets]).T
    own = watcher_sets(shaped, x, y)
    assert shapely.contains_xy(field, x % 360 if shaped.geographic else x, y).all()
    assert all(own)
    assert not any(first & ~second == 0 for first, second in permutations(own, 2))
    for watchers in set(watcher_sets(shaped, *points_in(field, 20_000))) - {0}:
        assert any(target & ~watchers == 0 for target in own)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("count", "ranges", "options"),
    [
        (60, [1.5, 3], {}),
        (12, [2], {}),
        (14, [3, 5], {"angle": 90, "directions": 4}),
        (14, [4], {"angle": 50, "directions": 3}),
        (10, [4], {"angle": 250, "directions": 2}),
        (10, [4], {"angle": 180, "directions": 2}),
    ],
)
def test_the_targets_are_the_faces_that_no_other_implies(seed, count, ranges, options):
    plain = scattered(seed, count, ranges)
    shaped = with_shapes(plain, area=COURTYARD, drop_unreachable=True, **options)
    check_targets_stand_for(COURTYARD, shaped)


@pytest.mark.parametrize("origin", [(0, 0), (500_000, 5_400_000)])
@pytest.mark.parametrize("options", [{}, {"angle": 90, "directions": 4}])
def test_a_lattice_whose_circles_touch_and_meet_loses_no_face(origin, options):
    sites = np.add(origin, 10 * np.indices((4, 4)).reshape(2, -1).T)
    shaped = with_shapes(network([*sites, sites[5]], [5, 50**0.5, 10]), area=True, **options)
    check_targets_stand_for(shapely.box(*sites[0], *sites[-1]), shaped)


@pytest.mark.parametrize("seed", [7, 13, 20, 22, 55, 71, 80, 97])
def test_sectors_whose_edges_meet_each_other_and_the_outline_lose_no_face(seed):
    random, origin = np.random.default_rng(seed), np.array([5e5, 54e5]) * (seed % 2)
    sites = origin + random.integers(0, 9, (random.integers(1, 12), 2))
    ranges = random.choice([1, 2, 2**0.5, 3, 5, 5**0.5, 20], random.integers(1, 3), replace=False)
    angle, directions = random.choice([45, 90, 120, 180, 270, 360]), random.choice([1, 2, 3, 4, 8])
    field = COURTYARD if seed % 5 < 2 else shapely.box(0, 0, 8, 8)
    field = shapely.transform(field, lambda corners: corners + origin)
    options = {"angle": angle, "directions": directions, "drop_unreachable": True}
    check_targets_stand_for(
        field, with_shapes(network(sites, sorted(ranges)), area=field, **options)
    )


def test_sensors_above_the_ground_watch_smaller_discs():
    sites = np.random.default_rng(1).uniform((0, 0, 0), (10, 10, 3), (30, 3))
    shaped = with_shapes(network(sites, [2, 4]), area=COURTYARD, drop_unreachable=True)
    check_targets_stand_for(COURTYARD, shaped)


@pytest.mark.parametrize(
    ("corners", "reach"), [((179.99, 60, 180.01, 60.01), 300), ((10, -50, 30, -35), 500_000)]
)
def test_an_area_on_the_globe(corners, reach):
    x, y = np.random.default_rng(2).uniform(corners[:2], corners[2:], (30, 2)).T
    plain = network(np.column_stack(((x + 180) % 360 - 180, y)), [reach], geographic=True)
    shaped = with_shapes(plain, area=corners, drop_unreachable=True)
    check_targets_stand_for(shapely.box(*corners), shaped)


@pytest.mark.parametrize("turn", [0, 0.3, 1])
@pytest.mark.parametrize(
    ("across", "status"), [(1e-3, "infeasible"), (1e-6, "infeasible"), (0, "optimal")]
)
def test_the_smallest_hole_makes_an_area_infeasible(turn, across, status, caplog):
    turns = turn + np.arange(3) * 2 * np.pi / 3
    sites = (1 + across / 2) * np.column_stack((np.cos(turns), np.sin(turns))) + (0.07, 0.02)
    shaped = with_shapes(network(sites, [1]), area=(-0.3, -0.3, 0.3, 0.3))
    assert wsnlife.solve(shaped).status == status
    assert ("in 1 part)" in caplog.text) == (status == "infeasible")


def test_a_hole_in_the_polygon_needs_no_watcher():
    plain = network([(0, 0), (10, 0), (0, 10), (10, 10)], [6.5])
    square = shapely.box(0, 0, 10, 10)
    assert wsnlife.solve(with_shapes(plain, area=square)).status == "infeasible"
    assert wsnlife.solve(with_shapes(plain, area=square - shapely.box(4, 4, 6, 6))).lifetime == 1


@pytest.mark.parametrize(
    ("options", "demand"), [({}, 1), ({}, 2), ({"angle": 200, "directions": 3}, 1)]
)
def test_a_million_points_are_watched_in_every_slot(options, demand):
    plain = replace(scattered(4, 22, [4, 7]).with_conditions(demand=demand), name="area")
    shaped = with_shapes(plain, area=(0, 0, 10, 10), **options)
    result = wsnlife.solve(shaped, "hef", parameters={"w": 0.25})
    x, y = np.random.default_rng(5).uniform(0, 10, (2, 1_000_000))
    sensors = {sensor.id: sensor for sensor in shaped.sensors}
    used = {pair for slot in result.schedule for pair in slot.active.items()}
    seen = {(s, n): watches(sensors[s], sensors[s].levels[n - 1], x, y) for s, n in used}
    assert len(result.schedule) > 1
    for slot in result.schedule:
        assert sum(seen[pair].view(np.uint8) for pair in slot.active.items()).min() >= demand


def test_dropping_says_how_much_of_the_area_that_was(caplog):
    shaped = with_shapes(network([(0, 0)], [1]), area=(-1, -1, 1, 1), drop_unreachable=True)
    assert "left out 21.5% of the area (about 0.86, in 4 parts)" in caplog.text
    assert len(shaped.targets) == 1
    assert {*shaped.outline[0]} == {(-1, -1), (-1, 1), (1, -1), (1, 1)}


def test_an_area_is_written_and_read_back(tmp_path):
    shaped = with_shapes(scattered(0, 20, [5]), area=COURTYARD.__geo_interface__)
    wsnlife.write(shaped, tmp_path / "area.json")
    assert wsnlife.read(tmp_path / "area.json") == shaped


@pytest.mark.parametrize(
    ("conditions", "options", "message"),
    [
        ({"coverage_fraction": 0.9}, {}, "grid:SPACING"),
        ({"max_watch": 2}, {}, "grid:SPACING"),
        ({}, {"angle": 90, "directions": "any"}, "grid:SPACING"),
        ({}, {"free_ranges": (1, 2), "energy": "linear"}, "grid:SPACING"),
        ({}, {"area": (0, 0, 0, 5)}, "has no area"),
        ({}, {"area": (0, 0, np.nan, 5)}, "finite"),
        ({}, {"area": "field"}, "or a polygon"),
        ({}, {"area": {"type": "Polygon"}}, "polygon"),
        ({}, {"area": shapely.LineString([(0, 0), (1, 1)])}, "is a LineString"),
        ({}, {"area": shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)])}, "Self-intersection"),
        ({}, {"area": (90, 90, 99, 99), "drop_unreachable": True}, "any part"),
    ],
)
def test_what_would_not_be_exact_is_refused(conditions, options, message):
    plain = scattered(0, 5, [3]).with_conditions(**conditions)
    with pytest.raises(wsnlife.InputError, match=message):
        with_shapes(plain, **{"area": True, **options})

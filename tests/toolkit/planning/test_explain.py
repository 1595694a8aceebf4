"""`explain`, against an enumeration of every way to go on from each point."""

import json
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import wsnlife
from support.brute_force import _links, all_covers
from support.restricted import restricted_instance
from support.strategies import tiny_instance
from support.traffic import routed_covers, traffic_instance
from wsnlife import Instance, Level, Sensor, Slot, Target


def columns_of(instance):
    """Each cover as a slot of length 1, with the power of each of its sensors."""
    levels = {sensor.id: sensor.levels for sensor in instance.sensors}
    if instance.traffic:
        return [(slot, [own.get(s, 0) for s in levels]) for slot, own in routed_covers(instance)]

    def power(name, level):
        return levels[name][level - 1].power if level else instance.radio.relay_power

    return [
        (Slot(1.0, cover), [power(s, cover[s]) if s in cover else 0 for s in levels])
        for cover in all_covers(instance)
    ]


def with_sleep(instance, slot, powers):
    pairs = zip(instance.sensors, powers, instance.sleep_powers, strict=True)
    return np.array([power if s.id in slot.active else asleep for s, power, asleep in pairs])


def best_after(instance, columns, past, rounds):
    """Only the sensors that ever wake pay for sleep, so each set of them is tried."""
    ids = [sensor.id for sensor in instance.sensors]
    left = np.array([sensor.battery for sensor in instance.sensors]) * (1 - instance.reserve)
    left -= sum(duration * with_sleep(instance, *column) for duration, column in past)
    woken = {name for _, (slot, _) in past for name in slot.active}
    sizes = range(len(ids) + 1) if any(instance.sleep_powers) else [len(ids)]
    best = 0.0
    for chosen in (set(some) for size in sizes for some in combinations(ids, size)):
        rows = [name in chosen for name in ids]
        draws = [with_sleep(instance, *it) for it in columns if chosen.issuperset(it[0].active)]
        if draws and chosen >= woken and left[rows].min() > -1e-9:
            limits = LinearConstraint(np.array(draws).T[rows], ub=left[rows].clip(0) + 1e-10)
            whole, exact = np.full(len(draws), rounds), {"mip_rel_gap": 0, "presolve": False}
            found = milp(-np.ones(len(draws)), constraints=limits, integrality=whole, options=exact)
            best = max(best, -found.fun)
    return sum(duration for duration, _ in past) + best


def careless_schedule(instance, columns, rounds, seed):
    """Covers at random, for as long as the verifier allows."""
    rng, past = np.random.default_rng(seed), []
    for at in rng.integers(len(columns), size=12):
        slot, powers = columns[at]
        if instance.radio and not instance.traffic:
            slot = replace(slot, routes=routes_of(instance, slot))
        longer = [*past, (1.0 if rounds else rng.choice([0.25, 0.5, 1]), (slot, powers))]
        try:
            wsnlife.verify(instance, slots_of(longer))
        except wsnlife.VerificationError:
            continue
        past = longer
    return past[:5]


def routes_of(instance, slot):
    links, routes = _links(instance), {}
    reached = ["base"] if instance.radio.has_base else [next(iter(slot.active))]
    for parent in reached:
        for name in slot.active:
            if name not in reached and {name, parent} in links:
                routes[name] = parent
                reached.append(name)
    return routes


def slots_of(past):
    return [replace(slot, duration=float(duration)) for duration, (slot, _) in past]


FAMILIES = {
    "coverage": lambda seed: tiny_instance(seed, max_sensors=5),
    "sleep": lambda seed: tiny_instance(seed, max_sensors=4).with_conditions(sleep_power=0.09),
    "reserve": lambda seed: tiny_instance(seed, max_sensors=5).with_conditions(reserve=0.25),
    "rules": restricted_instance,
    "barrier": lambda seed: restricted_instance(seed, rules=False, barrier=True),
    "traffic": lambda seed: traffic_instance(seed, seed % 2 == 0, False, max_sensors=3),
}


def agrees_with_enumeration(family, seed, rounds):
    """Returns how many losses were named."""
    instance = FAMILIES[family](seed)
    columns = columns_of(instance)
    if not columns or not all(slot.active for slot, _ in columns):
        return 0
    past = careless_schedule(instance, columns, rounds, seed)
    explained = wsnlife.explain(instance, slots_of(past), rounds=rounds, time_limit=None)
    expected = [best_after(instance, columns, past[:k], rounds) for k in range(len(past) + 1)]
    near = pytest.approx(expected, rel=1e-5, abs=1e-5)
    assert [point.lifetime for point in explained.points] == near
    assert [point.upper_bound for point in explained.points] == near
    drops = -np.diff(expected)
    assert [loss.lost for loss in explained.losses] == pytest.approx(
        sorted(drops[drops > 1e-4], reverse=True), abs=1e-3
    )
    for loss in explained.losses:
        assert loss.lost == pytest.approx(drops[loss.slot - 1], abs=1e-3)
        assert set() < set(loss.sensors) <= set(past[loss.slot - 1][1][0].active)
    return len(explained.losses)


@pytest.mark.parametrize("rounds", [False, True])
@pytest.mark.parametrize("family", FAMILIES)
def test_every_point_agrees_with_enumeration(family, rounds):
    assert sum(agrees_with_enumeration(family, seed, rounds) for seed in range(6)) > 0


def listed(name, battery, *targets):
    return Sensor(id=name, battery=battery, levels=(Level(power=1),), covers=(targets,))


NETWORK = Instance(
    sensors=(listed("a", 2, "scarce"), listed("b", 2, "scarce"), listed("c", 9, "rich")),
    targets=(Target(id="scarce"), Target(id="rich")),
)
WASTEFUL = [Slot(1.0, {"a": 1, "c": 1}), Slot(1.0, {"a": 1, "b": 1, "c": 1})]


@pytest.mark.parametrize("rounds", [False, True])
def test_the_slot_that_wakes_two_scarce_sensors_is_named_with_them_alone(rounds):
    explained = wsnlife.explain(NETWORK, WASTEFUL, rounds=rounds)
    assert [(point.time, point.lifetime) for point in explained.points] == [(0, 4), (1, 4), (2, 3)]
    (loss,) = explained.losses
    assert (loss.slot, loss.lost, set(loss.sensors)) == (2, pytest.approx(1), {"a", "b"})


def test_a_woken_sensor_that_must_sleep_to_the_end_caps_the_lifetime():
    sensors = (listed("small", 2, "t"), listed("large", 100, "t"))
    instance = Instance(sensors=sensors, targets=(Target(id="t"),), sleep_power=0.1)
    explained = wsnlife.explain(instance, [Slot(1.0, {"small": 1})])
    assert [point.lifetime for point in explained.points] == pytest.approx([100, 11])
    assert explained.losses[0].sensors == ("small",)


def test_an_optimal_schedule_loses_nothing():
    instance = wsnlife.generate("khan-p4", 1, sensors=25)
    best = wsnlife.solve(instance)
    explained = wsnlife.explain(instance, best)
    assert explained.losses == ()
    assert len(explained.points) == len(best.schedule) + 1
    assert all(point.proven for point in explained.points)


def test_with_no_time_every_point_still_encloses_the_truth():
    instance = wsnlife.generate("hef-150", 1)
    greedy = wsnlife.solve(instance, "arsc", rounds=True)
    exact = wsnlife.explain(instance, greedy, time_limit=None).points
    hurried = wsnlife.explain(instance, greedy, time_limit=0).points
    assert not all(point.proven for point in hurried)
    for rough, point in zip(hurried, exact, strict=True):
        assert rough.lifetime <= point.lifetime <= rough.upper_bound


def test_limits_on_staying_awake_and_invalid_schedules_are_refused():
    with pytest.raises(wsnlife.UnsupportedError, match="max-awake"):
        wsnlife.explain(NETWORK.with_conditions(max_awake=2), WASTEFUL, rounds=True)
    with pytest.raises(wsnlife.VerificationError, match="runs out"):
        wsnlife.explain(NETWORK, WASTEFUL * 2)


def test_the_command_prints_the_losses_and_draws_the_curve(run, tmp_path):
    network, schedule, picture = (tmp_path / name for name in ("n.json", "s.json", "curve.png"))
    wsnlife.write(NETWORK, network)
    schedule.write_text(json.dumps([slot.to_dict() for slot in WASTEFUL]))
    assert run("explain", network, schedule, "-o", picture).out.splitlines() == [
        "The schedule lasts 2. The best in continuous time lasts 4.",
        "slot  from  to  lost  sensors wasted",
        "2        1   2     1  a, b",
        "It stops early: what it leaves would last 1 more.",
    ]
    assert picture.read_bytes().startswith(b"\x89PNG")
    points = run("explain", network, schedule, "--json").json["points"]
    assert points[2] == {"time": 2, "lifetime": 3, "upper_bound": 3, "proven": True}
    assert run("explain", network, schedule, "-o", tmp_path / "curve.txt").status == 2

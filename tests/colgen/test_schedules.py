"""Schedules are repeatable and fit to deploy, on every path through the engine."""

from itertools import pairwise

import numpy as np
import pytest

import wsnlife
from wsnlife import Instance, Level, Sensor, Target
from wsnlife.colgen.coverage.balancing.balancer import Balancer
from wsnlife.core.energy import residual_energy


def stages(result):
    return {step.stage for step in result.iterations}


def solved_twice(instance, **settings):
    first, second = (wsnlife.solve(instance, **settings) for _ in range(2))
    assert first.schedule == second.schedule
    assert (first.upper_bound, first.prices) == (second.upper_bound, second.prices)
    return first


def assert_is_basic(instance, result):
    covers = {frozenset(slot.active.items()) for slot in result.schedule}
    left = zip(residual_energy(instance, result.schedule), instance.sensors, strict=True)
    emptied = sum(energy <= 1e-7 * sensor.battery for energy, sensor in left)
    assert len(result.schedule) == len(covers) <= emptied


def switches(slots):
    return sum(
        len({name for name, _ in one.active.items() ^ other.active.items()})
        for one, other in pairwise(slots)
    )


@pytest.mark.parametrize("rounds", [False, True])
@pytest.mark.parametrize("preset", ["cardei-p2", "connected-base", "demand-2", "partial-90"])
def test_a_solve_is_repeatable_and_repeats_no_cover(preset, rounds):
    instance = wsnlife.generate(preset, sensors=30, targets=8)
    result = solved_twice(instance, rounds=rounds, seed=3)
    assert result.status == "optimal"
    assert len({frozenset(slot.active.items()) for slot in result.schedule}) == len(result.schedule)
    if not rounds:
        assert_is_basic(instance, result)


def test_a_sweep_on_two_threads_is_repeatable(monkeypatch):
    calls, sweep_two = [], Balancer._sweep_two
    monkeypatch.setattr(Balancer, "_sweep_two", lambda *given: calls.append(sweep_two(*given)))
    # It then splits the sweep as a far larger instance would.
    monkeypatch.setattr("wsnlife.colgen.coverage.balancing.balancer.WORTH_A_THREAD", 100)
    result = solved_twice(wsnlife.generate("ten-400"), gap=0.05)
    assert calls
    assert result.stop_reason == "gap_limit"


def test_in_a_large_field_each_thread_takes_several_slots_at_a_time(monkeypatch):
    sizes, sweep_two = [], Balancer._sweep_two

    def note_size(balancer, own, other):
        sizes.append(len(own))
        sweep_two(balancer, own, other)

    monkeypatch.setattr(Balancer, "_sweep_two", note_size)
    assert wsnlife.solve(wsnlife.generate("field-10k", seed=121)).status == "optimal"
    assert np.median(sizes) > 5


def test_dense_coverage_is_proven_and_repeatable():
    instance = wsnlife.generate("dense-100", sensors=42, targets=60)
    result = solved_twice(instance)
    assert result.status == "optimal"
    assert {"swap search", "exact pricing"} <= stages(result)
    assert_is_basic(instance, result)
    wsnlife.verify(instance, result, bound=True)


def test_a_large_field_is_solved_from_its_bottleneck():
    instance = wsnlife.generate("field-10k", sensors=3000, targets=300)
    result = wsnlife.solve(instance)
    assert result.status == "optimal"
    assert "extend" in stages(result)
    assert_is_basic(instance, result)
    wsnlife.verify(instance, result, bound=True)


def test_a_large_field_in_which_greedy_finds_no_cover():
    sensors, targets = [], []
    for site in range(150):
        near, far, battery = f"near{site}", f"far{site}", 10 if site else 1
        targets += [Target(id=near), Target(id=far, demand=2)]
        sensors += [
            Sensor(id=f"{name}{site}", battery=battery, levels=levels, covers=covers)
            for name, levels, covers in (
                ("either", (Level(power=1), Level(power=1)), ((near,), (far,))),
                ("dear", (Level(power=1000),), ((near,),)),
                ("cheap", (Level(power=0.001),), ((far,),)),
            )
        ]
    result = wsnlife.solve(Instance(sensors=tuple(sensors), targets=tuple(targets)))
    assert result.status == "optimal"
    assert result.lifetime == pytest.approx(1 / 1000)


def test_a_first_schedule_that_is_already_optimal_is_made_basic():
    coverage = np.random.default_rng(0).random((1000, 150)) < 0.2
    coverage[:, 0] = np.arange(1000) == 0
    instance = Instance.from_coverage(coverage)
    result = wsnlife.solve(instance)
    assert stages(result) == {"first schedule"}
    assert result.lifetime == pytest.approx(1)
    assert_is_basic(instance, result)


@pytest.mark.parametrize("rounds", [False, True])
def test_the_running_order_saves_switches(rounds):
    schedule = wsnlife.solve(wsnlife.generate("cardei-p2"), rounds=rounds).schedule
    random = np.random.default_rng(0)
    shuffles = ([schedule[at] for at in random.permutation(len(schedule))] for _ in range(50))
    assert switches(schedule) < min(map(switches, shuffles))

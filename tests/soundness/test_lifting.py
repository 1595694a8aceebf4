"""Lifted draws must allow just the rounds that the true ones do."""

from itertools import product

import numpy as np
import pytest

import wsnlife
from support.brute_force import optimum
from support.strategies import tiny_instance
from wsnlife import Instance
from wsnlife.colgen.set_up import counted_in_rounds
from wsnlife.covers.flatten import flatten
from wsnlife.covers.problem import sensor_options
from wsnlife.covers.rounds import FULL
from wsnlife.models.sparse import lifting
from wsnlife.verification import certificate


@pytest.fixture(autouse=True)
def in_small_networks_too(monkeypatch):
    monkeypatch.setattr(lifting, "_SENSORS", range(10_000))


def test_the_draws_of_the_worked_example():
    instance = Instance.from_coverage([[[1, 0], [1, 1]]], powers=[0.9, 1], batteries=1.85)
    lifted = lifting.with_lifted_draws(counted_in_rounds(flatten(instance), 1.0))
    assert lifted.power == pytest.approx([0.5, 1.0])


@pytest.mark.parametrize("nested", [True, False])
@pytest.mark.parametrize("seed", range(10))
def test_just_the_same_configurations_fit(seed, nested):
    random, levels = np.random.default_rng(seed), 2 + seed % 2
    watches = np.tri(levels) if nested else np.eye(levels)
    powers = np.sort(random.choice(np.arange(4, 21), levels, replace=False)) / 20
    batteries = random.uniform(1, 5, 40).round(1 + seed % 3)
    instance = Instance.from_coverage([watches] * 40, powers=powers, batteries=batteries)
    true = counted_in_rounds(flatten(instance), 1.0)
    lifted = lifting.with_lifted_draws(true)
    counts = np.array(list(product(range(27), repeat=levels)))
    for sensor in range(40):
        own = list(sensor_options(true, sensor))
        assert np.array_equal(counts @ true.power[own] <= FULL, counts @ lifted.power[own] <= FULL)
    assert (lifted.power > 1.001 * true.power).any()


def test_solves_agree_with_enumeration_and_level_prices_confirm_their_bounds(monkeypatch):
    monkeypatch.setattr(certificate, "_findings", lambda *_: iter(()))
    confirmed = 0
    for instance in map(tiny_instance, range(150)):
        result = wsnlife.solve(instance, rounds=True)
        assert result.lifetime == result.upper_bound == round(optimum(instance, True))
        if result.level_prices:
            assert certificate.verify_bound(instance, result) == result.upper_bound
            confirmed += 1
    assert confirmed >= 20


def test_level_prices_confirm_the_bound_of_a_large_network(monkeypatch):
    monkeypatch.setattr(certificate, "_findings", lambda *_: iter(()))
    instance = wsnlife.generate("mixed-planned", seed=948)
    result = wsnlife.solve(instance, rounds=True, gap=0.22)
    assert result.level_prices
    assert certificate.verify_bound(instance, result) <= result.upper_bound

import ast
import math
import random
from dataclasses import replace
from itertools import combinations, islice, product
from pathlib import Path

import numpy as np
import pytest

import wsnlife
from support.brute_force import optimum
from support.examples import CARDEI, KHAN
from support.strategies import tiny_instance
from wsnlife import Instance, VerificationError
from wsnlife.core.conditions import CONDITIONS
from wsnlife.core.deadline import Deadline
from wsnlife.covers.flatten import flatten
from wsnlife.models.certificate import all_covers, enumeration, round_totals, rounds
from wsnlife.models.certificate.enumeration import no_cover_is_cheaper
from wsnlife.verification.certificate import verify_bound

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("method", ["colgen", "packing-lp", "ip", "ip-pulp"])
def test_a_result_in_rounds_carries_prices_and_is_confirmed(method):
    result = wsnlife.solve(KHAN.instance, method, rounds=True)
    assert result.prices
    assert wsnlife.verify(KHAN.instance, result.to_dict(), bound=True).upper_bound == KHAN.rounds


@pytest.mark.parametrize(
    ("seeds", "has_prices", "lists_covers"),
    [(range(50), False, True), (range(50, 70), True, False), (range(70, 90), False, False)],
)
def test_it_confirms_the_optimum_and_refuses_a_round_less(
    seeds, has_prices, lists_covers, monkeypatch
):
    if not lists_covers:
        monkeypatch.setattr(all_covers, "_MOST_CHOICES", 0)
    below_the_simple_bound = 0
    for seed in seeds:
        instance = tiny_instance(seed, max_sensors=5)
        if best := optimum(instance, True, 0.5):
            result = wsnlife.solve(instance, "packing-lp", rounds=True, round_length=0.5)
            result = result if has_prices else replace(result, prices=None)
            assert verify_bound(instance, result) == best, seed
            with pytest.raises(VerificationError, match=r"not supported|a cover exists"):
                verify_bound(instance, replace(result, upper_bound=best - 0.5))
            below_the_simple_bound += best < result.min_target_bound
    assert below_the_simple_bound >= len(seeds) / 10


def test_the_totals_prove_less_than_the_prices_can(monkeypatch):
    instance = wsnlife.generate("cardei-p6", seed=7, sensors=60, targets=10)
    result = wsnlife.solve(instance, rounds=True)
    assert result.upper_bound < min(result.min_target_bound, wsnlife.solve(instance).lifetime - 1)
    monkeypatch.setattr(rounds, "_by_rounds", lambda *_: math.inf)
    parts = rounds._growing_parts
    monkeypatch.setattr(rounds, "_growing_parts", lambda *given: islice(parts(*given), 2))
    assert verify_bound(instance, result) == result.lifetime
    lowered = replace(result, upper_bound=result.lifetime - 1)
    with pytest.raises(VerificationError, match=f"a bound of {result.lifetime:g} is confirmed"):
        verify_bound(instance, lowered)


def test_without_time_it_says_which_bound_it_did_confirm():
    result = wsnlife.solve(CARDEI.instance, "packing-lp", rounds=True)
    with pytest.raises(VerificationError, match="within 0 s; a bound of 8 is confirmed"):
        verify_bound(CARDEI.instance, result, time_limit=0)
    assert verify_bound(CARDEI.instance, replace(result, upper_bound=8.0), time_limit=0) == 8


def test_a_condition_that_it_does_not_know_refutes_nothing(monkeypatch):
    result = replace(wsnlife.solve(CARDEI.instance, "packing-lp", rounds=True), upper_bound=5.0)
    instance = replace(CARDEI.instance)
    vars(instance)["conditions"] = frozenset({"unheard of"})

    def refuse(entries):
        raise VerificationError("no schedule keeps it")

    monkeypatch.setitem(CONDITIONS, "unheard of", replace(CONDITIONS["demand"], verify=refuse))
    with pytest.raises(VerificationError, match="neither confirmed nor refuted"):
        verify_bound(instance, result)


@pytest.mark.parametrize("max_awake", [None, 9])
@pytest.mark.parametrize("short", [2e-9, 1e-8, 1e-7])
@pytest.mark.parametrize("powers", [(1, 1.5), (1, 2**0.5)])
def test_a_schedule_that_only_a_tolerance_pays_for_refutes_nothing(powers, short, max_awake):
    # The others can each watch one target once, so two rounds need both levels of the first sensor.
    coverage = [[[1, 0], [0, 1]], [[1, 0], [0, 0]], [[0, 1], [0, 0]]]
    batteries = [sum(powers) * (1 - short), 1, 1]
    instance = wsnlife.Instance.from_coverage(coverage, powers=powers, batteries=batteries)
    instance = instance.with_conditions(max_awake=max_awake)
    result = wsnlife.solve(instance, rounds=True)
    assert result.lifetime == 1
    assert verify_bound(instance, replace(result, upper_bound=1.0, prices=None)) == 1


@pytest.mark.parametrize("seed", range(10))
def test_the_configurations_reach_as_far_as_every_way_to_spend_a_battery(seed):
    rng = random.Random(seed)
    draws, energy = sorted(rng.sample(range(2, 12), 3), reverse=True), rng.randint(12, 40)
    every = [way for way in product(range(21), repeat=3) if np.dot(way, draws) <= energy]
    listed = round_totals.extreme_configurations(tuple(draws), energy)
    assert set(listed) <= set(every)
    directions = np.random.default_rng(seed).random((3, 200))
    assert (listed @ directions).max(axis=0) == pytest.approx((every @ directions).max(axis=0))


@pytest.mark.parametrize("seed", range(20))
def test_enumeration_rules_out_just_the_costs_below_the_cheapest_cover(seed, monkeypatch):
    monkeypatch.setattr(enumeration, "_CELLS_PER_BATCH", 50 * (1 + seed) ** 2)
    rng = np.random.default_rng(seed)
    coverage, costs = rng.random((11, 14)) < 0.45, rng.choice([0, 1, 1, 1.2, 1.5, 2, 3], 11)
    coverage[0] |= ~coverage.any(axis=0)
    subsets = (list(some) for size in range(1, 12) for some in combinations(range(11), size))
    cheapest = min(costs[some].sum() for some in subsets if coverage[some].any(axis=0).all())
    problem = flatten(Instance.from_coverage(coverage))
    assert no_cover_is_cheaper(problem, costs, cheapest - 1e-6, Deadline())
    assert not no_cover_is_cheaper(problem, costs, cheapest + 1e-6, Deadline())


def imported_from(*files):
    """Every module of ours that these reach, by any import."""
    waiting, reached = list(files), set()
    while waiting:
        for node in ast.walk(ast.parse(waiting.pop().read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("wsnlife."):
                for name in [node.module, *(f"{node.module}.{it.name}" for it in node.names)]:
                    stem = ROOT.joinpath(*name.split(".")[1:])
                    found = {stem.with_suffix(".py"), stem / "__init__.py"}
                    waiting += (new := [it for it in found - reached if it.is_file()])
                    reached.update(new)
    return reached


def test_the_certificate_uses_none_of_the_engines_programs():
    used = imported_from(ROOT / "toolkit/verification/certificate.py")
    assert ROOT / "models/certificate/round_totals.py" in used
    assert {it for it in used if {"colgen", "sparse"} & set(it.relative_to(ROOT).parts)} == set()

"""Each stage that can lower a bound, alone against brute force, on instances where it does."""

import numpy as np
import pytest

import wsnlife
from support.brute_force import optimum
from support.searches import search_for
from support.strategies import tiny_instance
from wsnlife import Instance
from wsnlife.colgen.coverage import aggregated_bound
from wsnlife.colgen.coverage.aggregated_bound import AggregatedBound
from wsnlife.colgen.coverage.relay_bound import RelayBound
from wsnlife.colgen.coverage.rounds.dive import Dive
from wsnlife.colgen.coverage.rounds.exact import ExactRounds
from wsnlife.colgen.coverage.rounds.integer_bound import IntegerBound
from wsnlife.colgen.coverage.rounds.search import CoverageRounds
from wsnlife.colgen.set_up import counted_in_rounds
from wsnlife.colgen.stages.integer_packing import IntegerPacking
from wsnlife.colgen.strategy import Goal, Strategy
from wsnlife.core.deadline import Deadline
from wsnlife.covers.cover_list import Covers
from wsnlife.covers.dense.searches import DenseSearches, is_dense
from wsnlife.covers.flatten import flatten
from wsnlife.covers.problem import with_targets
from wsnlife.covers.reduction import reduced, with_unit_batteries
from wsnlife.models.sparse.aggregated import solve_aggregated
from wsnlife.models.sparse.cheapest_cover import Effort, cheapest_by_mip


def pairs_of_targets(seed):
    """Each sensor watches one of three targets, or two for a little more power."""
    random = np.random.default_rng(seed)
    coverage = np.zeros((6, 2, 3))
    for at, levels in enumerate(coverage):
        levels[:, at % 3] = levels[1, (at + random.integers(1, 3)) % 3] = 1
    powers = [1, random.uniform(1.1, 1.9)]
    return Instance.from_coverage(coverage, powers=powers, batteries=random.uniform(2, 4, 6))


def knapsacks(seed):
    """Batteries of a few rounds at uneven powers, under each condition in turn."""
    random = np.random.default_rng(seed)
    coverage = random.random((5, 2, 4)) < 0.5
    coverage[np.arange(4), 1, np.arange(4)] = True
    if seed % 3:
        coverage[:, 1] |= coverage[:, 0]
    instance = Instance.from_coverage(coverage, powers=[1, 1.6], batteries=random.uniform(2, 5, 5))
    ring = [(at, (at + 1) % 5) for at in range(5)]
    conditions = {}, {"coverage_fraction": 0.75}, {"links": ring}, {"demand": 2}
    return instance.with_conditions(**conditions[seed % 4])


def search_of(instance, problem):
    return search_for(problem, instance.conditions)


def run(stage, steps, is_done=lambda: False):
    for _ in range(steps):
        if stage.next_work() is not None and not is_done():
            stage.step()


def after_the_lp(instance):
    """A search in rounds whose continuous part is solved."""
    problem = reduced(flatten(instance), 1.0).problem
    relaxed = search_of(instance, counted_in_rounds(problem, 1.0))
    for _ in Strategy().steps(relaxed, Goal(relaxed)):
        pass
    return CoverageRounds(relaxed, bound=10**6)


def test_the_aggregated_bound_lowers_the_min_target_bound_and_never_too_far():
    lowered = 0
    for instance in map(pairs_of_targets, range(25)):
        search = search_of(instance, with_unit_batteries(flatten(instance)))
        without = search.bound
        run(AggregatedBound(search), 5)
        assert search.bound >= optimum(instance) * (1 - 1e-9)
        lowered += search.bound < without * (1 - 1e-6)
    assert lowered >= 3


def test_odd_sets_lower_the_aggregated_bound_and_never_too_far(monkeypatch):
    monkeypatch.setattr(aggregated_bound, "_SMALL_PAIRS", 0)
    lowered = 0
    for instance in map(pairs_of_targets, range(25)):
        search = search_of(instance, with_unit_batteries(flatten(instance)))
        without = solve_aggregated(search.problem, search.bound, Deadline()).prices.sum()
        run(AggregatedBound(search), 5)
        assert search.bound >= optimum(instance) * (1 - 1e-9)
        lowered += search.bound < without * (1 - 1e-6)
    assert lowered >= 3


def test_odd_sets_follow_an_lp_of_most_but_not_all_targets(monkeypatch):
    """Of eleven targets, the first LP has the five scarce ones and three others."""
    monkeypatch.setattr(aggregated_bound, "_SMALL_PAIRS", 0)
    for seed in range(20):
        rng, watches = np.random.default_rng(seed), np.zeros((22, 3, 11))
        for sensor in range(10):
            first, second, third = (sensor + np.append(0, rng.permutation(4)[:2] + 1)) % 5
            watches[sensor, :, first] = watches[sensor, 1:, second] = watches[sensor, 2, third] = 1
        for sensor in range(10, 22):
            watches[sensor, :, 5:] = np.arange(6) != sensor % 6
        batteries = np.append(rng.uniform(2, 4, 10), np.full(12, 50.0))
        instance = wsnlife.Instance.from_coverage(
            watches, powers=[1, 1.3, 2.5], batteries=batteries
        )
        search = search_of(instance, with_unit_batteries(flatten(instance)))
        run(AggregatedBound(search), 6)
        assert search.bound >= wsnlife.solve(instance, "hef").lifetime * (1 - 1e-9)


def test_an_option_that_watches_all_of_an_odd_set_counts_twice():
    watches = [[1, 1, 0], [0, 1, 1], [1, 0, 1], [1, 1, 1]]
    problem = with_unit_batteries(flatten(wsnlife.Instance.from_coverage(watches, batteries=1)))
    odd_set = with_targets(problem, [np.array([0, 1, 2, 3, 3], dtype=np.int32)], [2])
    assert solve_aggregated(odd_set, 3.0, Deadline()).prices.sum() == pytest.approx(2.5)


def test_separators_lower_the_aggregated_bound_and_never_too_far():
    lowered = 0
    for instance in (tiny_instance(seed, ("demand", "radio")) for seed in range(160)):
        if instance.radio and (best := optimum(instance)):
            search = search_of(instance, with_unit_batteries(reduced(flatten(instance)).problem))
            run(AggregatedBound(search), 5)
            without = search.bound
            run(RelayBound(search), 10)
            assert search.bound >= best * (1 - 1e-9)
            lowered += search.bound < without * (1 - 1e-6)
    assert lowered >= 3


@pytest.mark.parametrize(
    ("stage", "steps"),
    [(IntegerBound, 6), (Dive, 60), (IntegerPacking, 3), (ExactRounds, 40)],
)
def test_a_stage_in_rounds_lowers_the_bound_and_never_too_far(stage, steps):
    lowered = reached = 0
    for instance in map(knapsacks, range(32)):
        if not (best := optimum(instance, rounds=True)):
            continue
        rounds = after_the_lp(instance)
        without, tested = rounds.bound, stage(rounds)
        run(tested, steps, Goal(rounds))
        assert rounds.lifetime <= best <= rounds.bound
        lowered += rounds.bound < without
        reached += rounds.lifetime == best
    assert lowered >= 5
    assert reached >= (0 if stage is IntegerBound else 15)


def test_a_bound_below_the_incumbent_is_discarded():
    rounds = after_the_lp(knapsacks(0))
    run(IntegerPacking(rounds), 3, Goal(rounds))
    relaxed, bounds = rounds.relaxed, (rounds.bound, rounds.relaxed.bound)
    rounds.offer_bound(rounds.lifetime - 1)
    relaxed.offer_bound(relaxed.prices / 2)
    assert (rounds.bound, relaxed.bound) == bounds
    assert rounds.lifetime > 0


def test_the_bound_of_a_bottleneck_holds_for_the_whole_field():
    sites = [pairs_of_targets(0), *[Instance.from_coverage([[[1], [1]]], batteries=99)] * 200]
    coverage = np.zeros((206, 2, 203))
    coverage[:6, :, :3] = [
        [np.isin(["t1", "t2", "t3"], seen) for seen in s.covers] for s in sites[0].sensors
    ]
    coverage[np.arange(6, 206), :, np.arange(3, 203)] = 1
    field = Instance.from_coverage(
        coverage,
        powers=[level.power for level in sites[0].sensors[0].levels],
        batteries=[sensor.battery for site in sites for sensor in site.sensors],
    )
    result = wsnlife.solve(field)
    assert result.iterations[-1].stage == "extend"
    assert (result.lifetime, result.upper_bound) == pytest.approx([optimum(sites[0])] * 2)


def test_searches_on_bitsets_agree_with_the_integer_program():
    random = np.random.default_rng(0)
    problem = flatten(Instance.from_coverage(random.random((40, 40)) < 0.55))
    searches, cost = DenseSearches(problem, Deadline()), random.uniform(0.2, 0.45, 40)
    cost[0] = 0.0
    least = cheapest_by_mip(problem, cost, Effort(Deadline())).lower_bound
    found = searches.cheapest(cost, most_work=1e9)
    assert is_dense(problem)
    assert found.lower_bound == pytest.approx(least)
    assert least < 1
    swapped = searches.swap(cost, 1.0, Covers.of(found.covers[:2]), steps=5, seed=0)
    assert swapped.costs(cost).min() >= least - 1e-9

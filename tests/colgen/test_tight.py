"""Networks with no single bottleneck. Each solve stops at a gap, so none depends on the clock."""

from collections import Counter

import numpy as np
import pytest

import wsnlife
from wsnlife import Instance
from wsnlife.colgen.budget import Budget
from wsnlife.colgen.coverage.builder import Builder
from wsnlife.colgen.coverage.model import TargetCoverage
from wsnlife.colgen.coverage.oracles import ORACLES
from wsnlife.colgen.coverage.rounds import penalty_search
from wsnlife.colgen.coverage.rounds.search import CoverageRounds
from wsnlife.colgen.coverage.search import CoverageSearch
from wsnlife.colgen.set_up import counted_in_rounds
from wsnlife.colgen.stages.integer_packing import IntegerPacking
from wsnlife.core.arrays import indices
from wsnlife.core.deadline import Deadline
from wsnlife.covers.builders.partial_cover import new_partial_cover
from wsnlife.covers.builders.ruin_recreate import Guidance
from wsnlife.covers.builders.target_prices import weights_of
from wsnlife.covers.cover_list import Covers
from wsnlife.covers.flatten import flatten


def lattice(**conditions):
    """Every target has about its share of watchers."""
    random = np.random.default_rng(0)
    sites = np.stack(np.divmod(np.arange(100), 10), axis=1) + random.normal(0, 0.15, (100, 2))
    targets = random.uniform(1.5, 7.5, (60, 2))
    field = Instance.from_positions(sites, targets, ranges=[1, 2], powers=[0.45, 1], batteries=5.3)
    return field.with_conditions(**conditions)


def steps_until(is_reached, instance, **settings):
    """Counts the steps by stage, and fails if the solve ends first."""
    steps = []

    def record(step):
        steps.append(step)
        if is_reached(step):
            raise StopIteration

    with pytest.raises(StopIteration):
        wsnlife.solve(instance, on_iteration=record, **settings)
    return Counter(step.stage for step in steps)


def sources(result):
    return sum((Counter(step.columns) for step in result.iterations), Counter())


@pytest.mark.parametrize("rounds", [False, True])
@pytest.mark.parametrize(
    "conditions",
    [{}, {"demand": 2}, {"coverage_fraction": 0.9}, {"radio_range": 2.5}],
    ids=str,
)
def test_the_engine_beats_every_greedy_heuristic_repeatably(conditions, rounds):
    instance = lattice(**conditions)
    methods = ["tc"] if instance.radio else ["arsc", "hef", "garg-konemann"]
    best = max(wsnlife.solve(instance, name, rounds=rounds).lifetime for name in methods)
    bound = wsnlife.solve(instance, rounds=rounds, gap=0.3).upper_bound
    gap = 1 - best * 1.001 / bound
    first, second = (wsnlife.solve(instance, rounds=rounds, gap=gap * 0.9) for _ in range(2))
    assert first.stop_reason in ("gap_limit", "proved")
    assert first.lifetime >= best
    assert first.schedule == second.schedule


@pytest.mark.parametrize(("graph", "size", "domatic_number"), [("cube", 7, 8), ("queen", 7, 11)])
def test_weighted_search_finds_the_domatic_number(graph, size, domatic_number):
    instance = wsnlife.generate(graph, size=size)
    steps_until(lambda step: step.lifetime >= domatic_number, instance, rounds=True)


@pytest.mark.parametrize("preset", ["cardei-p2", "connected-base", "demand-2", "partial-90"])
def test_in_rounds_too_the_oracles_supply_the_covers_when_they_are_alone(preset):
    instance = wsnlife.generate(preset, sensors=20, targets=5)
    result = wsnlife.solve(
        instance, rounds=True, parameters={"balance": False, "oracles": ["arsc"]}
    )
    assert result.status == "optimal"
    assert sources(result)["arsc"] > 0
    assert "balance" not in sources(result)


@pytest.mark.parametrize("rounds", [False, True])
def test_a_large_instance_has_a_good_schedule_before_any_lp(rounds):
    instance = wsnlife.generate("partial-90", sensors=600, targets=200)
    result = wsnlife.solve(instance, rounds=rounds, gap=0.6)
    assert {step.stage for step in result.iterations} == {"first schedule"}
    assert result.gap <= 0.6


def test_under_partial_coverage_the_first_schedule_does_not_chase_the_dearest_targets():
    instance = wsnlife.generate("partial-90", seed=2, sensors=3000, targets=200)
    taken = steps_until(lambda step: step.lifetime > 1475 or step.stage == "balance", instance)
    assert set(taken) == {"first schedule"}  # With targets weighted by price, it ends at 1,443.


def test_a_start_with_a_dominated_level_reaches_the_master():
    instance = Instance.from_coverage(np.ones((2, 2, 1)), powers=[1, 2], batteries=2)
    result = wsnlife.solve(
        instance, start=[wsnlife.Slot(1.0, {"s1": 2}), wsnlife.Slot(1.0, {"s2": 2})]
    )
    assert (result.lifetime, result.iterations) == (4, ())


@pytest.mark.parametrize("weak", [1, 0.001])
def test_with_no_time_a_weak_sensor_that_every_cover_needs_still_gives_a_schedule(weak):
    sites, batteries = [[0, 0], [1, 0], [2, 0]], [100, weak, 100]
    line = Instance.from_positions(sites, sites[::2], ranges=[0.1], powers=[1], batteries=batteries)
    assert wsnlife.solve(line.with_conditions(radio_range=1.1), time_limit=1e-9).lifetime > 0


def test_packing_only_some_covers_gives_rounds_and_no_bound():
    instance = Instance.from_coverage(np.ones((3, 1)), batteries=[2, 2, 1])
    problem = counted_in_rounds(flatten(instance), 1.0)
    search = CoverageSearch(TargetCoverage(problem, ORACLES, 0), frozenset(), 0, Budget(Deadline()))
    rounds = CoverageRounds(search, bound=5)
    rounds.offer_schedule(Covers.of([indices([0]), indices([1])]), np.array([2.0, 2.0]))
    rounds.promising_covers = rounds.incumbent.covers
    search.model.listing_work = lambda: 1e9
    stage = IntegerPacking(rounds)
    stage.step()
    assert (rounds.lifetime, rounds.bound, rounds.is_exhausted) == (4, 5, False)
    assert stage.next_work() > 1e8
    rounds.promising_covers += Covers.of([indices([2])])
    stage.step()
    assert rounds.lifetime == 5


def test_under_partial_coverage_local_search_pays_for_no_more_targets_than_are_needed():
    watches = [[1, 1, 1, 1], [1, 0, 0, 0], [0, 1, 0, 0]]
    problem = flatten(Instance.from_coverage(watches).with_conditions(coverage_fraction=0.25))
    partial = new_partial_cover(problem)
    guidance = Guidance(np.array([1.5, 1.0, 1.0]), weights_of(np.ones(4)), 50.0, 0.0)
    cover = Builder(problem, guidance, (partial,), Deadline()).complete(Covers.of([indices([0])]))
    assert cover.members.tolist() in ([1], [2])


def test_a_neck_beyond_the_directed_bounds_reach_is_soon_found_by_the_relay_bound():
    corridor = wsnlife.generate("mixed-planned", seed=643)
    taken = steps_until(lambda step: step.upper_bound == pytest.approx(16.4), corridor)
    assert taken["directed bound"] < 20


def test_a_large_network_under_partial_coverage_has_a_bound_that_knows_of_whole_rounds():
    instance = wsnlife.generate("mixed-planned", seed=614)
    taken = steps_until(lambda step: step.upper_bound <= 85, instance, rounds=True)
    assert taken["integer bound"] > 0


def test_in_a_large_network_the_climb_starts_from_the_coarse_slots(monkeypatch):
    starts, evenly_spaced = [], penalty_search._evenly_spaced

    def note_start(schedule, count):
        starts.append(schedule.durations)
        return evenly_spaced(schedule, count)

    monkeypatch.setattr(penalty_search, "_evenly_spaced", note_start)
    instance = wsnlife.generate("mixed-planned", seed=708)
    steps_until(lambda step: step.lifetime >= 200, instance, rounds=True)
    assert np.ptp(starts[-1]) == 0  # Slots are equal, and a master's durations never are.

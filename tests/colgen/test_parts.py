"""The engine's exact parts, each against enumeration."""

from itertools import chain, combinations, product

import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linprog
from scipy.sparse import csr_array

from support.brute_force import all_covers
from support.searches import search_for
from support.strategies import seeded, tiny_instance, tiny_instances
from wsnlife import Instance
from wsnlife.colgen.coverage.balancing.balancer import Balancer
from wsnlife.colgen.master.basic_solution import basic_durations
from wsnlife.colgen.master.interior_point import Solution, solve_packing
from wsnlife.colgen.running_order import running_order, switches_between
from wsnlife.core.deadline import Deadline
from wsnlife.covers.cover_list import Columns, Covers
from wsnlife.covers.dense.bitsets import by_rising_cost
from wsnlife.covers.dense.branch import new_tree, search_tree
from wsnlife.covers.dominance import needed_targets
from wsnlife.covers.flatten import flatten
from wsnlife.covers.problem import watched_by, watches_enough
from wsnlife.covers.reduction import reduced
from wsnlife.models.sparse.arc_flow import largest_arc_flow
from wsnlife.models.sparse.cheapest_cover import Effort, cheapest_by_mip
from wsnlife.models.sparse.configurations import maximal_configurations
from wsnlife.models.sparse.lazy_separators import connected_cover, separators_against
from wsnlife.models.sparse.separators import Separation


def covers_as_options(instance, problem):
    pairs = zip(problem.sensor.tolist(), problem.level.tolist(), strict=True)
    index = {(instance.sensors[at].id, level): option for option, (at, level) in enumerate(pairs)}
    return [sorted(index[setting] for setting in cover.items()) for cover in all_covers(instance)]


@pytest.mark.parametrize("nodes_per_call", [1, 100_000])
@pytest.mark.parametrize(("option_count", "target_count"), [(9, 5), (70, 12), (66, 70)])
def test_branch_and_bound_lists_every_cheap_minimal_cover(
    option_count, target_count, nodes_per_call
):
    random = np.random.default_rng(option_count)
    matrix = random.random((option_count, target_count)) < (0.7 if target_count > 64 else 0.4)
    cost = random.uniform(0.26, 0.5, option_count)  # So that no four options cost under 1.
    masks = [sum(1 << target for target in np.flatnonzero(row).tolist()) for row in matrix]
    cheap = {
        frozenset(chosen)
        for size in (1, 2, 3)
        for chosen in combinations(range(option_count), size)
        if masks[chosen[0]] | masks[chosen[size // 2]] | masks[chosen[-1]] == 2**target_count - 1
        and cost[list(chosen)].sum() < 1
    }
    minimal = {cover for cover in cheap if not any(cover - {one} in cheap for one in cover)}
    dense = by_rising_cost(matrix, cost)
    tree = new_tree(dense, len(cheap) + 1)
    while not search_tree(dense, 1.0, nodes_per_call, tree):
        pass
    found = [frozenset(cover.tolist()) for cover in Covers.from_rows(tree.rows, tree.sizes)]
    assert minimal
    assert minimal <= set(found) <= cheap
    assert len(found) == len(set(found))


@seeded(120)
@given(tiny_instances(max_sensors=5))
def test_the_integer_program_finds_the_cheapest_cover(instance):
    problem = flatten(instance)
    prices = np.random.default_rng(0).choice([0.0, 0.1, 0.17], len(problem.battery))
    cost = prices[problem.sensor] * problem.power
    covers = covers_as_options(instance, problem)
    least = min((cost[cover].sum() for cover in covers), default=np.inf)
    found = cheapest_by_mip(problem, cost, Effort(Deadline()))
    assert found.lower_bound == pytest.approx(least)
    assert all(sorted(cover) in covers for cover in found.covers)
    assert min((cost[cover].sum() for cover in found.covers), default=np.inf) == pytest.approx(
        least
    )


@seeded(80)
@given(tiny_instances(conditions=("demand", "radio"), max_sensors=5).filter(lambda it: it.radio))
def test_a_separator_meets_every_cover_and_is_thin(instance):
    problem = flatten(instance)
    covers = covers_as_options(instance, problem)
    shares = np.random.default_rng(0).uniform(0, 0.4, len(problem.power))
    # An even blend of true covers runs every separator for the whole lifetime.
    blend = np.bincount(np.fromiter(chain(*covers), dtype=int), minlength=len(shares))
    for target in range(len(problem.demand)):
        for separator in Separation(problem, shares).thin_separators(target, anchor=0):
            assert shares[separator].sum() < 1
            assert all(np.isin(cover, separator).any() for cover in covers)
        if covers:
            assert Separation(problem, blend / len(covers)).thin_separators(target, anchor=0) == []


def test_a_lazy_separator_meets_every_cover_and_cuts_off_its_options():
    found = 0
    for seed in range(400):
        instance = tiny_instance(seed, ("demand", "partial", "radio"), max_sensors=6)
        problem, random = flatten(instance), np.random.default_rng(seed)
        covers = covers_as_options(instance, problem) if problem.has_radio else []
        for _ in range(12 * bool(covers)):
            shuffled = random.permutation(len(problem.power))
            options = np.sort(shuffled[np.unique(problem.sensor[shuffled], return_index=True)[1]])
            options = options[random.random(len(options)) < 0.6]
            if (cover := connected_cover(problem, options)) is not None:
                assert cover.tolist() in covers
            elif watches_enough(problem, options):
                for separator in separators_against(problem, options):
                    found += 1
                    assert not np.isin(options, separator).any()
                    assert all(np.isin(cover, separator).any() for cover in covers)
    assert found > 30


def test_a_lone_relay_is_a_separator():
    instance = Instance.from_coverage([[1], [0]]).with_conditions(links=[(0, 1), (1, "base")])
    found = Separation(flatten(instance), np.array([1.0, 0.5])).thin_separators(0, anchor=0)
    assert {tuple(separator) for separator in found} == {(1,)}


def test_a_ring_is_the_sensors_one_link_beyond_the_watchers():
    instance = Instance.from_coverage([[[1, 0], [1, 0]], [[0, 0], [0, 0]], [[0, 0], [0, 1]]])
    problem = flatten(instance.with_conditions(links=[(0, 1), (1, 2), (2, "base")]))
    before = [np.copy(field) for field in problem]
    portions = np.array([0.1, 0.2, 0.25, 0.125, 0.3, 0.4])
    assert Separation(problem, portions).ring_times().tolist() == [0.375, 1.375]
    assert all(np.array_equal(*both) for both in zip(before, problem, strict=True))


def watcher_counts(problem, chosen):
    watched = [target for option in chosen for target in watched_by(problem, option)]
    return np.bincount(np.array(watched, dtype=int), minlength=len(problem.demand))


@pytest.mark.parametrize("demand", [1, 2, [1, 2, 1, 3]])
@pytest.mark.parametrize("seed", range(4))
def test_the_paths_of_the_pattern_flow_are_the_covers(seed, demand):
    coverage = np.random.default_rng(seed).random((7, 4)) < 0.5
    coverage[:4] |= np.eye(4, dtype=bool)
    problem = flatten(Instance.from_coverage(coverage, demand=demand))
    graph = largest_arc_flow(problem, np.arange(4, dtype=np.int32), most_arcs=10_000)
    assert graph.role.tolist() == (coverage @ [1, 2, 4, 8]).tolist()

    def has_path(state, roles):
        return state == 1 or any(
            has_path(head, roles[: roles.index(role)] + roles[roles.index(role) + 1 :])
            for tail, role, head in arcs
            if tail == state and role in roles
        )

    arcs = graph.arcs.tolist()
    for chosen in map(np.flatnonzero, product([0, 1], repeat=7)):
        is_cover = (watcher_counts(problem, chosen) >= problem.demand).all()
        assert has_path(0, graph.role[chosen].tolist()) == is_cover


@pytest.mark.parametrize("nests", [False, True])
@pytest.mark.parametrize(
    ("powers", "battery"), [((1, 2), 7), ((3, 5, 7), 30), ((2, 3, 4, 9), 19), ((4, 4, 6), 13)]
)
def test_some_way_to_spend_a_battery_matches_any_use_of_it(powers, battery, nests):
    configurations = maximal_configurations(np.array(powers) / battery, nests)
    assert (configurations @ powers <= battery).all()
    assert (configurations @ powers + powers[0] > battery).all()

    def worth(counts):
        """Where levels nest, a round at a higher level serves for a lower one."""
        return np.cumsum(counts[..., ::-1], axis=-1) if nests else counts

    for use in map(np.array, product(*(range(battery // power + 1) for power in powers))):
        if use @ powers <= battery:
            assert (worth(configurations) >= worth(use)).all(axis=1).any()


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(("sensors", "count"), [(8, 30), (90, 260)])
def test_basic_durations_last_no_less_with_few_covers(seed, sensors, count):
    random = np.random.default_rng(seed)
    problem = flatten(Instance.from_coverage(np.ones((sensors, 2, 1)), powers=[1, 1.7]))
    covers = Covers.of(
        [2 * random.permutation(sensors)[:3] + random.integers(2, size=3) for _ in range(count)]
    )
    durations = random.random(count)
    durations /= covers.loads(problem, durations).max()
    basic = basic_durations(Columns.in_shares(problem, covers), durations, Deadline())
    loads = covers.loads(problem, basic)
    assert basic.min() >= 0
    assert basic.sum() >= durations.sum()
    assert loads.max() <= 1 + 1e-9
    assert np.count_nonzero(basic > 1e-12) <= np.count_nonzero(loads > 1 - 1e-9)


@seeded(100)
@given(tiny_instances(conditions=("demand", "partial")))
def test_only_implied_targets_are_dropped(instance):
    problem = flatten(instance)
    kept, everything = needed_targets(problem).tolist(), range(len(problem.demand))
    watchers = [set(row) for row in np.split(problem.watchers, problem.watcher_start[1:-1])]

    def implies(one, other):
        asks_no_less = problem.demand[one] >= problem.demand[other]
        return bool(watchers[one]) and watchers[one] <= watchers[other] and asks_no_less

    if "partial" in instance.conditions:
        assert kept == list(everything)
    else:
        assert all(any(implies(one, other) for one in kept) for other in {*everything} - {*kept})
        assert not any(implies(one, other) for one in kept for other in kept if one != other)


def test_the_running_order_finds_a_hidden_chain():
    problem = flatten(Instance.from_coverage(np.ones((12, 1))))
    firsts = np.random.default_rng(0).permutation(9)
    covers = Covers.of([np.arange(first, first + 4) for first in firsts])
    assert firsts[running_order(Columns.in_shares(problem, covers))].tolist() in (
        [*range(9)],
        [*range(8, -1, -1)],
    )


def test_a_change_of_level_is_one_switch():
    problem = flatten(Instance.from_coverage(np.ones((3, 2, 1)), powers=[1, 2]))
    covers = Covers.of([np.array([0, 2]), np.array([1, 2]), np.array([4])])
    columns = Columns.in_shares(problem, covers)
    assert switches_between(columns).tolist() == [[0, 1, 3], [1, 0, 3], [3, 3, 0]]


def test_local_search_can_start_from_a_cover_that_is_not_minimal():
    search = search_for(flatten(Instance.from_coverage(np.ones((3, 1)))))
    balancer = Balancer(search, np.ones(3), floor=0.3)
    balancer.start_from(Covers.of([np.arange(3)]))
    balancer.sweep(steepness=1.0, effort=0.0)
    assert sorted(cover.tolist() for cover in balancer.covers) == [[0], [1], [2]]


@pytest.mark.parametrize(("to_base", "kept"), [([], [0, 1, 3]), ([(3, "base")], [3])])
def test_sensors_that_are_cut_off_from_every_cover_are_dropped(to_base, kept):
    instance = Instance.from_coverage([[1, 0], [0, 1], [1, 0], [1, 1]])
    problem = flatten(instance.with_conditions(links=[(0, 1), *to_base]))
    assert reduced(problem).problem.sensor.tolist() == kept


@pytest.mark.parametrize("shape", [(30, 80), (80, 30)], ids=["wide", "tall"])
@pytest.mark.parametrize("is_warm", [False, True], ids=["cold", "from an infeasible start"])
def test_interior_point_agrees_with_the_simplex_method(shape, is_warm):
    random = np.random.default_rng(0)
    matrix = random.random(shape) * (random.random(shape) < 0.3) + np.eye(*shape)
    best = -linprog(-np.ones(shape[1]), matrix, np.ones(shape[0])).fun
    start = Solution(*(9 * random.integers(2, size=count) * 1.0 for count in shape[::-1]))
    amounts, duals, _ = solve_packing(
        csr_array(matrix), 1e-9, Deadline(), start if is_warm else None
    )
    assert (matrix @ amounts).max() <= 1 + 1e-9
    assert (duals @ matrix).min() >= 1 - 1e-6
    assert [amounts.sum(), duals.sum()] == pytest.approx([best, best], rel=1e-6)

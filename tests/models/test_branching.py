"""Our own branch and bound, against enumeration and against HiGHS."""

import math
from itertools import product

import numpy as np
import pytest

import wsnlife
from wsnlife.core.deadline import Deadline
from wsnlife.covers.flatten import flatten
from wsnlife.models.sparse import cheapest_cover
from wsnlife.models.sparse.branching import search, threads, tree
from wsnlife.models.sparse.branching.search import search_program
from wsnlife.models.sparse.cheapest_cover import Effort, cheapest_by_mip
from wsnlife.models.sparse.program import Program

COLUMNS = 11
POINTS = np.array(list(product((0.0, 1.0), repeat=COLUMNS)))


def random_program(seed, entries=(1, 2, -1, 0.7)):
    """Rows of every sense and sign, and its cheapest cost by enumeration."""
    random, program = np.random.default_rng(seed), Program()
    count = int(random.integers(2, 12))
    cost = random.choice([0, 0, 0.25, 0.25, -0.1, *random.random(6)], COLUMNS)
    matrix = random.choice([0, 0, 0, 1, *entries], (count, COLUMNS))
    middle = matrix @ random.integers(0, 2, COLUMNS) + random.choice([0, 0, 0, 0, 1], count)
    lower = middle - random.choice([0, 0.5, 1, np.inf], count)
    upper = middle + random.choice([0, 2, np.inf, np.inf], count)
    program.variables(COLUMNS, cost=cost, upper=1.0, integer=True)
    program.constraints(count, lower, upper)
    program.put(*np.nonzero(matrix), matrix[np.nonzero(matrix)])
    values = POINTS @ matrix.T
    feasible = POINTS[((values >= lower - 1e-9) & (values <= upper + 1e-9)).all(axis=1)]
    return program.arrays(), feasible, (feasible @ cost).min(initial=np.inf)


@pytest.fixture(params=["one thread", "two threads"])
def handed_over(request, monkeypatch):
    """The second thread joins in at once, so that tiny programs reach it."""
    nodes = []
    if request.param == "two threads":
        monkeypatch.setattr(threads, "_WORK_ALONE", 1.0)
        monkeypatch.setattr(threads, "_LEAST_INTERVAL", 1.0)
    monkeypatch.setattr(threads, "hand_over", lambda *it: nodes.append(tree.hand_over(*it)))
    return nodes if request.param == "two threads" else None


def test_agrees_with_enumeration(handed_over):
    infeasible = 0
    for seed in range(400):
        program, feasible, least = random_program(seed)
        found = search_program(program, math.inf, math.inf, Deadline())
        assert found.finished
        assert found.lower_bound == pytest.approx(least, abs=1e-8), seed
        assert all((feasible == np.round(it)).all(axis=1).any() for it in found.solutions)
        costs = [solution @ program.cost for solution in found.solutions]
        assert [np.inf, *costs][-1] == pytest.approx(least, abs=1e-8)
        infeasible += least == np.inf
    assert 10 < infeasible < 200
    assert handed_over is None or len(handed_over) > 100


@pytest.mark.parametrize("most_work", [1, 10, 30, 1e6])
@pytest.mark.parametrize("cutoff", [0.3, 1.0, math.inf])
@pytest.mark.usefixtures("handed_over")
def test_a_search_that_stops_early_proves_no_more_than_is_true(cutoff, most_work):
    for seed in range(150):
        program, _, least = random_program(seed)
        found = search_program(program, cutoff, most_work, Deadline())
        assert found.lower_bound <= least + 1e-9
        if found.finished:
            assert found.lower_bound >= min(least, cutoff) - 1e-8


def test_two_threads_prove_what_one_does_and_always_in_the_same_way(monkeypatch):
    problem = flatten(wsnlife.generate("queen", size=7))
    cost = np.random.default_rng(0).uniform(0.2, 0.22, len(problem.power))
    first, second = (cheapest_by_mip(problem, cost, Effort(Deadline())) for _ in range(2))
    monkeypatch.setattr(threads, "_WORK_ALONE", math.inf)
    alone = cheapest_by_mip(problem, cost, Effort(Deadline()))
    assert (first.finished, first.lower_bound) == (True, pytest.approx(alone.lower_bound))
    assert first.work == second.work < alone.work
    assert [cover.tolist() for cover in first.covers] == [cover.tolist() for cover in second.covers]


def test_a_tree_that_outgrows_its_stack_gives_up_or_is_right(monkeypatch):
    monkeypatch.setattr(tree, "_MOST_STACKED", 10)
    outcomes = []
    for seed in range(100):
        program, _, least = random_program(seed)
        outcomes.append(found := search_program(program, math.inf, math.inf, Deadline()))
        assert found is None or found.lower_bound == pytest.approx(least, abs=1e-8)
    assert None in outcomes


@pytest.mark.parametrize("large", [1e3, 1e6, 1e9])
def test_rounding_errors_of_huge_duals_prove_nothing(monkeypatch, large):
    monkeypatch.setattr(search, "_LARGEST_ENTRY", math.inf)
    for seed in range(1500):
        program, _, least = random_program(seed, (3, -1, large, -large))
        found = search_program(program, math.inf, 1e4, Deadline())
        assert found is None or found.lower_bound <= least + 1e-9, seed


def test_a_rule_with_a_huge_coefficient_is_still_solved_to_the_optimum():
    def leaders(large):
        def rule(cover, instance):
            awake = [cover.awake[sensor.id] for sensor in instance.sensors]
            for first in range(0, 12, 2):
                yield awake[first + 1] + awake[(first + 5) % 14] <= large * awake[first]

        return rule

    for seed in range(8):
        random = np.random.default_rng(seed)
        sensors, targets, batteries = (
            random.random((14, 2)),
            random.random((8, 2)),
            random.random(14),
        )
        instance = wsnlife.Instance.from_positions(
            sensors, targets, ranges=[0.55], powers=[1], batteries=1 + batteries
        )
        plain, huge = (wsnlife.solve(instance, rules=[leaders(large)]) for large in (2, 2e6))
        assert (huge.status, huge.lifetime) == (plain.status, pytest.approx(plain.lifetime))


def test_declines_a_column_that_is_unlimited_or_no_plain_binary():
    for settings in {}, {"upper": 3.0, "integer": True}, {"upper": 0.5, "integer": True}:
        program = Program()
        program.put(program.constraints(1, lower=1.0), program.variables(1, 1.0, **settings), 1.0)
        assert search_program(program.arrays(), math.inf, math.inf, Deadline()) is None


@pytest.mark.parametrize("preset", ["connected-base", "connected-free", "demand-2", "partial-90"])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.usefixtures("handed_over")
def test_prices_covers_as_highs_does(monkeypatch, preset, seed):
    problem = flatten(wsnlife.generate(preset, seed, sensors=45, targets=12))
    random, separators = np.random.default_rng(seed), []
    for free_share in 0.0, 0.2:
        prices = random.random(len(problem.battery)) + 0.3
        prices[random.random(len(prices)) < free_share] = 0.0
        cost = prices[problem.sensor] * problem.power / problem.power.max() / 10
        own = cheapest_by_mip(problem, cost, Effort(Deadline()), separators)
        with monkeypatch.context() as patch:
            patch.setattr(cheapest_cover, "search_program", lambda *_: None)
            other = cheapest_by_mip(problem, cost, Effort(Deadline()))
        assert (own.finished, other.finished) == (True, True)
        assert own.lower_bound == pytest.approx(other.lower_bound, abs=1e-7)

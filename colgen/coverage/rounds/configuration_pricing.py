"""Column generation on the configuration LP, a round of pricing to a step."""

from collections.abc import Generator

import numpy as np

from wsnlife.colgen.coverage.rounds.configuration_lp import ConfigurationLP
from wsnlife.colgen.coverage.rounds.search import CoverageRounds
from wsnlife.colgen.loop import Added
from wsnlife.colgen.round_search import rounded_down
from wsnlife.core.arrays import Floats
from wsnlife.covers.builders.ruin_recreate import building_work, move_work
from wsnlife.covers.cover_list import Covers
from wsnlife.models.sparse.cheapest_cover import Effort

MARGIN = 0.7
"""Pricing stops once the LP is this far above the goal."""
NEARLY = 1e-6
_ROOT_STEPS = 60
_STEPS_AFTER_FIXING = 4
"""Rounds of pricing to win back the goal. The root's double with each dive."""
_FLOOR = 1e-3
"""The price of a sensor with energy to spare, so that covers do not waste it."""
_SMOOTHING = 0.6
"""The root is priced at a running mean of its duals, in which the past has this weight."""
_FEW_COVERS = 4
"""Where the builders find fewer, the root is priced exactly."""
_ROOT_COVERS, _COVERS = 32, 16
_EFFORT = 1.5
"""Each round of pricing improves so many running covers, with these moves a sensor."""
_EXACT_WORK = 1_000_000.0
"""For the bound's exact pricing. It doubles with each dive: a proof may need any amount."""
_CLEARLY = 2e-3
"""A bound aims this far below a whole round, so that another solver can confirm it."""


def solve_root(
    rounds: CoverageRounds, lp: ConfigurationLP, dives: int
) -> Generator[Added, None, float]:
    """Add columns until the LP's value, which is returned, and the bound are in one round."""
    steps, cost = _ROOT_STEPS * 2 ** min(dives, 3), None
    exact_work = most_work = _EXACT_WORK * 2.0 ** min(dives, 20)
    while lp.solve():
        value, steps = float(lp.counts.sum()), steps - 1
        is_open = value < rounds.bound - NEARLY
        # Where the LP is below one more round, only the proof is left, so it is never given up.
        is_spent = exact_work <= 0 and value >= rounds.lifetime + 1 - NEARLY
        if value >= rounds.bound + MARGIN or (steps < 0 and (is_spent or not is_open)):
            return value
        is_smoothed = cost is not None
        cost = lp.cost if cost is None else _SMOOTHING * cost + (1 - _SMOOTHING) * lp.cost
        covers, before = _cheap_covers(rounds, lp, cost, _ROOT_COVERS), rounds.bound
        added = lp.add_configurations() + lp.add_covers(covers)
        if is_open and not is_spent and (len(covers) < _FEW_COVERS or steps < 0):
            work = rounds.budget.work
            added += lp.add_covers(_price_exactly(rounds, lp, cost, value, most_work))
            exact_work -= rounds.budget.work - work
        if not added and rounds.bound == before:
            if not is_smoothed:
                return value
            cost = None
        yield {}
    return 0.0


def regain(
    rounds: CoverageRounds, lp: ConfigurationLP, enough: float
) -> Generator[Added, None, float]:
    """After some fixing, add columns until the LP reaches `enough`. Returns its value."""
    value = 0.0
    for step in range(_STEPS_AFTER_FIXING + 1):
        if not lp.solve():
            return 0.0
        value = float(lp.counts.sum())
        if value >= enough or step == _STEPS_AFTER_FIXING:
            break
        configurations = lp.add_configurations()
        if not configurations + lp.add_covers(_cheap_covers(rounds, lp, lp.cost, _COVERS)):
            break
        yield {}
    return value


def _price_exactly(
    rounds: CoverageRounds, lp: ConfigurationLP, cost: Floats, value: float, most_work: float
) -> Covers:
    """No schedule outlasts the batteries' worth over the cost of the cheapest cover.

    It aims half way from the bound to the LP's value, which takes a far shorter search.
    """
    relaxed, worth = rounds.relaxed, float(lp.worth(cost).sum())
    too_many = (int(value + NEARLY) + 1 + rounds.bound) // 2
    cutoff = worth / (too_many - _CLEARLY)
    found = relaxed.coverage.cheapest_at(cost, Effort(rounds.deadline, most_work, cutoff))
    relaxed.charge(found.work)
    if found.lower_bound > 0:
        rounds.offer_level_prices(rounded_down(worth / found.lower_bound), cost)
    builder = relaxed.coverage.builder(cost + 1e-9 * rounds.problem.power, 0.0, rounds.deadline)
    return builder.complete(Covers.of(found.covers))


def _cheap_covers(rounds: CoverageRounds, lp: ConfigurationLP, cost: Floats, count: int) -> Covers:
    """Those that can add rounds, of about so many that are cheap at these costs."""
    relaxed, problem, counts = rounds.relaxed, rounds.problem, lp.counts
    loads = lp.covers.loads(problem, counts)
    # Free sensors get a small price, the lower the more energy they have left.
    price = _FLOOR * np.exp(4 * (loads - 1))
    cost = cost + relaxed.costs(price * counts.sum() / len(lp.sensors) + 1e-12)
    builder = relaxed.coverage.builder(cost, _EFFORT, relaxed.deadline)
    running = relaxed.random.permutation(np.flatnonzero(counts > NEARLY))[:count]
    covers = builder.sample(count // 2, epsilon=0.05)
    covers += builder.complete(lp.covers.take(running))
    moves = len(covers.members) * _EFFORT * move_work(problem)
    relaxed.charge(500 + count / 2 * building_work(problem) + moves)
    return covers.take(np.flatnonzero(covers.costs(lp.cost) < 1 - NEARLY))

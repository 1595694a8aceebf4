"""The integer program summed over its rounds, in Pyomo: only each option's count of rounds is left.

Two families of rows make it nearly as strong as the program itself. Each sensor's counts lie within
the configurations of its battery. The counts also pay for one path a round through a graph whose
paths are the ways to watch the first few targets, which is an arc-flow formulation.
"""

from collections import defaultdict
from functools import lru_cache
from typing import Any

import numpy as np
import pyomo.core as pyo

from wsnlife.core.arrays import Floats
from wsnlife.covers.problem import Problem, sensor_options, watched_by
from wsnlife.covers.rounds import SLACK
from wsnlife.models import constraints
from wsnlife.models.cover_block import awake_variables
from wsnlife.models.horizon import Horizon
from wsnlife.models.knapsack import rounding_cuts, spendable

_MOST_CONFIGURATIONS = 20_000
_MOST_ARCS = 20_000
_MOST_FLOW_TARGETS = 24

_Lacking = tuple[int, ...]
"""A node of the graph: how many more watchers each of its targets needs."""
_Arc = tuple[_Lacking, frozenset[int], _Lacking]


def build_totals(problem: Problem, round_length: float, ceiling: int) -> Any:
    """The program that maximises `extent`, the number of rounds, up to `ceiling`."""
    model = pyo.ConcreteModel(name="totals")
    constraints.add_cover(model, problem, integer=True, extent=(0, ceiling))
    draw, allowance = Horizon(problem, True, ceiling * round_length, round_length).energy()
    constraints.respect_batteries(model, problem, [model], draw.tolist(), allowance.tolist())
    counts = awake_variables(model)
    model.cuts = pyo.ConstraintList()
    for own, weights, limit in rounding_cuts(problem, round_length):
        terms = zip(own, weights.tolist(), strict=True)
        model.cuts.add(pyo.quicksum(weight * counts[at] for at, weight in terms) <= limit)
    model.objective = pyo.Objective(expr=model.extent, sense=pyo.maximize)
    return model


def add_configurations(model: Any, problem: Problem, round_length: float) -> None:
    """A sensor's counts are at most a mean of whole configurations, where those can be listed."""
    counts = awake_variables(model)
    model.share, model.configured = pyo.VarList(bounds=(0, 1)), pyo.ConstraintList()
    for sensor in np.flatnonzero(np.diff(problem.option_start) > 1).tolist():
        own = sorted(sensor_options(problem, sensor), key=lambda at: -problem.power[at])
        draws = tuple((problem.power[own] * round_length).tolist())
        ways = extreme_configurations(draws, float(problem.battery[sensor]) * SLACK * (1 + 1e-14))
        if ways:
            shares = [model.share.add() for _ in ways]
            model.configured.add(pyo.quicksum(shares) <= 1)
            for option, column in zip(own, zip(*ways, strict=True), strict=True):
                held = pyo.quicksum(n * share for n, share in zip(column, shares, strict=True) if n)
                model.configured.add(counts[option] - held <= 0)


def with_reachable_batteries(problem: Problem, round_length: float) -> Problem:
    """Each battery cut to the most that whole rounds can draw of it, where they can be listed.

    A battery just short of a further round is then well short of it, whatever a solver tolerates.
    """
    battery = problem.battery.copy()
    for sensor in np.unique(problem.sensor).tolist():
        drawn = np.zeros(1)
        for draw in problem.power[sensor_options(problem, sensor)] * round_length:
            most = battery[sensor] * SLACK / draw
            if len(drawn) * most > _MOST_CONFIGURATIONS:
                break
            drawn = np.add.outer(drawn, draw * np.arange(int(most) + 1)).ravel()
            drawn = drawn[drawn <= battery[sensor] * SLACK * (1 + 1e-14)]
        else:
            battery[sensor] = min(battery[sensor], drawn.max())
    return problem._replace(battery=battery)


@lru_cache(maxsize=256)
def extreme_configurations(draws: tuple[float, ...], energy: float) -> list[tuple[int, ...]]:
    """Counts by falling draw whose means reach all that `energy` pays for. Empty if too many."""
    ways: list[tuple[tuple[int, ...], float]] = [((), energy)]
    for draw in draws[:-1]:
        if sum(left / draw + 1 for _, left in ways) > _MOST_CONFIGURATIONS:
            return []
        ways = [
            ((*way, count), max(0.0, left - count * draw))
            for way, left in ways
            for count in range(int(left / draw) + 1)
        ]
    last = {way: int(left / draws[-1]) for way, left in ways}

    def is_a_mean(way: tuple[int, ...], at: int) -> bool:
        """Whether the two with a round more and a round less at one level do as well together."""
        sides = [(*way[:at], way[at] + step, *way[at + 1 :]) for step in (-1, 1)]
        return (
            all(side in last for side in sides)
            and sum(map(last.__getitem__, sides)) >= 2 * last[way]
        )

    places = range(len(draws) - 1)
    return [(*way, n) for way, n in last.items() if not any(is_a_mean(way, at) for at in places)]


def batteries_worth(problem: Problem, earnings: Floats, round_length: float | None) -> float:
    """The most that the batteries can earn, at these rates by option: in rounds, a knapsack."""
    prices = np.zeros(len(problem.battery))
    np.maximum.at(prices, problem.sensor, earnings / problem.power)
    if round_length is None:
        return float(problem.battery @ prices)
    worth = spendable(problem, round_length) * prices
    for sensor in np.flatnonzero(worth).tolist():
        own = sorted(sensor_options(problem, sensor), key=lambda option: -problem.power[option])
        draws = tuple((problem.power[own] * round_length).tolist())
        if ways := extreme_configurations(
            draws, float(problem.battery[sensor]) * SLACK * (1 + 1e-14)
        ):
            worth[sensor] = round_length * (np.array(ways) @ earnings[own]).max()
    return float(worth.sum())


def add_arc_flow(model: Any, problem: Problem) -> None:
    """For as many of the first targets as give a small graph. Every cover must watch them."""
    watched = [watched_by(problem, option).tolist() for option in range(len(problem.power))]
    arcs: list[_Arc] = []
    roles: list[frozenset[int]] = []
    for count in range(1, min(len(problem.demand), _MOST_FLOW_TARGETS) + 1):
        wider = [frozenset(target for target in each if target < count) for each in watched]
        if not (larger := _arcs(wider, tuple(problem.demand[:count].tolist()))):
            break
        arcs, roles = larger, wider
    if not arcs:
        return
    model.paths = pyo.Var(range(len(arcs)), within=pyo.Integers, bounds=(0, model.extent.ub))
    surplus: dict[_Lacking, list[Any]] = defaultdict(list, {arcs[0][0]: [model.extent]})
    supply: dict[frozenset[int], list[Any]] = defaultdict(list)
    for (tail, role, head), paths in zip(arcs, model.paths.values(), strict=True):
        surplus[tail].append(-paths)
        surplus[head].append(paths)
        supply[role].append(-paths)
    for role, count in zip(roles, awake_variables(model), strict=True):
        supply[role].append(count)
    model.arc_flow = pyo.ConstraintList()
    for node, terms in surplus.items():
        if any(node):
            model.arc_flow.add(pyo.quicksum(terms) == 0)
    for terms in supply.values():
        model.arc_flow.add(pyo.quicksum(terms) >= 0)


def _arcs(roles: list[frozenset[int]], demands: _Lacking) -> list[_Arc]:
    """From each node, an arc for each role that watches its rarest lacking target.

    A role is the set of targets that an option watches. The list is empty if it would be too long.
    """
    distinct = list(dict.fromkeys(roles))
    serving = [[role for role in distinct if at in role] for at in range(len(demands))]
    arcs, nodes, seen = [], [demands], {demands}
    for node in nodes:
        for role in min((serving[at] for at, n in enumerate(node) if n), key=len, default=[]):
            head = tuple(n - 1 if n and at in role else n for at, n in enumerate(node))
            arcs.append((node, role, head))
            if head not in seen:
                seen.add(head)
                nodes.append(head)
        if len(arcs) > _MOST_ARCS:
            return []
    return arcs

"""The aggregated program: only the total time of each option counts, not when it runs.

Maximise the lifetime T such that the times watching a target sum to `demand × T`, a sensor's times
sum to at most T, and its energy fits its battery. Any subset of the targets gives an upper bound.
"""

from dataclasses import dataclass

import numpy as np

from wsnlife.core.arrays import Floats, row_of_entries
from wsnlife.core.deadline import Deadline
from wsnlife.covers.problem import Problem
from wsnlife.models import highs
from wsnlife.models.sparse.program import Program

# Interior point overtakes the simplex method at about this many coefficients.
_LARGE = 15_000


@dataclass(frozen=True)
class Layout:
    """Where the parts of the program are."""

    times: np.ndarray
    lifetime: np.ndarray
    target_rows: np.ndarray
    energy_rows: np.ndarray
    sensors: np.ndarray
    """Those that have an energy row."""


@dataclass(frozen=True)
class Relaxed:
    """A solution of the LP. Every cover costs at least 1 under its prices, whatever HiGHS did."""

    prices: Floats
    shares: Floats
    """By target: the duals of their rows."""
    times: Floats
    """By option."""


def aggregated_program(
    problem: Problem, time_unit: float, whole: bool = False
) -> tuple[Program, Layout]:
    """The program for batteries of 1, with times counted in `time_unit`."""
    program = Program()
    sensors, owner = np.unique(problem.sensor, return_inverse=True)
    times = program.variables(len(problem.power), whole=whole)
    lifetime = program.variables(1, cost=-1.0, whole=whole)
    target_rows = program.constraints(len(problem.demand), least=0.0)
    # An option that lists a target twice, as in an odd set, counts twice.
    watcher = row_of_entries(problem.target_start)
    firsts = np.flatnonzero(np.diff(problem.targets, prepend=-1) | np.diff(watcher, prepend=-1))
    repeats = np.diff(firsts, append=len(watcher))
    program.put(target_rows[problem.targets[firsts]], watcher[firsts], repeats)
    if problem.required == len(problem.demand):
        program.put(target_rows, lifetime, -problem.demand)
    else:
        watched = program.variables(len(problem.demand), whole=whole)
        program.put(target_rows, watched, -problem.demand)
        within_lifetime = program.constraints(len(watched), most=0.0)
        program.put(within_lifetime, watched, 1.0)
        program.put(within_lifetime, lifetime, -1.0)
        enough = program.constraints(1, least=0.0)
        program.put(enough, watched, 1.0)
        program.put(enough, lifetime, -problem.required)
    draw, allowance = np.minimum(problem.power * time_unit, 1e12), np.ones(len(sensors))
    if whole:  # Counted in the sensor's cheapest round, so that no tolerance buys a further one.
        allowance = 1 / np.minimum.reduceat(draw, problem.option_start[sensors])
    energy_rows = program.constraints(len(sensors), most=allowance)
    program.put(energy_rows[owner], times, draw * allowance[owner])
    awake_rows = program.constraints(len(sensors), most=0.0)
    program.put(awake_rows[owner], times, 1.0)
    program.put(awake_rows, lifetime, -1.0)
    return program, Layout(times, lifetime, target_rows, energy_rows, sensors)


def solve_aggregated(problem: Problem, time_unit: float, deadline: Deadline) -> Relaxed | None:
    program, layout = aggregated_program(problem, time_unit)
    is_large = len(problem.targets) > _LARGE
    solver = program.load(
        highs.new_solver(
            solver="ipm" if is_large else "simplex",
            presolve="on" if is_large else "off",
            simplex_dual_edge_weight_strategy=highs.DEVEX,
            primal_feasibility_tolerance=1e-9,
            dual_feasibility_tolerance=1e-9,
        )
    )
    if highs.run(solver, deadline) != highs.OPTIMAL:
        return None
    solution = solver.getSolution()
    duals = np.array(solution.row_dual)
    prices = np.zeros(len(problem.battery))
    prices[layout.sensors] = np.maximum(-duals[layout.energy_rows], 0.0) * time_unit
    shares = np.maximum(duals[layout.target_rows], 0.0)
    cheapest = least_cover_cost(problem, prices, shares)
    if cheapest < 0.5:  # It is 1 at an optimum, so these duals cannot be trusted.
        return None
    times = np.array(solution.col_value)[layout.times] * time_unit
    return Relaxed(prices / cheapest, shares / cheapest, times)


def least_cover_cost(problem: Problem, prices: Floats, shares: Floats) -> float:
    """A Lagrangian lower bound on the cost of every cover, for any non-negative shares."""
    owed = np.sort(shares * problem.demand)[: problem.required].sum()
    earned = np.bincount(
        row_of_entries(problem.target_start), shares[problem.targets], len(problem.power)
    )
    profit = np.zeros(len(prices))
    np.maximum.at(profit, problem.sensor, earned - prices[problem.sensor] * problem.power)
    return float(owed - profit.sum())


def with_spare_energy(problem: Problem, times: Floats, lifetime: float, merit: Floats) -> Floats:
    """The times once each sensor spends what it has left at its option of most merit."""
    sensor_count = len(problem.battery)
    owners = np.flatnonzero(np.diff(problem.option_start))
    best = np.lexsort((merit, problem.sensor))[problem.option_start[owners + 1] - 1]
    energy_left = 1 - np.bincount(problem.sensor, times * problem.power, sensor_count)[owners]
    time_left = lifetime - np.bincount(problem.sensor, times, sensor_count)[owners]
    longer = times.copy()
    longer[best] += np.maximum(np.minimum(energy_left / problem.power[best], time_left), 0.0)
    return longer

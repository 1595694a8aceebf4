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
from wsnlife.models.sparse.cover_rows import add_coverage
from wsnlife.models.sparse.program import Program, work_of

# Interior point overtakes the simplex method at about this many coefficients.
_LARGE = 15_000
# With so many sensors to a target, the primal simplex method is the quickest at any size.
_WIDE = 4


@dataclass(frozen=True)
class AggregatedIndex:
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
    target_prices: Floats
    """The duals of the targets' rows."""
    times: Floats
    """By option."""
    work: float


def aggregated_program(
    problem: Problem, time_unit: float, integer: bool = False
) -> tuple[Program, AggregatedIndex]:
    """The program for batteries of 1, with times counted in `time_unit`."""
    program = Program()
    sensors, owner = np.unique(problem.sensor, return_inverse=True)
    times = program.variables(len(problem.power), integer=integer)
    lifetime = program.variables(1, cost=-1.0, integer=integer)
    target_rows = add_coverage(program, problem, times, lifetime, integer)
    draw, allowance = np.minimum(problem.power * time_unit, 1e12), np.ones(len(sensors))
    if integer:  # Counted in the sensor's cheapest round, so that no tolerance buys a further one.
        allowance = 1 / np.minimum.reduceat(draw, problem.option_start[sensors])
    energy_rows = program.constraints(len(sensors), upper=allowance)
    program.put(energy_rows[owner], times, np.minimum(draw * allowance[owner], 1e12))
    return program, AggregatedIndex(times, lifetime, target_rows, energy_rows, sensors)


def solve_aggregated(
    problem: Problem, time_unit: float, deadline: Deadline, central: bool = False
) -> Relaxed | None:
    """With `central`, the solution is inside the optimal face: quicker to find, but less exact."""
    program, index = aggregated_program(problem, time_unit)
    is_wide = len(problem.battery) > _WIDE * len(problem.demand)
    is_large = central or (len(problem.targets) > _LARGE and not is_wide)
    solver = program.load(
        highs.new_solver(
            solver="ipm" if is_large else "simplex",
            presolve="on" if is_large and not central else "off",
            run_crossover="off" if central else "on",
            ipm_optimality_tolerance=1e-5 if central else 1e-8,
            simplex_strategy=highs.PRIMAL if is_wide else highs.DUAL,
            simplex_dual_edge_weight_strategy=highs.DEVEX,
            primal_feasibility_tolerance=1e-6 if central else 1e-9,
            dual_feasibility_tolerance=1e-6 if central else 1e-9,
        )
    )
    highs.run(solver, deadline)
    solution = solver.getSolution()
    if not solution.dual_valid:
        return None
    duals = np.array(solution.row_dual)
    prices = np.zeros(len(problem.battery))
    prices[index.sensors] = np.maximum(-duals[index.energy_rows], 0.0) * time_unit
    target_prices = np.maximum(duals[index.target_rows], 0.0)
    cheapest = least_cover_cost(problem, prices, target_prices)
    if not cheapest > 0.5 or deadline.expired:  # It is 1 at an optimum.
        return None
    times = np.array(solution.col_value)[index.times] * time_unit
    return Relaxed(prices / cheapest, target_prices / cheapest, times, work_of(solver))


def least_cover_cost(problem: Problem, prices: Floats, target_prices: Floats) -> float:
    """A Lagrangian lower bound on the cost of every cover, for any non-negative target prices."""
    owed = np.sort(target_prices * problem.demand)[: problem.required].sum()
    earned = np.bincount(
        row_of_entries(problem.target_start), target_prices[problem.targets], len(problem.power)
    )
    profit = np.zeros(len(prices))
    np.maximum.at(profit, problem.sensor, earned - prices[problem.sensor] * problem.power)
    # The two terms may all but cancel, so what rounding could have added is taken off.
    return float(owed - profit.sum() - 4e-16 * (owed + profit.sum()))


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

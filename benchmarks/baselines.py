"""What a careful reader of the papers would write with HiGHS. Both honour demand, and no more."""

import math
import time
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

import wsnlife
from wsnlife.core.arrays import Floats, Indices, indices
from wsnlife.covers.flatten import flatten
from wsnlife.covers.min_target import min_target_bound
from wsnlife.covers.problem import Problem, watched_by

_INF = highspy.kHighsInf


class Baseline(NamedTuple):
    lifetime: float
    upper_bound: float
    seconds: float
    """Without the verification of its schedule."""

    @property
    def is_proven(self) -> bool:
        return self.lifetime >= self.upper_bound * (1 - 1e-6)


def textbook(instance: wsnlife.Instance, time_limit: float) -> Baseline:
    """Column generation: a warm master, and one exactly priced cover a step.

    It drops each cover's redundant sensors, and stops early at the min-target bound.
    """
    started = time.perf_counter()
    problem = flatten(instance)
    sensor_count, option_count = len(problem.battery), len(problem.power)
    bound = min_target_bound(problem).value
    watches, owns = _incidence(problem)
    low = np.concatenate((problem.demand, np.zeros(sensor_count)), dtype=np.float64)
    high = np.concatenate((np.full(len(problem.demand), _INF), np.ones(sensor_count)))
    pricing = _binary_program(sparse.vstack((watches, owns)), low, high, np.zeros(option_count))
    master = _quiet_highs()
    master.changeObjectiveSense(highspy.ObjSense.kMaximize)
    master.addRows(sensor_count, np.full(sensor_count, -_INF), problem.battery, 0, [], [], [])
    covers: list[Indices] = []
    prices, drained, durations = np.zeros(sensor_count), np.zeros(sensor_count), np.zeros(0)
    while durations.sum() < bound * (1 - 1e-7):
        costs = prices[problem.sensor] * problem.power
        pricing.changeColsCost(option_count, indices(np.arange(option_count)), costs)
        pricing.setOptionValue("time_limit", max(0.0, started + time_limit - time.perf_counter()))
        pricing.run()
        if pricing.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            break
        if (cheapest := pricing.getInfo().mip_dual_bound) > 1e-6:
            bound = min(bound, float(problem.battery @ prices) / cheapest)
        chosen = np.flatnonzero(np.array(pricing.getSolution().col_value) > 0.5)
        # Most prices are 0. Breaking their ties blindly is some three times slower.
        worst_first = np.lexsort((-drained[problem.sensor[chosen]], -costs[chosen]))
        cover = _without_redundant(problem, chosen[worst_first])
        if costs[cover].sum() >= 1 - 1e-7:
            break
        covers.append(cover)
        master.addCol(1.0, 0.0, _INF, len(cover), problem.sensor[cover], problem.power[cover])
        master.run()
        solution = master.getSolution()
        prices, durations = np.maximum(solution.row_dual, 0), np.array(solution.col_value)
        drained = np.array(solution.row_value) / np.maximum(problem.battery, 1e-300)
    seconds = time.perf_counter() - started
    # The master may overdraw by its tolerance, which the verifier does not allow.
    lifetime = _verified(instance, problem, covers, durations * (1 - 1e-8), rounds=False)
    return Baseline(lifetime, bound, seconds)


def compact(instance: wsnlife.Instance, time_limit: float) -> Baseline:
    """The AR-SC integer program as printed, with the min-target bound for its K."""
    started = time.perf_counter()
    problem = flatten(instance)
    count = round(min_target_bound(problem, 1.0).value)
    sensor_count, target_count = len(problem.battery), len(problem.demand)
    watches, owns = _incidence(problem)
    # A round's columns are its x by option and then its c; its rows are all at least 0.
    one_round = sparse.block_array(
        [[watches, -problem.demand[:, np.newaxis]], [-owns, np.ones((sensor_count, 1))]]
    )
    energy = sparse.hstack((owns * problem.power, sparse.coo_array((sensor_count, 1))))
    rows = sparse.vstack((sparse.block_diag([one_round] * count), sparse.hstack([energy] * count)))
    round_rows = count * (target_count + sensor_count)
    high = np.concatenate((np.full(round_rows, _INF), problem.battery))
    cost = np.tile(np.append(np.zeros(len(problem.power)), -1.0), count)
    program = _binary_program(rows, np.zeros(len(high)), high, cost)
    program.setOptionValue("time_limit", time_limit)
    program.run()
    seconds = time.perf_counter() - started
    info, covers = program.getInfo(), []
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        chosen = np.array(program.getSolution().col_value).reshape(count, -1) > 0.5
        covers = [indices(np.flatnonzero(row[:-1])) for row in chosen if row[-1]]
    lifetime = _verified(instance, problem, covers, np.ones(len(covers)), rounds=True)
    return Baseline(lifetime, math.floor(min(count, 1e-6 - info.mip_dual_bound)), seconds)


def _incidence(problem: Problem) -> tuple[Any, Any]:
    """Targets × options, and sensors × options."""
    count = len(problem.power)
    watches = np.ones(len(problem.watchers)), problem.watchers, problem.watcher_start
    owns = np.ones(count), np.arange(count), problem.option_start
    return (
        sparse.csr_array(watches, shape=(len(problem.demand), count)),
        sparse.csr_array(owns, shape=(len(problem.battery), count)),
    )


def _quiet_highs() -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    return highs


def _binary_program(rows: Any, low: Floats, high: Floats, cost: Floats) -> Any:
    highs, matrix, count = _quiet_highs(), sparse.csr_array(rows), len(cost)
    columns = indices(np.arange(count))
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(count, columns, cost)
    highs.changeColsIntegrality(count, columns, np.ones(count, dtype=np.uint8))
    highs.addRows(len(low), low, high, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    return highs


def _without_redundant(problem: Problem, cover: np.ndarray) -> Indices:
    spare = -problem.demand
    for option in cover:
        spare[watched_by(problem, option)] += 1
    kept = []
    for option in cover:
        targets = watched_by(problem, option)
        if (spare[targets] > 0).all():
            spare[targets] -= 1
        else:
            kept.append(option)
    return indices(sorted(kept))


def _verified(
    instance: wsnlife.Instance,
    problem: Problem,
    covers: list[Indices],
    durations: Floats,
    rounds: bool,
) -> float:
    ids = [instance.sensors[at].id for at in problem.sensor]
    schedule = [
        wsnlife.Slot(duration, {ids[option]: int(problem.level[option]) for option in cover})
        for cover, duration in zip(covers, durations.tolist(), strict=True)
        if duration > 0
    ]
    return wsnlife.verify(instance, schedule, rounds=rounds).lifetime

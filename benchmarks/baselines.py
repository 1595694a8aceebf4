"""What a careful reader of the papers would write with HiGHS. Both honour demand, and no more."""

import math
import time
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

import wsnlife
from wsnlife.core.arrays import Floats, Indices, indices
from wsnlife.core.flatten import flatten
from wsnlife.core.min_target import min_target_bound
from wsnlife.core.options import Options, watched_by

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
    options = flatten(instance)
    sensor_count, option_count = len(options.battery), len(options.power)
    bound = min_target_bound(options).value
    watches, owns = _incidence(options)
    low = np.concatenate((options.demand, np.zeros(sensor_count)), dtype=np.float64)
    high = np.concatenate((np.full(len(options.demand), _INF), np.ones(sensor_count)))
    pricing = _binary_program(sparse.vstack((watches, owns)), low, high, np.zeros(option_count))
    master = _quiet_highs()
    master.changeObjectiveSense(highspy.ObjSense.kMaximize)
    master.addRows(sensor_count, np.full(sensor_count, -_INF), options.battery, 0, [], [], [])
    covers: list[Indices] = []
    prices, drained, durations = np.zeros(sensor_count), np.zeros(sensor_count), np.zeros(0)
    while durations.sum() < bound * (1 - 1e-7):
        costs = prices[options.sensor] * options.power
        pricing.changeColsCost(option_count, indices(np.arange(option_count)), costs)
        pricing.setOptionValue("time_limit", max(0.0, started + time_limit - time.perf_counter()))
        pricing.run()
        if pricing.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            break
        if (cheapest := pricing.getInfo().mip_dual_bound) > 1e-6:
            bound = min(bound, float(options.battery @ prices) / cheapest)
        chosen = np.flatnonzero(np.array(pricing.getSolution().col_value) > 0.5)
        # Most prices are 0. Breaking their ties blindly is some three times slower.
        worst_first = np.lexsort((-drained[options.sensor[chosen]], -costs[chosen]))
        cover = _without_redundant(options, chosen[worst_first])
        if costs[cover].sum() >= 1 - 1e-7:
            break
        covers.append(cover)
        master.addCol(1.0, 0.0, _INF, len(cover), options.sensor[cover], options.power[cover])
        master.run()
        solution = master.getSolution()
        prices, durations = np.maximum(solution.row_dual, 0), np.array(solution.col_value)
        drained = np.array(solution.row_value) / np.maximum(options.battery, 1e-300)
    seconds = time.perf_counter() - started
    # The master may overdraw by its tolerance, which the verifier does not allow.
    lifetime = _verified(instance, options, covers, durations * (1 - 1e-8), rounds=False)
    return Baseline(lifetime, bound, seconds)


def compact(instance: wsnlife.Instance, time_limit: float) -> Baseline:
    """The AR-SC integer program as printed, with the min-target bound for its K."""
    started = time.perf_counter()
    options = flatten(instance)
    count = round(min_target_bound(options, 1.0).value)
    sensor_count, target_count = len(options.battery), len(options.demand)
    watches, owns = _incidence(options)
    # A round's columns are its x by option and then its c; its rows are all at least 0.
    one_round = sparse.block_array(
        [[watches, -options.demand[:, np.newaxis]], [-owns, np.ones((sensor_count, 1))]]
    )
    energy = sparse.hstack((owns * options.power, sparse.coo_array((sensor_count, 1))))
    rows = sparse.vstack((sparse.block_diag([one_round] * count), sparse.hstack([energy] * count)))
    round_rows = count * (target_count + sensor_count)
    high = np.concatenate((np.full(round_rows, _INF), options.battery))
    cost = np.tile(np.append(np.zeros(len(options.power)), -1.0), count)
    program = _binary_program(rows, np.zeros(len(high)), high, cost)
    program.setOptionValue("time_limit", time_limit)
    program.run()
    seconds = time.perf_counter() - started
    info, covers = program.getInfo(), []
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        chosen = np.array(program.getSolution().col_value).reshape(count, -1) > 0.5
        covers = [indices(np.flatnonzero(row[:-1])) for row in chosen if row[-1]]
    lifetime = _verified(instance, options, covers, np.ones(len(covers)), rounds=True)
    return Baseline(lifetime, math.floor(min(count, 1e-6 - info.mip_dual_bound)), seconds)


def _incidence(options: Options) -> tuple[Any, Any]:
    """Targets × options, and sensors × options."""
    count = len(options.power)
    watches = np.ones(len(options.watchers)), options.watchers, options.watcher_start
    owns = np.ones(count), np.arange(count), options.option_start
    return (
        sparse.csr_array(watches, shape=(len(options.demand), count)),
        sparse.csr_array(owns, shape=(len(options.battery), count)),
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


def _without_redundant(options: Options, cover: np.ndarray) -> Indices:
    spare = -options.demand
    for option in cover:
        spare[watched_by(options, option)] += 1
    kept = []
    for option in cover:
        targets = watched_by(options, option)
        if (spare[targets] > 0).all():
            spare[targets] -= 1
        else:
            kept.append(option)
    return indices(sorted(kept))


def _verified(
    instance: wsnlife.Instance,
    options: Options,
    covers: list[Indices],
    durations: Floats,
    rounds: bool,
) -> float:
    ids = [instance.sensors[at].id for at in options.sensor]
    schedule = [
        wsnlife.Slot(duration, {ids[option]: int(options.level[option]) for option in cover})
        for cover, duration in zip(covers, durations.tolist(), strict=True)
        if duration > 0
    ]
    return wsnlife.verify(instance, schedule, rounds=rounds).lifetime

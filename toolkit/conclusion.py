"""Turns a method's outcome into a verified result with an honest status."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from wsnlife.core.arrays import Floats, Indices
from wsnlife.core.errors import VerificationError
from wsnlife.core.min_target import cheapest_watchers
from wsnlife.core.parts import BASE
from wsnlife.core.result import OPTIMAL_GAP, Bottleneck, Result, Status, StopReason, relative_gap
from wsnlife.core.rounds import whole_rounds
from wsnlife.core.routing import next_hops
from wsnlife.core.schedule import Schedule, Slot
from wsnlife.core.task import Outcome, Task
from wsnlife.core.verifier import verify_result

# A bound this little below a verified lifetime is rounding; any lower, it is a fault.
_ROUNDING = 1e-8
_NO_COVER = "no choice of one level per sensor meets all the conditions at once"


def conclude(
    task: Task, outcome: Outcome, method: str, parameters: Mapping[str, Any], obstacle: str | None
) -> Result:
    schedule = _schedule(task, outcome)
    lifetime = math.fsum(slot.duration for slot in schedule)
    bound, prices = _best_bound(task, outcome)
    if lifetime * (1 - _ROUNDING) <= bound <= lifetime * (1 + 1e-12):
        bound = lifetime
    status = _status(task, lifetime, bound)
    certificate = None
    if prices is not None and not task.rounds:
        sensors = task.instance.sensors
        certificate = {sensors[at].id: float(prices[at]) for at in np.flatnonzero(prices > 0)}
    result = Result(
        instance=task.instance.name,
        method=method,
        time_model="rounds" if task.rounds else "continuous",
        round_length=task.round_length,
        status=status,
        stop_reason=_stop_reason(task, outcome, status, relative_gap(lifetime, bound)),
        lifetime=lifetime,
        upper_bound=bound,
        min_target_bound=_min_target(task, bound),
        seed=task.seed,
        seconds=0.0,
        schedule=schedule,
        parameters=parameters,
        prices=certificate,
        bottleneck=None if bound == 0 else _bottleneck(task, outcome, prices),
        explanation=(obstacle or _NO_COVER) if bound == 0 else None,
        statistics=dict(outcome.statistics),
        iterations=tuple(outcome.iterations),
    )
    try:
        verify_result(task.instance, result)
    except VerificationError as error:
        raise VerificationError(f"{method} gave an invalid result: {error}") from error
    return replace(result, seconds=task.deadline.elapsed)


def _schedule(task: Task, outcome: Outcome) -> Schedule:
    covers: list[Indices] = []
    durations: list[float] = []
    for cover, duration in zip(outcome.covers, outcome.durations, strict=True):
        ordered = np.sort(cover)
        if covers and len(ordered) == len(covers[-1]) and (ordered == covers[-1]).all():
            durations[-1] += float(duration)
        else:
            covers.append(ordered)
            durations.append(float(duration))
    options = task.options
    names = np.array([*(sensor.id for sensor in task.instance.sensors), BASE], dtype=object)
    slots: list[Slot] = []
    for cover, duration in zip(covers, durations, strict=True):
        awake = options.sensor[cover]
        active = dict(zip(names[awake].tolist(), options.level[cover].tolist(), strict=True))
        if len(active) < len(cover):
            raise VerificationError(f"slot {len(slots) + 1}: a sensor is at two levels at once")
        routes = None
        if options.has_radio and len(awake):
            routes = {names[at]: names[hop] for at, hop in next_hops(options, awake).items()}
        slots.append(Slot(duration, active, routes))
    return tuple(slots)


def _best_bound(task: Task, outcome: Outcome) -> tuple[float, Floats | None]:
    """The lower of the method's bound and the min-target bound, with the prices behind it."""
    bound = float(outcome.upper_bound)
    if task.rounds and math.isfinite(bound):
        bound = float(whole_rounds(bound, task.round_length)) * task.round_length
    if bound <= task.min_target.value * (1 + 1e-12) and outcome.prices is not None:
        return min(bound, task.min_target.value), outcome.prices
    if bound < task.min_target.value * (1 - _ROUNDING):
        return bound, None
    return task.min_target.value, task.min_target.prices


def _min_target(task: Task, bound: float) -> float:
    """The min-target bound, lifted by the rounding that the upper bound was lifted by."""
    return max(task.min_target.value, bound)


def _status(task: Task, lifetime: float, bound: float) -> Status:
    if lifetime == 0:
        return "infeasible" if bound == 0 else "unknown"
    if task.rounds:
        return "optimal" if bound - lifetime < task.round_length / 2 else "feasible"
    return "optimal" if relative_gap(lifetime, bound) <= OPTIMAL_GAP else "feasible"


def _stop_reason(task: Task, outcome: Outcome, status: Status, gap: float) -> StopReason:
    if status in ("optimal", "infeasible"):
        return "proved"
    if outcome.cut_short:
        return "interrupted" if task.deadline.interrupted else "time_limit"
    stopped_at_gap = math.isfinite(outcome.upper_bound) and gap <= task.gap * (1 + 1e-9)
    return "gap_limit" if stopped_at_gap else "finished"


def _bottleneck(task: Task, outcome: Outcome, prices: Floats | None) -> Bottleneck | None:
    """The sensors whose energy has a price, and the targets that cannot do without them."""
    if prices is None:
        return None
    options = task.options
    worth = prices * options.battery
    is_priced = worth > 1e-9 * worth.max()
    target, sensor, power = cheapest_watchers(options)
    is_free = ~is_priced[sensor] & (options.battery[sensor] >= power * (task.whole_round or 0.0))
    is_free &= options.battery[sensor] > 0
    free_watchers = np.bincount(target[is_free], minlength=len(options.demand))
    dearest = np.argsort(-worth, kind="stable")[: is_priced.sum()]
    starved = np.flatnonzero(free_watchers < options.demand)
    return Bottleneck(
        targets=tuple(task.instance.targets[at].id for at in starved),
        sensors=tuple(task.instance.sensors[at].id for at in dearest),
        cause=outcome.cause,
    )

"""Turns a method's outcome into a verified result with an honest status."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from wsnlife.core.arrays import Floats, indices, row_of_entries, take_rows
from wsnlife.core.errors import VerificationError
from wsnlife.core.parts import BASE
from wsnlife.core.provenance import stamp
from wsnlife.core.result import OPTIMAL_GAP, Bottleneck, Result, Status, StopReason, relative_gap
from wsnlife.core.schedule import Schedule, Slot
from wsnlife.core.verifier import verify_result
from wsnlife.covers.consecutive import ORDERED
from wsnlife.covers.dominance import affordable_options
from wsnlife.covers.hops import options_and_hops
from wsnlife.covers.routing import routing_trees
from wsnlife.covers.sleep import with_sleep_paid
from wsnlife.covers.task import Cuts, Outcome, Task
from wsnlife.models.tolerances import rounds_within

# A bound this little below a verified lifetime is rounding; any lower, it is a fault.
_ROUNDING = 1e-8
_NO_COVER = "no choice of one level per sensor meets all the conditions at once"
_NO_CHAINS = "the sensors that have the energy make too few chains across the belt"
_DISCARDED = "the solver's bound was below a verified schedule, and was discarded"


def finalise(
    task: Task, outcome: Outcome, method: str, parameters: Mapping[str, Any], obstacle: str | None
) -> Result:
    if task.start is not None and task.start.lifetime > outcome.lifetime:
        outcome = replace(outcome, covers=task.start.covers, durations=task.start.durations)
    schedule = _schedule(task, outcome)
    lifetime = _tidy(math.fsum(slot.duration for slot in schedule))
    outcome = _without_false_bound(task, outcome, lifetime)
    bound, prices = _best_bound(task, outcome)
    bound = lifetime if _tidy(bound) <= lifetime * (1 + 1e-12) else _tidy(bound)
    status = _status(task, lifetime, bound)
    stop_reason = _stop_reason(task, outcome, status, relative_gap(lifetime, bound))
    certificate = None
    if prices is not None:
        sensors = task.instance.sensors
        certificate = {sensors[at].id: float(prices[at]) for at in np.flatnonzero(prices > 0)}
    result = Result(
        instance=task.instance.name,
        method=method,
        time_model="rounds" if task.rounds else "continuous",
        round_length=task.round_length,
        status=status,
        stop_reason=stop_reason,
        lifetime=lifetime,
        upper_bound=bound,
        # Lifted by the rounding that the upper bound was lifted by.
        min_target_bound=max(_tidy(task.min_target.value), bound),
        seed=task.seed,
        seconds=0.0,
        schedule=schedule,
        parameters=parameters,
        prices=certificate,
        cuts=outcome.cuts and _named_cuts(task, outcome.cuts),
        level_prices=_named_level_prices(task, outcome.level_prices),
        bottleneck=None if bound == 0 else _bottleneck(task, outcome, prices, bound),
        explanation=_explanation(task, status, stop_reason, outcome, obstacle),
        statistics=dict(outcome.statistics),
        iterations=tuple(outcome.iterations),
    )
    try:
        verify_result(task.instance, result)
    except VerificationError as error:
        raise VerificationError(f"{method} gave an invalid result: {error}") from error
    return replace(stamp(result, task.instance), seconds=task.deadline.elapsed)


def _without_false_bound(task: Task, outcome: Outcome, lifetime: float) -> Outcome:
    """A bound below a schedule in hand is the solver's error. The schedule is kept."""
    lowest = lifetime - task.round_length / 2 if task.rounds else lifetime * (1 - _ROUNDING)
    if outcome.upper_bound >= lowest:
        return outcome
    simple = task.min_target.value
    return replace(
        outcome,
        upper_bound=math.inf,
        prices=None,
        cuts=None,
        level_prices=None,
        cause=None,
        explanation=_DISCARDED,
        statistics={**outcome.statistics, "discarded_bounds": 1},
        iterations=[
            step if step.upper_bound >= lowest else replace(step, upper_bound=simple)
            for step in outcome.iterations
        ],
    )


def _explanation(
    task: Task, status: Status, stop_reason: StopReason, outcome: Outcome, obstacle: str | None
) -> str | None:
    if status == "infeasible":
        only_chains = task.instance.conditions == {"barrier"} and not task.instance.targets
        return obstacle or (_NO_CHAINS if only_chains else _NO_COVER)
    return None if stop_reason in ("proved", "gap_limit") else outcome.explanation


def _tidy(figure: float) -> float:
    """48 for 47.99999999999999: a figure within rounding of a short one is that one."""
    short = float(f"{figure:.11g}")
    return short if math.isclose(short, figure, rel_tol=1e-14) else figure


def _schedule(task: Task, outcome: Outcome) -> Schedule:
    """The covers by name, with each run of equal ones as one slot unless the order matters."""
    problem, merges = task.problem, not task.instance.conditions & ORDERED
    names = np.array([*(sensor.id for sensor in task.instance.sensors), BASE], dtype=object)
    name_of_option = names[problem.sensor]
    slots: list[Slot] = []
    awake, has_traffic = [], task.instance.traffic is not None
    for given, duration in zip(outcome.covers, outcome.durations, strict=True):
        cover, routes = np.sort(given), None
        if has_traffic:
            cover, hops = options_and_hops(problem, cover)
            routes = dict(zip(name_of_option[cover].tolist(), names[hops].tolist(), strict=True))
        active = dict(
            zip(name_of_option[cover].tolist(), problem.level[cover].tolist(), strict=True)
        )
        if len(active) < len(cover):
            raise VerificationError(f"slot {len(slots) + 1}: a sensor is at two levels at once")
        if merges and slots and (active, routes) == (slots[-1].active, slots[-1].routes):
            slots[-1] = Slot(slots[-1].duration + float(duration), active, routes)
            continue
        slots.append(Slot(float(duration), active, routes))
        awake.append(problem.sensor[cover])
    if problem.has_radio and not has_traffic and all(map(len, awake)):
        for at, (sensors, hops) in enumerate(routing_trees(problem, awake)):
            routes = dict(zip(names[sensors].tolist(), names[hops].tolist(), strict=True))
            slots[at] = Slot(slots[at].duration, slots[at].active, routes)
    return tuple(slots)


def _named_level_prices(task: Task, prices: Floats | None) -> dict[str, list[float]] | None:
    if prices is None:
        return None
    problem, sensors = task.problem, task.instance.sensors
    table = np.zeros((len(sensors), problem.level.max() + 1))
    table[problem.sensor, problem.level] = prices
    priced = np.flatnonzero(table.any(axis=1)).tolist()
    return {sensors[at].id: np.trim_zeros(table[at], "b").tolist() for at in priced}


def _named_cuts(task: Task, cuts: Cuts) -> dict[str, Any]:
    targets = task.instance.targets
    names = np.array([sensor.id for sensor in task.instance.sensors], dtype=object)
    members = np.split(names[cuts.sets.indices], cuts.sets.indptr[1:-1])
    sets = [
        {"target": targets[target].id, "sensors": sensors.tolist(), "weight": float(weight)}
        for target, sensors, weight in zip(cuts.targets, members, cuts.weights, strict=True)
    ]
    return {"root": targets[cuts.anchor].id, "root_weight": cuts.root_weight, "sets": sets}


def _best_bound(task: Task, outcome: Outcome) -> tuple[float, Floats | None]:
    """The lower of the method's bound and the min-target bound, with the prices behind it."""
    bound = float(outcome.upper_bound)
    if task.rounds and math.isfinite(bound):
        bound = rounds_within(bound / task.round_length) * task.round_length
    if bound <= task.min_target.value * (1 + 1e-12) and outcome.prices is not None:
        return min(bound, task.min_target.value), outcome.prices
    if bound < task.min_target.value * (1 - (1e-12 if task.rounds else _ROUNDING)):
        return bound, None
    return task.min_target.value, task.min_target.prices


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


def _bottleneck(
    task: Task, outcome: Outcome, prices: Floats | None, bound: float
) -> Bottleneck | None:
    """The sensors whose energy has a price, and the targets that cannot do without them."""
    if prices is None:
        return None
    problem, targets = task.problem, task.instance.targets
    worth = prices * problem.battery
    is_priced = worth > 1e-9 * worth.max()
    awake = with_sleep_paid(problem, np.array(task.instance.sleep_powers), bound, task.rounds)
    is_free = affordable_options(awake, task.whole_round) & ~is_priced[problem.sensor]
    # Only a target with a priced watcher can lack free ones, unless it lacks watchers altogether.
    suspects = indices(np.arange(len(problem.demand)))
    if problem.required == len(problem.demand):
        priced = np.flatnonzero(is_priced[problem.sensor])
        suspects = np.unique(take_rows(problem.target_start, problem.targets, priced)[1])
    starts, watchers = take_rows(problem.watcher_start, problem.watchers, suspects)
    pairs = row_of_entries(starts).astype(np.int64) * len(worth) + problem.sensor[watchers]
    free_pairs = pairs[is_free[watchers]]
    distinct = free_pairs[np.diff(free_pairs, prepend=-1) > 0]
    free_watchers = np.bincount(distinct // len(worth), minlength=len(suspects))
    dearest = np.argsort(-worth, kind="stable")[: is_priced.sum()]
    starved = suspects[free_watchers < problem.demand[suspects]]
    # Under traffic a sensor has a price for forwarding too, which says nothing of its targets.
    names_targets = bool(targets) and task.instance.traffic is None
    return Bottleneck(
        targets=tuple(targets[at].id for at in starved) if names_targets else (),
        sensors=tuple(task.instance.sensors[at].id for at in dearest),
        cause=outcome.cause,
    )

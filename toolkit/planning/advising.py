"""`advise`: which batteries are worth enlarging, and where to add sensors."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from wsnlife.core import validation
from wsnlife.core.deadline import Deadline, Portion
from wsnlife.core.errors import InputError, UnsupportedError
from wsnlife.core.instance import Instance
from wsnlife.core.parts import Sensor
from wsnlife.core.provenance import as_solved
from wsnlife.core.result import Result
from wsnlife.core.verifier import verify_result
from wsnlife.covers.flatten import flatten
from wsnlife.covers.min_target import min_target_bound
from wsnlife.covers.problem import RESTRICTIONS
from wsnlife.notices import warn
from wsnlife.planning.advice import Addition, Advice, Enlargement
from wsnlife.planning.candidates import (
    candidate_sensors,
    model_sensor,
    ready_in_time,
    why_no_additions,
    with_given_levels,
)
from wsnlife.planning.choosing import best_candidate
from wsnlife.planning.trials import PATIENCE, Trials
from wsnlife.verification.verify import checked_round_length

_BATTERIES_TRIED = 6
# Today's network and the batteries each get at most this share of the time.
_PARTS = 5


def advise(
    instance: Instance,
    result: Result | None = None,
    *,
    candidates: Any = None,
    add: int | None = None,
    like: str | None = None,
    rounds: bool = False,
    round_length: float | str = 1.0,
    time_limit: float | None = 60.0,
    seed: int = 0,
    on_progress: Callable[[int, int], None] | None = None,
) -> Advice:
    """Say which batteries are worth enlarging, and where to add sensors, one after another.

    Parameters
    ----------
    instance
        The network as it was deployed.
    result
        Brings its conditions and its time model. After `replan` the advice is on what is left, and
        new sensors have full batteries.
    candidates
        Where a sensor could go: the path of a table, "grid:SPACING", rows of (x, y) or (x, y, z),
        or a dict of such rows by id. By default a grid, and the sites of the weakest targets.
    add
        How many sensors to add, each at another site. By default 1, where the network allows it.
    like
        The id of the sensor that new ones copy. By default one with the most common levels and
        the median battery.
    rounds, round_length, seed
        As for `solve`.
    time_limit
        Seconds for all the solves together, or None. At the limit or at Ctrl-C it returns the best
        advice so far.
    on_progress
        Hears how many trials are done or ruled out, and how many there are.

    Returns
    -------
    Advice
        Every lifetime in it is that of a verified schedule.

    Raises
    ------
    InputError
        If an option or the table of candidates is wrong.
    UnsupportedError
        If sensors are to be added, but a position does not say what a new one would do. Also
        with a barrier, a rule or traffic.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"advise takes an Instance, not {type(instance).__name__}: see read()")
    preparing = Deadline(validation.time_limit(time_limit))
    length = checked_round_length(round_length, instance)
    deployed, instance = instance, _as_left(instance, result)
    whole_round = length if rounds else None
    if result is not None and result.whole_round and (not rounds or round_length == 1):
        whole_round = result.whole_round
    add = _count_to_add(deployed, instance, add, candidates is not None or like is not None)
    model = model_sensor(deployed, like) if add else None
    sites = candidate_sensors(deployed, instance, candidates, model) if model else []
    if add > len(sites):
        raise InputError(f"--add is {add:,}, but there are only {len(sites):,} candidates")
    site_count = len(sites)
    sites = ready_in_time(instance, sites, add, preparing)

    trials = Trials(whole_round, seed, Deadline())
    start = result if result is not None and result.whole_round == whole_round else None
    seconds = preparing.remaining
    today = trials.solve(instance, seconds / _PARTS, start, patience=PATIENCE)
    # The clock starts afresh, so that a first compilation of the kernels does not count.
    trials.deadline = Deadline(seconds - today.seconds)
    trials.deadline.interrupted = today.stop_reason == "interrupted"
    limiting = _limiting_sensors(instance, today)
    total, tell = len(limiting) + add * len(sites), on_progress or (lambda _done, _total: None)
    tell(0, total)
    with trials.deadline.catching_interrupts():
        clock = Portion(trials.deadline, 1 / _PARTS if add else 1.0)
        batteries = list(_doubled(instance, today, limiting, trials, clock))
        larger, latest, waiting = instance, today, list(sites)
        additions: list[Addition] = []
        for step in range(add):
            if trials.deadline.interrupted or (additions and trials.deadline.expired):
                warn(f"stopped after {step:,} of {add:,} additions")
                break

            def on_settled(count: int, before: int = len(limiting) + step * len(sites)) -> None:
                tell(before + count, total)

            clock = Portion(trials.deadline, 1 / (add - step))
            choice = best_candidate(larger, latest, waiting, trials, clock, on_settled)
            larger, latest = choice.instance, choice.result
            proven = choice.proven and len(sites) == site_count
            new = waiting.pop(choice.candidate)
            place: dict[str, Any] = {"id": new.id, "x": new.x, "y": new.y, "z": new.z}
            additions.append(
                Addition(**place, lifetime=latest.lifetime, helps=choice.helps, proven=proven)
            )
    tell(total, total)
    return Advice(
        today=today,
        batteries=tuple(sorted(batteries, key=lambda each: -each.lifetime)),
        additions=tuple(additions),
        like=model.id if model else None,
        instance=with_given_levels(larger, model),
        result=latest,
        candidates=site_count,
        solves=trials.count,
        interrupted=trials.deadline.interrupted,
    )


def _as_left(instance: Instance, result: Result | None) -> Instance:
    if result is not None and not isinstance(result, Result):
        raise InputError(f"advise takes a Result, not {type(result).__name__}: see read_result()")
    left = as_solved(instance, result)
    if left.conditions & RESTRICTIONS or (result is not None and result.rules):
        raise UnsupportedError("advise cannot honour a barrier or a rule")
    if left.traffic is not None:
        raise UnsupportedError("advise cannot honour traffic")
    if result is not None:
        verify_result(left, result)
    return left


def _count_to_add(deployed: Instance, left: Instance, add: int | None, is_asked: bool) -> int:
    count = 1 if add is None else validation.whole(add, "--add", 0)
    obstacle = why_no_additions(deployed, left) if count else None
    if obstacle is None:
        return count
    if add is not None or is_asked:
        raise UnsupportedError(f"advise cannot add sensors: {obstacle}")
    warn(f"the advice is on batteries alone: {obstacle}")
    return 0


def _limiting_sensors(instance: Instance, today: Result) -> list[Sensor]:
    """Those whose batteries are worth most at the prices of the bound."""
    if today.bottleneck is not None:
        by_id = {sensor.id: sensor for sensor in instance.sensors}
        return [by_id[name] for name in today.bottleneck.sensors[:_BATTERIES_TRIED]]
    problem = flatten(instance)
    worth = min_target_bound(problem).prices * problem.battery
    dearest = np.argsort(-worth, kind="stable")[:_BATTERIES_TRIED]
    return [instance.sensors[at] for at in dearest if worth[at] > 0]


def _doubled(
    instance: Instance, today: Result, limiting: list[Sensor], trials: Trials, clock: Deadline
) -> Iterator[Enlargement]:
    # A trial much shorter than today's solve would show nothing, so fewer are tried instead.
    seconds = max(clock.remaining / max(len(limiting), 1), 1.5 * today.seconds)
    for sensor in limiting:
        if clock.expired:
            return
        doubled = replace(sensor, battery=2 * sensor.battery)
        sensors = tuple(doubled if each is sensor else each for each in instance.sensors)
        larger = replace(instance, sensors=sensors)
        goal = trials.next_above(today.lifetime)
        # The batteries need only be ranked, so no time goes to a narrow gap.
        result = trials.solve(larger, min(seconds, clock.remaining), today, goal=goal, patience=0.0)
        helps = trials.is_gain(result, today)
        proven = helps or result.status == "optimal" or result.upper_bound < goal
        yield Enlargement(
            id=sensor.id,
            battery=sensor.battery,
            lifetime=result.lifetime,
            helps=helps,
            proven=proven,
        )

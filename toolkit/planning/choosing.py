"""Chooses the candidate that lengthens the lifetime most, by best-first search on bounds."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Floats
from wsnlife.core.deadline import Deadline, Portion
from wsnlife.core.instance import Instance
from wsnlife.core.network import unchecked_copy
from wsnlife.core.parts import Sensor
from wsnlife.core.result import Result
from wsnlife.planning.candidates import with_sensors
from wsnlife.planning.prospects import Prospects
from wsnlife.planning.relays import relay_promise
from wsnlife.planning.trials import PATIENCE, Trials

# On a hard network the time is better spent on a look at several than on a proof for one.
_FEWEST_LOOKS = 3
_USUAL_LOOKS = 20
_USUAL_LOOK_SECONDS = 3.0
_SMALLEST_GROUP = 3
# The links and the faces among a group grow with the square of its size.
_LARGEST_GROUP = 500
_LARGEST_GROUP_IN_AREA = 20


class Choice(NamedTuple):
    candidate: int
    instance: Instance
    result: Result
    helps: bool
    proven: bool


def best_candidate(
    instance: Instance,
    today: Result,
    candidates: list[Sensor],
    trials: Trials,
    clock: Deadline,
    on_settled: Callable[[int], None],
) -> Choice:
    """`on_settled` hears how many candidates have been tried or ruled out."""
    seconds = clock.remaining
    joint = unchecked_copy(instance, sensors=(*instance.sensors, *candidates))
    prospects = Prospects(joint, len(instance.sensors), trials.round_length, clock)
    prospects.aim_at(trials.next_above(today.lifetime))
    promise = relay_promise(instance, today, candidates, prospects)
    looks = np.zeros(len(candidates), dtype=np.int64)
    is_spent = np.zeros(len(candidates), dtype=np.bool_)
    # A look much shorter than today's solve would not even match it.
    usual = min(seconds / _USUAL_LOOKS, _USUAL_LOOK_SECONDS)
    first_look = min(max(usual, 1.5 * today.seconds), seconds / _FEWEST_LOOKS)
    best: Choice | None = None

    def tried(candidate: int, goal: float) -> Choice:
        larger = with_sensors(instance, [candidates[candidate]])
        start = best.result if best and best.candidate == candidate else today
        growth = 4.0 ** min(looks[candidate], 20)
        allowed = min(first_look * growth, clock.remaining)
        result = trials.solve(larger, allowed, start, goal=goal, patience=PATIENCE * growth)
        looks[candidate] += 1
        is_settled = result.stop_reason == "proved"
        prospects.limit(candidate, result.lifetime if is_settled else result.upper_bound)
        is_spent[candidate] = result.stop_reason not in ("time_limit", "interrupted")
        return Choice(candidate, larger, result, trials.is_gain(result, today), False)

    def rules_out(group: np.ndarray) -> bool:
        """The bound with all of them in place holds for each."""
        larger = with_sensors(instance, [candidates[at] for at in group.tolist()])
        allowed = min(first_look, clock.remaining)
        result = trials.solve(larger, allowed, today, goal=prospects.goal, patience=None)
        for candidate in group.tolist():
            prospects.limit(candidate, result.upper_bound)
        return not prospects.is_open[group].any()

    def one_look() -> Deadline:
        look = Portion(clock, 1.0)
        look.limit = min(look.limit, look.elapsed + first_look)
        return look

    largest = _LARGEST_GROUP if instance.outline is None else _LARGEST_GROUP_IN_AREA
    group_size = max(largest, len(instance.sensors))
    while not clock.expired:
        waiting = np.flatnonzero(prospects.is_open & ~is_spent)
        on_settled(len(candidates) - int((looks[waiting] == 0).sum()))
        if not len(waiting) or (best is not None and waiting.tolist() == [best.candidate]):
            break
        is_tie = best and trials.is_narrow(best.result.lifetime, prospects.bounds[waiting].max())
        if is_tie and looks[waiting].all():
            break
        merits = [_rounded(prospects.bounds), _rounded(promise)]
        # With a radio the bounds may say little, so they and the guesses take turns.
        lesser, greater = merits if looks.sum() % 2 == 0 and promise.any() else merits[::-1]
        order = np.lexsort((prospects.rank, -lesser, -greater, looks))
        candidate = int(order[np.isin(order, waiting)][0])
        # Where one target decides, the first solve settles all, and no program is needed.
        is_easy = today.upper_bound >= today.min_target_bound and not looks.any()
        if not is_easy and not prospects.is_tightened[candidate]:
            prospects.tighten(candidate, one_look())
            continue
        choice = tried(candidate, prospects.goal)
        if trials.is_gain(choice.result, best.result if best else today):
            best = choice
            prospects.aim_at(trials.next_above(best.result.lifetime))
        elif not prospects.is_open[candidate] and not clock.expired:
            # A bottleneck that only a solve can see has stopped it, and may stop its like too.
            group = order[prospects.is_open[order] & (looks[order] == 0)][:group_size]
            if len(group) >= _SMALLEST_GROUP and not rules_out(group):
                group_size = len(group) // 3
    if best is None:
        relieves = prospects.tighten(None, one_look()) > 0
        best = tried(int(np.lexsort((prospects.rank, ~relieves, -_rounded(promise)))[0]), goal=0.0)
    rivals = np.delete(prospects.is_open, [best.candidate] * best.helps)
    return best._replace(proven=not rivals.any())


def _rounded(values: Floats) -> Floats:
    """To about seven digits, so that rounding breaks no tie."""
    return np.asarray(np.log(np.maximum(values, 1e-300)).round(7))

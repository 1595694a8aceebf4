"""`explain`: what was still possible after each slot of a schedule.

Point k is the best schedule that begins with the first k slots. It begins with the first k − 1 too,
so a point's schedule holds for all points before it, and its bound for all after it. Between two
equal points there is then nothing to solve.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np

from wsnlife.core import validation
from wsnlife.core.arrays import Flags
from wsnlife.core.deadline import Deadline, EndOfSolve
from wsnlife.core.energy import energy_drawn
from wsnlife.core.errors import InputError, UnsupportedError
from wsnlife.core.instance import Instance, Rules
from wsnlife.core.provenance import as_solved, with_rules_of
from wsnlife.core.result import OPTIMAL_GAP, Iteration, Result
from wsnlife.core.schedule import Schedule, Slot
from wsnlife.covers.consecutive import ORDERED
from wsnlife.covers.rounds import whole_rounds
from wsnlife.planning.explanation import Explanation, Loss, Point
from wsnlife.planning.progress import cut, still_valid, usable_energy
from wsnlife.solving.solve import solve
from wsnlife.verification.verify import required_round, result_or_schedule, verify

_LOSSES_NAMED = 5
# Shares of the time limit: for the first point, and at first for each of the others.
_FIRST_SHARE, _LATER_SHARE = 1 / 4, 1 / 40
# Each solve that runs out of time gives the next ones this much more.
_GROWTH = 1.4
# The share of the time that is kept for pricing the slots that lost most.
_PRICING_SHARE = 0.15
# A slot is priced with this share of it still to run, since an empty battery has no price.
_NEAR_END = 1e-3


def explain(
    instance: Instance,
    result: Result | Sequence[Slot] | Sequence[Mapping[str, Any]] | Mapping[str, Any],
    *,
    rounds: bool = False,
    round_length: float | str | None = None,
    time_limit: float | None = 3.5,
    seed: int = 0,
    rules: Rules | None = None,
) -> Explanation:
    """Find the best lifetime that was still possible at each point of a schedule.

    Parameters
    ----------
    instance, result, rules
        As for `verify`.
    rounds, round_length
        With either, the schedule is held against those in whole rounds. A result has its own.
    time_limit
        Seconds in all, or None for no limit. Then, or at Ctrl-C, some points are left unproven.
    seed
        As for `solve`.

    Returns
    -------
    Explanation
        A point for each slot, and the slots that lost most.

    Raises
    ------
    InputError
        If an argument is wrong, or the result is of another network.
    UnsupportedError
        With `max_awake` or `max_watch`, which the slots before and after a point could break.
    VerificationError
        If the schedule is not valid.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"explain takes an Instance, not {type(instance).__name__}: see read()")
    given = result_or_schedule(result, "explain")
    verify(instance, given, rounds=rounds, round_length=round_length, rules=rules)
    running = as_solved(with_rules_of(instance, given, rules), given)
    if running.conditions & ORDERED:
        raise UnsupportedError(
            "explain cannot keep --max-awake or --max-watch where the schedule meets a better one"
        )
    whole_round = required_round(running, given, rounds, round_length)
    if isinstance(given, Result):
        whole_round = whole_round or given.whole_round
    deadline = Deadline(validation.time_limit(time_limit))
    schedule = given.schedule if isinstance(given, Result) else given
    curve = _Curve(running, schedule, whole_round, seed)
    with deadline.catching_interrupts():
        deadline.reserve = _PRICING_SHARE * min(deadline.limit, 60.0)
        curve.narrow(deadline)
        deadline.reserve = 0.0
        losses = curve.greatest_losses(deadline)
    return Explanation(
        instance=instance.name,
        time_model="rounds" if whole_round else "continuous",
        time_unit=running.time_unit,
        points=curve.points(),
        losses=losses,
        interrupted=deadline.interrupted,
    )


class _Curve:
    """By point, the best lifetime and bound so far."""

    def __init__(
        self, instance: Instance, schedule: Schedule, whole_round: float | None, seed: int
    ) -> None:
        self._instance, self._schedule = instance, list(schedule)
        self._whole_round, self._seed = whole_round, seed
        self._times = list(accumulate((slot.duration for slot in schedule), initial=0.0))
        self._lifetimes = np.full(len(self._times), self._times[-1])
        self._bounds = np.full(len(self._times), math.inf)
        self._plans: dict[int, Sequence[Slot]] = {}
        """For each point that was solved, the best way to go on."""

    def points(self) -> tuple[Point, ...]:
        figures = zip(self._times, self._lifetimes.tolist(), self._bounds.tolist(), strict=True)
        return tuple(
            Point(
                time=time,
                lifetime=lifetime,
                upper_bound=max(bound, lifetime),
                proven=bool(bound - lifetime <= self._doubt),
            )
            for time, lifetime, bound in figures
        )

    @property
    def _doubt(self) -> float:
        """A difference that is only rounding."""
        return self._whole_round / 2 if self._whole_round else OPTIMAL_GAP * self._lifetimes[0]

    def narrow(self, deadline: Deadline) -> None:
        """Solve each open point, and then again those for which the time was too short."""
        finished = np.zeros(len(self._times), dtype=np.bool_)
        finished[0] = self._solve(0, _FIRST_SHARE * deadline.limit, deadline)
        tried, seconds = finished.copy(), _LATER_SHARE * deadline.limit
        tried[0] = True
        while not deadline.expired and self._next_point(finished) is not None:
            point = self._next_point(tried)
            if point is None:
                tried = finished.copy()
                continue
            tried[point] = True
            finished[point] = self._solve(point, seconds, deadline)
            if not finished[point]:
                seconds *= _GROWTH

    def _next_point(self, tried: Flags) -> int | None:
        """The middle of the run of open points of which least is known."""
        unknown = self._bounds - self._lifetimes
        open_points = np.flatnonzero((unknown > self._doubt) & ~tried)
        if len(open_points) == 0:
            return None
        widest = open_points[unknown[open_points] == unknown[open_points].max()]
        last = len(self._times) - 1
        return last if widest[-1] == last else int(widest[len(widest) // 2])

    def _solve(self, point: int, seconds: float, deadline: Deadline) -> bool:
        """Return whether more time would be of no use."""
        past, future = self._schedule[:point], self._schedule[point:]
        left, time = self._network_after(past, future), self._times[point]
        longest = self._longest_sleep(left, past)
        known = self._lifetimes[point] - time + self._doubt
        possible = min(self._bounds[point] - time, longest) - self._doubt

        def stop_once_settled(step: Iteration) -> None:
            if step.lifetime > possible or step.upper_bound < known:
                raise EndOfSolve

        later = min((other for other in self._plans if other >= point), default=None)
        if later is not None:
            future = [*self._schedule[point:later], *self._plans[later]]
        best = solve(
            left,
            rounds=self._whole_round is not None,
            round_length=self._whole_round or 1.0,
            time_limit=min(seconds, deadline.remaining),
            seed=self._seed,
            on_iteration=stop_once_settled,
            start=still_valid(left, future, self._whole_round),
        )
        self._plans[point] = cut(best, longest)[0] if longest < best.lifetime else best.schedule
        earlier, onward = self._lifetimes[: point + 1], self._bounds[point:]
        np.maximum(earlier, time + min(best.lifetime, longest), out=earlier)
        np.minimum(onward, time + min(best.upper_bound, longest), out=onward)
        is_open = self._bounds[point] - self._lifetimes[point] > self._doubt
        return not is_open or best.stop_reason != "time_limit"

    def _network_after(self, past: list[Slot], future: list[Slot]) -> Instance:
        instance = self._instance
        usable = usable_energy(instance, past, future, self._whole_round is not None)
        share = 1 - instance.reserve
        charged = (replace(each, battery=usable[each.id] / share) for each in instance.sensors)
        return replace(instance, sensors=tuple(charged))

    def _longest_sleep(self, left: Instance, past: list[Slot]) -> float:
        """A sensor that has been awake must last to the end, even if it never wakes again."""
        woken = {name for slot in past for name in slot.active}
        lasts = (
            sensor.battery * (1 - left.reserve) / power
            for sensor, power in zip(left.sensors, left.sleep_powers, strict=True)
            if power > 0 and sensor.id in woken
        )
        longest = min(lasts, default=math.inf)
        if self._whole_round is None or longest == math.inf:
            return longest
        return float(whole_rounds(np.array(longest / self._whole_round))) * self._whole_round

    def greatest_losses(self, deadline: Deadline) -> tuple[Loss, ...]:
        lost = self._lifetimes[:-1] - self._bounds[1:]
        # Rounded, so that the earliest of equal losses comes first.
        order = np.argsort(-np.round(lost / (self._doubt or 1.0)), kind="stable")
        return tuple(
            Loss(
                slot=at + 1,
                start=self._times[at],
                end=self._times[at + 1],
                lost=float(lost[at]),
                sensors=self._dear_sensors(at, deadline) or self._lacking_sensors(at),
            )
            for at in order[:_LOSSES_NAMED].tolist()
            if lost[at] > self._doubt
        )

    def _dear_sensors(self, at: int, deadline: Deadline) -> tuple[str, ...]:
        """The slot's sensors whose energy has a price, if that makes it cost more than it lasts."""
        slot = self._schedule[at]
        nearly_all = replace(slot, duration=slot.duration * (1 - _NEAR_END))
        left = self._network_after([*self._schedule[:at], nearly_all], [])
        seconds = deadline.remaining / 2
        prices = solve(left, time_limit=seconds, seed=self._seed).prices or {}
        draws = zip(left.sensors, energy_drawn(left, [slot]), strict=True)
        costs = {
            sensor.id: prices[sensor.id] * energy
            for sensor, energy in draws
            if sensor.id in slot.active and sensor.id in prices
        }
        if sum(costs.values()) <= slot.duration * (1 + OPTIMAL_GAP):
            return ()
        return _greatest_first(costs)

    def _lacking_sensors(self, at: int) -> tuple[str, ...]:
        """The slot's sensors of which it leaves too little for the best schedule before it."""
        instance, schedule = self._instance, self._schedule
        needs = energy_drawn(instance, [*schedule[: at + 1], *self._plans[at]])
        shortages = {
            sensor.id: need / (sensor.battery * (1 - instance.reserve)) - 1
            for sensor, need in zip(instance.sensors, needs, strict=True)
            if sensor.id in schedule[at].active
        }
        return _greatest_first(shortages)


def _greatest_first(amounts: Mapping[str, float]) -> tuple[str, ...]:
    """Those that are more than rounding."""
    least = OPTIMAL_GAP * max(*amounts.values(), 0.0)
    ranked = sorted(amounts, key=lambda name: -float(f"{amounts[name]:.6g}"))
    return tuple(name for name in ranked if amounts[name] > least)

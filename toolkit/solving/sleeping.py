"""Solves with sleep power, by solves without it.

With sleep paid for a guessed lifetime `G`, let a method find a schedule of `L` and a bound of `U`.
With sleep, the lesser of `G` and `L` can be reached, and the greater of `G` and `U` cannot be
passed. The optimum is where they meet. The prices say how `U` moves with `G`, which gives the next
guess by Newton's method.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wsnlife.core.arrays import Floats
from wsnlife.core.deadline import Portion
from wsnlife.core.instance import Instance
from wsnlife.core.result import OPTIMAL_GAP, Iteration, relative_gap
from wsnlife.covers.consecutive import ORDERED
from wsnlife.covers.cover_list import NO_SCHEDULE, Columns, FlatSchedule
from wsnlife.covers.min_target import Bound, min_target_bound
from wsnlife.covers.problem import Problem
from wsnlife.covers.sleep import lifetime_paid_for, with_sleep_paid
from wsnlife.covers.task import Outcome, Task
from wsnlife.covers.trimming import payable, shortened
from wsnlife.models.tolerances import TOO_FINE, rounds_within
from wsnlife.solving.running import NO_COVER, obstacle_to

_CLOSED = OPTIMAL_GAP / 10
# A battery with less than this share left after sleep would only upset a solver's scaling.
_DUST = 1e-9
# So many solves end at the first sign of a wrong guess, which as a rule comes early and cheaply.
_HASTY_SOLVES = 3
# After so many, a solve that does not halve the interval is followed by one that does.
_NEWTON_SOLVES = 8
_MOST_SOLVES = 200
# A solve that takes this share of the time is given up once, for a guess nearer its schedule.
_PATIENCE = 0.7


def run_with_sleep(task: Task, run: Callable[[Task], Outcome]) -> Outcome:
    """`run` is an exact method. It is handed tasks that have no sleep power."""
    return _FixedPoint(task, run).outcome()


class _FixedPoint:
    def __init__(self, task: Task, run: Callable[[Task], Outcome]) -> None:
        self.task, self.run = task, run
        self.sleep = np.array(task.instance.sleep_powers)
        self.sleepless = _without_sleep(task.instance)
        self.step = task.whole_round or 0.0
        self.best = task.start or NO_SCHEDULE
        self.bound, self.prices = task.min_target
        self.proving = NO_COVER
        """The outcome that last lowered the bound."""
        self.within_reach = math.inf
        """What stands in for the bound where a method proves none, as when held to a pool."""
        self.iterations: list[Iteration] = []
        self.solves = 0
        self.was_slow = self.was_too_low = False

    def outcome(self) -> Outcome:
        task, last = self.task, NO_COVER
        guess = self._first_guess()
        while self.solves == 0 or (self._is_open and not task.deadline.expired):
            width, bound = self._width, self.bound
            last, estimate, was_stopped = self._solve_at(guess)
            self.proving = last if self.bound < bound else self.proving
            if not (self._width < width or was_stopped) or self.solves == _MOST_SOLVES:
                break
            guess = self._next_guess(estimate, width)
        is_alive = task.problem.battery > self.sleep * self.bound
        prices = self.prices * is_alive
        proves_bounds = math.isfinite(last.upper_bound) and not task.deadline.expired
        # The program's own lifetime and bound are those of a guess, and would mislead.
        kept = {k: v for k, v in last.statistics.items() if not k.startswith("program_")}
        return replace(
            last,
            covers=self.best.covers,
            durations=self.best.durations,
            upper_bound=self.bound,
            prices=prices if prices.any() else self.prices,
            cuts=self.proving.cuts,
            level_prices=self.proving.level_prices,
            cut_short=task.deadline.expired or (last.cut_short and not was_stopped),
            explanation=last.explanation or (TOO_FINE if proves_bounds else None),
            statistics={**kept, "sleepless_solves": self.solves},
            iterations=self.iterations,
        )

    @property
    def _width(self) -> float:
        return min(self.bound, self.within_reach) - self.best.lifetime

    @property
    def _is_open(self) -> bool:
        gap = relative_gap(self.best.lifetime, self.best.lifetime + self._width)
        return self._width > self.step / 2 and gap > max(self.task.gap, 0 if self.step else _CLOSED)

    def _first_guess(self) -> float:
        """Bring the bound down to the min-target bound with sleep."""
        for _ in range(_NEWTON_SOLVES):
            before, problem = self.bound, self._paid_for(self.bound)
            self._take_prices(problem, min_target_bound(problem))
            if self.bound >= before:
                break
        guess, allowed = self.bound, 0.0
        while self.step and self.bound - allowed > self.step / 2:
            simple = min_target_bound(self._paid_for(guess), self.step)
            self._take_rounds(simple, guess)
            allowed = max(allowed, min(guess, simple.value))
            guess = math.ceil(round((allowed + self.bound) / self.step) / 2) * self.step
        return self.bound

    def _next_guess(self, estimate: float, width_before: float) -> float:
        """Newton's estimate, or the middle where guesses swing from one end to the other."""
        lifetime, highest = self.best.lifetime, min(self.bound, self.within_reach)
        may_swing = self.was_too_low or self.solves > _NEWTON_SOLVES
        is_too_low = estimate + self.step <= lifetime * (1 + _CLOSED / 2)
        if self.was_slow or is_too_low or (may_swing and self._width > width_before / 2):
            estimate = (lifetime + highest) / 2
        if self.step:
            rounds = max(math.floor(estimate / self.step), round(lifetime / self.step) + 1)
            estimate = rounds * self.step
        return min(estimate, highest)

    def _paid_for(self, guess: float) -> Problem:
        whole = self.task.problem
        problem = with_sleep_paid(whole, self.sleep, guess, self.task.rounds)
        if not self.step:
            problem.battery[problem.battery < _DUST * whole.battery] = 0.0
        return problem

    def _solve_at(self, guess: float) -> tuple[Outcome, float, bool]:
        """The outcome, an estimate of the optimum, and whether it was we who stopped the solve."""
        task, problem = self.task, self._paid_for(guess)
        clock = Portion(task.deadline, 1.0 if self.was_slow else _PATIENCE)
        self.solves += 1
        inner = replace(
            task,
            instance=self.sleepless,
            problem=problem,
            min_target=min_target_bound(problem, task.whole_round),
            deadline=clock,
            on_iteration=lambda iteration: self._hear(iteration, guess, clock),
            start=self._start_for(problem),
        )
        is_impossible = inner.min_target.value == 0 or obstacle_to(inner)
        found = NO_COVER if is_impossible else self.run(inner)
        task.deadline.reserve = max(task.deadline.reserve, clock.reserve)
        was_stopped = found.cut_short and clock.expired
        self.was_slow |= was_stopped and not clock.is_ended
        self.was_too_low |= bool(self.step) and found.lifetime > guess - self.step / 2
        self._take_schedule(problem, found, guess)
        if found.upper_bound < found.lifetime * (1 - _CLOSED):  # The solver's error.
            found = replace(found, upper_bound=math.inf, prices=None)
        proven = inner.min_target
        if found.upper_bound <= proven.value:
            prices = proven.prices if found.prices is None else found.prices
            proven = Bound(found.upper_bound, prices)
        if self.step:
            self._take_rounds(proven, guess)
        elif proven.value == 0 or proven is inner.min_target or found.prices is not None:
            self._take_prices(problem, proven)
        reach = proven.value
        if math.isinf(found.upper_bound) and not found.cut_short:
            reach = found.lifetime
            self.within_reach = min(self.within_reach, self._bound_from(reach, guess))
        prices = _per_cover(problem, Bound(reach + self.step / 2, proven.prices))
        return found, lifetime_paid_for(task.problem.battery, self.sleep, prices), was_stopped

    def _hear(self, iteration: Iteration, guess: float, clock: Portion) -> None:
        """Pass on what a step shows of the problem with sleep, and end a solve at a wrong guess."""
        lifetime, bound = iteration.lifetime, iteration.upper_bound
        reached = [self.best.lifetime, min(lifetime, guess)]
        reached += [each.lifetime for each in self.iterations[-1:]]
        shown = min(self.bound, self._bound_from(bound, guess))
        self.iterations.append(replace(iteration, lifetime=max(reached), upper_bound=shown))
        self.task.on_iteration(self.iterations[-1])
        if self.step:
            is_wrong = bound < guess - self.step / 2 or guess - self.step / 2 < lifetime < bound
        else:
            error = max(guess - bound, lifetime - guess)
            allowed = 0.0 if self.solves <= _HASTY_SOLVES else bound - lifetime
            is_wrong = error > max(allowed, OPTIMAL_GAP * guess, self.task.gap * guess / 2)
        if is_wrong:
            clock.end()

    def _bound_from(self, sleepless: float, guess: float) -> float:
        if self.step:
            return (
                max(rounds_within(sleepless / self.step), round(guess / self.step) - 1) * self.step
            )
        return max(sleepless, guess)

    def _take_rounds(self, proven: Bound, guess: float) -> None:
        if (bound := self._bound_from(proven.value, guess)) < self.bound:
            self.bound, self.prices = bound, proven.prices

    def _take_prices(self, problem: Problem, proven: Bound) -> None:
        """A bound in continuous time for one guess gives a bound with sleep."""
        # The solve left out the sensors that the guess empties. So priced, each pays for a cover.
        least_power = np.minimum.reduceat(problem.power, problem.option_start[:-1])
        prices = np.where(problem.battery > 0, _per_cover(problem, proven), 1 / least_power)
        battery = self.task.problem.battery * (1 + _DUST if self.step else 1)
        bound = lifetime_paid_for(battery, self.sleep, prices)
        if self.step:
            bound = rounds_within(bound / self.step) * self.step
        if bound < self.bound:
            self.bound, self.prices = bound, prices

    def _take_schedule(self, problem: Problem, found: Outcome, guess: float) -> None:
        if found.lifetime == 0:
            return
        schedule = found.schedule
        if self.step:
            schedule = payable(problem, *schedule, self.step, lifetime=guess, keeps_order=True)
        else:
            # Sleep is paid for the whole lifetime, so every slot must shrink alike.
            drawn = schedule.covers.loads(problem, schedule.durations)
            woken = drawn > 0
            loads = (drawn + self.sleep * found.lifetime)[woken] / self.task.problem.battery[woken]
            schedule = schedule._replace(durations=schedule.durations / loads.max())
        if schedule.lifetime > self.best.lifetime:
            self.best = schedule

    def _start_for(self, problem: Problem) -> FlatSchedule | None:
        """As much of the best schedule as these batteries pay for."""
        covers, durations = self.best
        if self.step:
            keeps_order = bool(self.sleepless.conditions & ORDERED)
            start = payable(problem, covers, durations, self.step, keeps_order=keeps_order)
        else:
            is_empty = problem.battery[problem.sensor] == 0
            can_run = np.flatnonzero(covers.costs(is_empty.astype(np.float64)) == 0)
            columns = Columns.in_shares(problem, covers.take(can_run))
            start = shortened(columns, durations[can_run])
        return start if len(start.covers) else None


def _without_sleep(instance: Instance) -> Instance:
    """For its ids and its other conditions. The batteries and powers that count are the task's."""
    sensors = (replace(it, sleep_power=None) if it.sleep_power else it for it in instance.sensors)
    return replace(instance, sensors=tuple(sensors), sleep_power=0.0)


def _per_cover(problem: Problem, proven: Bound) -> Floats:
    """The prices of the charged sensors, scaled so that a cover of those costs at least 1."""
    prices = proven.prices * (problem.battery > 0)
    worth = float(prices @ problem.battery)
    return np.asarray(prices * (proven.value / worth if worth else 0.0))

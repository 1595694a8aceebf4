"""Solves without the limits first. A local search and relaxed programs then close the gap."""

from dataclasses import replace

import numpy as np

from wsnlife.colgen import method
from wsnlife.colgen.ordered.local_search import LocalSearch, most_rounds_held
from wsnlife.colgen.ordered.sequencing import MOST_SLOTS, Sequence
from wsnlife.core.deadline import Portion
from wsnlife.core.instance import Instance
from wsnlife.core.result import Iteration, relative_gap
from wsnlife.covers.consecutive import in_order
from wsnlife.covers.greedy_schedule import NO_SCHEDULE, FlatSchedule, first_rounds
from wsnlife.covers.task import Outcome, Task
from wsnlife.models.tolerances import mip_can_count, rounds_within

# Of the time that is left, for the solve without limits, and for any one program.
_SHARE = 0.3
_FIRST_PATIENCE = 8_000_000
_PATIENCE_PER_PAIR = 2_000  # Of a round and an option, so that a small search is brief.
_WORK_PER_SLOT = 2_500
_FIRST_NODES = 200
# Each pass doubles the single rounds of the programs, and gives all this many times the work.
_GROWTH = 3
# With no program left to try, the search gives up after this pass.
_LAST_LONE_PASS = 5
# Kept back for naming and verifying each awake sensor of each slot.
_SECONDS_PER_ENTRY = 2e-6

_TOO_LONG = (
    "there are too many rounds to search or to prove in order: use a longer --round-length "
    f"(a schedule holds at most {MOST_SLOTS:,} slots)"
)


def run(task: Task, parameters: method.Parameters) -> Outcome:
    return _Solve(task, parameters).outcome()


class _Solve:
    def __init__(self, task: Task, parameters: method.Parameters) -> None:
        self.task, self.deadline, self.length = task, task.deadline, task.round_length
        self.ordered, self.stand_in = in_order(task.instance, task.problem, self.length)
        self.best, self.iterations = NO_SCHEDULE, list[Iteration]()
        self.bound = round(task.min_target.value / self.length)
        self.search: LocalSearch | None = None
        self.random = np.random.default_rng(task.seed)
        if task.start is not None:
            self._offer(self._translated(task.start))
        self.relaxed = method.run(
            replace(
                task,
                instance=_without_limits(task.instance),
                deadline=Portion(self.deadline, _SHARE),
                on_iteration=self._hear_relaxed,
            ),
            parameters,
        )
        self.bound = int(min(self.bound, rounds_within(self.relaxed.upper_bound / self.length)))

    def outcome(self) -> Outcome:
        if self._is_open:
            self._sequence()
        passes, pairs = 0, self.bound * len(self.ordered.problem.power)
        patience = min(_FIRST_PATIENCE, _PATIENCE_PER_PAIR * pairs)
        while self._is_open and not self.deadline.expired:
            self._search(patience * _GROWTH**passes)
            has_programs = self._is_open and not self.deadline.expired and self._prove(passes)
            if not has_programs and (self.search is None or passes >= _LAST_LONE_PASS):
                break
            passes += 1
        useful, whole = self.ordered.problem, self.task.problem
        first = whole.option_start[useful.sensor]
        original = first + useful.level - whole.level[first]
        return replace(
            self.relaxed,
            covers=[original[cover] for cover in self.best.covers],
            durations=self.best.durations,
            upper_bound=self.bound * self.length,
            cut_short=self.deadline.expired,
            cause=None,
            explanation=None if self.deadline.expired else _TOO_LONG,
            iterations=self.iterations,
        )

    @property
    def rounds(self) -> int:
        return round(self.best.lifetime / self.length)

    @property
    def _is_open(self) -> bool:
        return relative_gap(self.rounds, self.bound) > self.task.gap

    def _sequence(self) -> None:
        sequence = Sequence(self.ordered, self.bound, Portion(self.deadline, 0.5))
        sequence.interleave(self._translated(self.relaxed))
        self._offer(sequence.schedule)
        if self._is_open and (self.rounds == 0 or self.bound > most_rounds_held(self.ordered)):
            sequence.extend()
            self._offer(sequence.schedule)
            afresh = Sequence(self.ordered, self.bound, Portion(self.deadline, 0.5))
            afresh.extend()
            self._offer(afresh.schedule)
        self._record("interleave")

    def _search(self, patience: int) -> None:
        room = min(self.bound, most_rounds_held(self.ordered), MOST_SLOTS)
        if room <= self.rounds:
            self.search = None
            self._shuffle(patience // (_WORK_PER_SLOT * (self.bound + 20)))
            return
        if self.search is None or self.search.rounds < self.rounds:
            prices = self.relaxed.prices
            prices = self.task.min_target.prices if prices is None else prices
            self.search = LocalSearch(self.ordered, self.best, room, prices, self.task.seed)
        enough = int(np.ceil(self.bound * (1 - self.task.gap)))
        self.search.run(enough, patience, Portion(self.deadline, 1 - _SHARE))
        if self.search.rounds > self.rounds:
            self._offer(self.search.schedule)
        self._record("ordered search")

    def _shuffle(self, tries: int) -> None:
        """Where the search cannot run, as with a radio, interleave the covers in other orders."""
        given, clock = self._translated(self.relaxed), Portion(self.deadline, _SHARE)
        for _ in range(tries):
            if clock.expired or not self._is_open or self.best.lifetime >= given.lifetime:
                break
            sequence = Sequence(self.ordered, self.bound, clock)
            sequence.interleave(given, self.random.random(len(given.covers)))
            self._offer(sequence.schedule)

    def _prove(self, passes: int) -> bool:
        """Lower the bound, or find a schedule, by programs. False if none is left to try."""
        from wsnlife.models.in_order import bound_by_totals, ends_to_try

        if passes == 0:
            clock = Portion(self.deadline, _SHARE)
            self.bound = int(min(self.bound, bound_by_totals(self.ordered, self.bound, clock)))
            self._record("rest bound")
        ends = ends_to_try(self.ordered, self.rounds + 1)
        if not ends or not mip_can_count(self.ordered.problem, self.length, self.rounds + 1):
            return False
        kept, nodes = ends[min(passes, len(ends) - 1)], _FIRST_NODES * _GROWTH ** min(passes, 14)
        stride = 1
        while self._is_open and stride and not self.deadline.expired:
            before, goal = self.rounds, min(self.rounds + stride, self.bound)
            # Only a program of single rounds gives a schedule, so that one may grow with the goal.
            is_whole = (
                2 * kept + 1 >= before + 1 and ends_to_try(self.ordered, goal)[-1] * 2 + 1 >= goal
            )
            self._refutes(goal, goal if is_whole else kept, nodes)
            kept = max(kept, self.rounds // 2 + 1) if is_whole else kept
            stride = 2 * stride if self.rounds > before else int(goal > before + 1)
        # The bound itself first: where that stands, so will all below it.
        stands, goal = self.rounds + 1, self.bound
        while self._is_open and stands < goal and not self.deadline.expired:
            if not self._refutes(goal, kept, nodes):
                stands = goal
            goal = (stands + self.bound + 1) // 2
        return passes < len(ends) + _LAST_LONE_PASS or 2 * kept >= self.rounds

    def _refutes(self, goal: int, ends: int, nodes: int) -> bool:
        from wsnlife.models.in_order import try_rounds

        trial = try_rounds(self.ordered, goal, ends, Portion(self.deadline, 1 - _SHARE), nodes)
        if trial.is_refuted:
            self.bound = goal - 1
        elif trial.covers is not None:
            self._offer(FlatSchedule(trial.covers, np.full(goal, self.length)))
        self._record("ordered program")
        return trial.is_refuted

    def _offer(self, schedule: FlatSchedule) -> None:
        if schedule.lifetime <= self.best.lifetime:
            return
        paid = first_rounds(self.ordered.problem, *schedule, self.length)
        if paid.lifetime > self.best.lifetime:
            self.best = paid
            self.deadline.reserve = _SECONDS_PER_ENTRY * sum(len(it) + 10 for it in paid.covers)

    def _translated(self, given: Outcome) -> FlatSchedule:
        covers = [own[own >= 0] for own in (self.stand_in[cover] for cover in given.covers)]
        return FlatSchedule(covers, np.array(given.durations, dtype=np.float64))

    def _hear_relaxed(self, iteration: Iteration) -> None:
        """Its bound holds here too, but its schedule need not."""
        self.iterations.append(replace(iteration, lifetime=self.best.lifetime))
        self.task.on_iteration(self.iterations[-1])

    def _record(self, stage: str) -> None:
        now = self.deadline.elapsed
        iteration = Iteration(
            stage=stage,
            lifetime=self.rounds * self.length,
            upper_bound=self.bound * self.length,
            columns={},
            seconds=now,
            stage_seconds=now - (self.iterations[-1].seconds if self.iterations else now),
        )
        self.iterations.append(iteration)
        self.task.on_iteration(iteration)


def _without_limits(instance: Instance) -> Instance:
    sensors = (replace(it, max_awake=None) if it.max_awake else it for it in instance.sensors)
    targets = (replace(it, max_watch=None) if it.max_watch else it for it in instance.targets)
    return replace(instance, sensors=tuple(sensors), targets=tuple(targets), max_awake=None)

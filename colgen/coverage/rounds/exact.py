"""Tests a number of rounds by the AR-SC program, which also knows when sensors must rest."""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from wsnlife.colgen.coverage.rounds.search import CoverageRounds
from wsnlife.colgen.loop import Added, Stage
from wsnlife.colgen.round_search import rounded_down
from wsnlife.models import highs
from wsnlife.models.sparse.aggregated import aggregated_program
from wsnlife.models.sparse.program import Program, work_of
from wsnlife.models.sparse.rounds import fill_rounds
from wsnlife.models.tolerances import mip_can_count

_MOST_ENTRIES = 250_000
"""A larger program cannot be stopped in time."""
_WORK_PER_ENTRY = 20.0
"""A guess at a program's work, by which it waits for its turn."""
_FIRST_WORK = 100_000.0
_GROWTH = 3.0
"""The limit on a program, and how it grows with each pass."""


class ExactRounds(Stage):
    name = "exact rounds"

    def __init__(self, rounds: CoverageRounds) -> None:
        self._rounds, problem = rounds, rounds.problem
        self._steps = self._passes()
        self._next_work: float | None = _WORK_PER_ENTRY * len(problem.targets) + 1

    def least_share(self) -> float:
        if self._rounds.limits_bind:
            return 1.0 if self._rounds.is_nearly_closed else 0.5
        return 0.3 if self._rounds.is_nearly_closed else 0.05

    def next_work(self) -> float | None:
        return self._next_work

    def step(self) -> Added:
        self._next_work = next(self._steps, None)
        return {}

    def _passes(self) -> Iterator[float]:
        """Each pass doubles the single rounds at both ends. A step yields the work of the next."""
        rounds = self._rounds
        self._bound_by_totals()
        one_round = Program()
        rounds.relaxed.model.add_cover(one_round)
        most_ends = (_MOST_ENTRIES // one_round.size - 1) // 2
        for number in count():
            ends = min(2**number, most_ends)
            most_work = _FIRST_WORK * _GROWTH ** min(number, 20)
            # Bisection, from the next round: to refute that ends the solve, and is the hardest.
            stands, goal, is_settled = rounds.lifetime, rounds.lifetime + 1, True
            while stands < rounds.bound:
                if ends < 1 or not mip_can_count(rounds.problem, 1.0, goal):
                    return
                yield _WORK_PER_ENTRY * one_round.size * min(goal, 2 * ends + 1)
                goal = min(max(goal, rounds.lifetime + 1), rounds.bound)
                before = rounds.lifetime
                is_settled &= self._try(goal, ends, most_work)
                if rounds.lifetime > before:
                    stands, goal = rounds.lifetime, rounds.lifetime + 1
                elif goal <= rounds.bound:  # If the bound itself stands, so will all below it.
                    is_first = stands == rounds.lifetime
                    stands, goal = goal, rounds.bound if is_first else self._middle(goal)
                else:
                    goal = self._middle(stands)
            if is_settled and ends == most_ends:
                return

    def _middle(self, stands: int) -> int:
        return math.ceil((stands + self._rounds.bound) / 2)

    def _bound_by_totals(self) -> None:
        """The aggregated LP, in which a limit of `n` leaves one round in `n + 1` free.

        With `busy` rounds of `T`, that is `(n + 1) × busy − n × T ≤ n`.
        """
        rounds = self._rounds
        program, index = aggregated_program(rounds.problem, 1.0, integer=True)
        limits = [limit for limit in rounds.limits if limit.rounds < rounds.bound]
        if not limits:
            return
        most = np.array([limit.rounds for limit in limits])
        limit_of = np.repeat(np.arange(len(limits)), [len(limit.options) for limit in limits])
        options = [option for limit in limits for option in limit.options]
        rests = program.constraints(len(limits), upper=most)
        program.put(rests[limit_of], index.times[options], most[limit_of] + 1)
        program.put(rests, index.lifetime, -most)
        solver = program.load(highs.new_solver(), relaxed=True)
        if highs.run(solver, rounds.deadline) == highs.OPTIMAL:
            duals = np.array(solver.getSolution().row_dual)
            rounds.offer_bound(rounded_down(-program.proven_by(duals, rounds.bound)[0]))
        rounds.relaxed.charge(2_000 + work_of(solver))

    def _try(self, goal: int, ends: int, most_work: float) -> bool:
        """The program for `goal` rounds, with those between the ends summed. True if it ends."""
        rounds, middle = self._rounds, goal - 2 * ends
        lengths = [1] * goal if middle <= 1 else [*[1] * ends, middle, *[1] * ends]
        add_cover = rounds.relaxed.model.add_cover
        found = fill_rounds(
            rounds.problem, add_cover, lengths, rounds.limits, most_work, rounds.deadline
        )
        rounds.relaxed.charge(found.work)
        gain = rounds.offer_schedule(*found.schedule)
        if math.isfinite(found.upper_bound):
            rounds.offer_bound(math.floor(found.upper_bound))
        elif found.schedule.lifetime and not gain and goal == rounds.lifetime + 1:
            rounds.is_exhausted = True  # Only the solver's tolerance pays for its schedule.
        return found.finished

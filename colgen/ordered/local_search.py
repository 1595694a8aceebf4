"""Sets up the weighted search over rounds in order, and reads its schedule."""

import numpy as np

from wsnlife.colgen.ordered import moves
from wsnlife.colgen.ordered.state import ASLEEP, COMPLETE, WORK, State, load_round
from wsnlife.core.arrays import Floats, indices, row_starts
from wsnlife.core.deadline import Deadline
from wsnlife.covers.builders.random_numbers import new_random_state
from wsnlife.covers.consecutive import Ordered
from wsnlife.covers.greedy_schedule import FlatSchedule
from wsnlife.covers.problem import keep_targets
from wsnlife.covers.rounds import SLACK

_MOST_CELLS = 10_000_000
_MOST_CHANGES = 12
_WORK_PER_CALL = 2_000_000
# How much more a share of the dearest battery costs than a share of a free one.
_PRICE_WEIGHT = 10


def most_rounds_held(ordered: Ordered) -> int:
    """The search knows nothing of a radio, and holds a figure for each target in each round."""
    problem = ordered.problem
    return 0 if problem.has_radio else _MOST_CELLS // (len(problem.battery) + len(problem.demand))


class LocalSearch:
    def __init__(
        self, ordered: Ordered, start: FlatSchedule, rounds: int, prices: Floats, seed: int
    ) -> None:
        """It has room for `rounds`, and goes on from `start`."""
        problem, limits, self._round_length = ordered
        sensors, targets = len(problem.battery), len(problem.demand)
        shares = problem.power * self._round_length / problem.battery[problem.sensor]
        worth = prices * problem.battery
        dearness = 1 + _PRICE_WEIGHT * worth / (worth.max() or 1.0)
        # This also sorts each option's targets, which the kernels rely on.
        ascending = keep_targets(problem, indices(np.arange(targets)))
        self._problem = ascending._replace(power=shares, required=problem.required)
        is_limited = np.zeros((len(limits), np.diff(problem.option_start).max()), dtype=np.bool_)
        for row, (sensor, options, _) in enumerate(limits):
            is_limited[row, indices(list(options)) - problem.option_start[sensor]] = True
        owners = indices([limit.sensor for limit in limits])
        self._state = State(
            limit_start=row_starts(np.bincount(owners, minlength=sensors)),
            limit_rounds=indices([min(limit.rounds, rounds) for limit in limits]),
            is_limited=is_limited,
            cost=shares * dearness[problem.sensor],
            left=np.full(sensors, SLACK),
            option=np.full((sensors, rounds), ASLEEP, dtype=np.int32),
            changed_at=np.full((sensors, rounds), -moves.TABU_STEPS, dtype=np.int64),
            watchers=np.zeros((rounds, targets), dtype=np.int32),
            weight=np.ones((rounds, targets)),
            watched=np.zeros(rounds, dtype=np.int32),
            short=np.zeros(rounds, dtype=np.int32),
            place_in_short=np.zeros(rounds, dtype=np.int32),
            kept=np.full((sensors, rounds), ASLEEP, dtype=np.int32),
            is_stale=np.zeros(rounds, dtype=np.bool_),
            changes=np.zeros((_MOST_CHANGES, 3), dtype=np.int32),
            best_changes=np.zeros((_MOST_CHANGES, 3), dtype=np.int32),
            counters=np.zeros(WORK + 1, dtype=np.int64),
            random=new_random_state(seed),
        )
        for cover, duration in zip(*start, strict=True):
            for _ in range(round(duration / self._round_length)):
                load_round(self._problem, self._state, cover)

    @property
    def rounds(self) -> int:
        """Of the longest schedule that it has met."""
        return int(self._state.counters[COMPLETE])

    @property
    def schedule(self) -> FlatSchedule:
        covers = [row[row != ASLEEP] for row in self._state.kept[:, : self.rounds].T]
        return FlatSchedule(covers, np.full(len(covers), self._round_length))

    def run(self, goal: int, patience: int, deadline: Deadline) -> None:
        """Until it has `goal` rounds, or so much work has brought no further one."""
        goal, idle, work = min(goal, len(self._state.watched)), 0, min(patience, _WORK_PER_CALL)
        while self.rounds < goal and idle < patience and not deadline.expired:
            before = self.rounds
            moves.search(self._problem, self._state, goal, work)
            idle = 0 if self.rounds > before else idle + work

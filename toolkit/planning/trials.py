"""The solves of one call of `advise`, which share a time limit."""

from dataclasses import dataclass

from wsnlife.core.deadline import Deadline
from wsnlife.core.instance import Instance
from wsnlife.core.parts import TOLERANCE
from wsnlife.core.result import OPTIMAL_GAP, Result
from wsnlife.solving.solve import solve


@dataclass
class Trials:
    round_length: float | None
    """None in continuous time."""
    seed: int
    deadline: Deadline
    count: int = 0

    def solve(
        self, instance: Instance, seconds: float, start: Result | None = None, gap: float = 0.0
    ) -> Result:
        """A result of at least the lifetime of `start`, whose schedule this instance allows."""
        self.count += 1
        return solve(
            instance,
            rounds=self.round_length is not None,
            round_length=self.round_length or 1.0,
            time_limit=min(seconds, self.deadline.remaining),
            gap=gap,
            seed=self.seed,
            start=(start and start.schedule) or None,
        )

    def next_above(self, lifetime: float) -> float:
        """The shortest lifetime that counts as a gain."""
        if self.round_length is None:
            return lifetime * (1 + 2 * OPTIMAL_GAP)
        return lifetime + self.round_length

    def is_gain(self, after: Result, before: Result) -> bool:
        goal = self.next_above(before.lifetime) * (1 - TOLERANCE)
        return after.lifetime > 0 and after.lifetime >= goal

    def share(self, parts: int) -> float:
        """Seconds for one of so many equal parts of what remains."""
        return self.deadline.remaining / parts

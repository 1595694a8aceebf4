"""What a solve may spend: time on the clock, and counted work."""

from dataclasses import dataclass

from wsnlife.core.deadline import Deadline


@dataclass
class Budget:
    """A solve and its subproblems share one."""

    deadline: Deadline
    work: float = 0.0
    """Roughly in microseconds, but worked out from counts, so that a solve can be repeated."""

    def keep_back(self, seconds: float) -> None:
        """Stop this much earlier, for the result to be built and verified in time."""
        self.deadline.reserve = max(self.deadline.reserve, seconds)

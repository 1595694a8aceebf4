"""A few greedy slots, so that there is a schedule to return however soon the solve ends."""

from collections.abc import Iterator

from wsnlife.colgen.balancer import WORK_PER_CALL, Balancer
from wsnlife.colgen.search import Columns, Search

_MOST_SLOTS = 100


class FirstSchedule:
    name = "first schedule"

    def __init__(self, search: Search) -> None:
        self._search = search
        problem = search.problem
        self._count = 1 + WORK_PER_CALL // (1 + len(problem.targets) + len(problem.links))

    def turn(self) -> Iterator[Columns]:
        # A small instance gets a far better schedule from the next stages within milliseconds.
        if self._search.lifetime == 0 and self._count < _MOST_SLOTS:
            self.build()
            self._count = _MOST_SLOTS
            yield {}

    def build(self) -> None:
        """One kernel call, which is made even after the deadline."""
        search, count = self._search, min(self._count, _MOST_SLOTS)
        balancer = Balancer.filling_bound(search, count, floor=1.0)
        balancer.sweep(steepness=4.0, effort=0.0)
        balancer.offer_schedule()

"""Puts the covers of the schedule without limits in an order that keeps them."""

from wsnlife.colgen.loop import URGENT, Added, Stage
from wsnlife.colgen.ordered.search import OrderedSearch
from wsnlife.colgen.ordered.sequencing import MOST_SLOTS, Sequencing

# For each schedule without limits. Each try starts its covers at other phases.
_MOST_TRIES = 64


class Interleave(Stage):
    name = "interleave"

    def __init__(self, ordered: OrderedSearch) -> None:
        self._ordered, self._tries, self._last_work = ordered, 0, 0.0
        self._given = 0
        """The lifetime of the schedule that was last interleaved."""

    def least_share(self) -> float:
        return 0.3 if self._tries == 0 else 0.1

    def next_work(self) -> float | None:
        ordered, unordered = self._ordered, self._ordered.unordered
        if unordered.lifetime == 0 or len(ordered.incumbent.covers) >= MOST_SLOTS:
            return None
        if unordered.lifetime > self._given:
            self._tries = 0
            # The first schedule, and one that reaches the bound, may end the solve.
            if self._given == 0 or self._given < ordered.bound <= unordered.lifetime:
                return URGENT
        return 1 + self._last_work if self._tries < _MOST_TRIES else None

    def step(self) -> Added:
        ordered, relaxed, before = self._ordered, self._ordered.relaxed, self._ordered.budget.work
        given = ordered.unordered.incumbent
        sequence = Sequencing(relaxed.model, ordered.limits, ordered.bound, ordered.budget)
        # Now and then greedy covers go alone, which suits limits that bind more than batteries.
        if self._tries % 4 != 1:
            phases = relaxed.random.random(len(given.covers)) if self._tries else 0.5
            sequence.interleave(given, phases)
        guide = relaxed.guide / (relaxed.guide.mean() or 1.0)
        if sequence.rounds < ordered.bound:
            sequence.extend(guide + relaxed.model.even_prices)
        gain = ordered.offer_schedule(*sequence.schedule)
        self._given, self._tries = ordered.unordered.lifetime, self._tries + 1
        self._last_work = ordered.budget.work - before
        return {self.name: gain} if gain else {}

"""The integer packing, over all covers where they are few enough to list."""

import math

import numpy as np

from wsnlife.colgen.loop import Added, Stage
from wsnlife.colgen.round_search import RoundSearch
from wsnlife.covers.cover_list import Covers
from wsnlife.models.sparse.rounds import pack_rounds

# The limit on the program. It grows fourfold whenever one ends at it.
_FIRST_WORK = 150_000
_WORK_PER_COVER = 1_000


class IntegerPacking(Stage):
    """Until they are listed, or if they prove too many, it tries the promising covers alone."""

    name = "integer packing"

    def __init__(self, rounds: RoundSearch) -> None:
        self._rounds, self._work = rounds, _FIRST_WORK
        self._listing_work = rounds.model.listing_work()
        self._is_small = self._listing_work < math.inf
        self._all: Covers | None = None
        self._solved: Covers | None = None

    def least_share(self) -> float:
        return 1.0 if self._all is None and self._packing_work() < math.inf else 0.3

    def next_work(self) -> float | None:
        rounds, work = self._rounds, min(self._listing_work, self._packing_work())
        if self._all and self._all is self._solved:  # Its word is no proof, but prices may be.
            return None if rounds.relaxation_may_help and not rounds.relaxed.is_exhausted else 1.0
        return 1 + work if self._is_small and work < math.inf else None

    def _packing_work(self) -> float:
        covers = self._all or self._rounds.promising_covers
        if not covers or covers is self._solved or not (self._all or self._rounds.is_nearly_closed):
            return math.inf
        return self._work - _FIRST_WORK + _WORK_PER_COVER * len(covers)

    def step(self) -> Added:
        rounds, covers = self._rounds, self._all or self._rounds.promising_covers
        if self._listing_work < self._packing_work():
            self._all, self._listing_work = rounds.model.all_covers(rounds.budget), math.inf
            self._work = _FIRST_WORK
            if self._all is not None and len(self._all) == 0:
                rounds.offer_bound(0)
            return {}
        if covers is self._solved:
            rounds.is_exhausted = True
            return {}
        found = pack_rounds(rounds.model.columns(covers), rounds.bound, self._work, rounds.deadline)
        if not found.finished:
            self._work *= 4
        rounds.relaxed.charge(found.work)
        # Only the whole list can give a bound, so these tries must not put it off for ever.
        self._listing_work = max(self._listing_work - found.work, 0.0)
        gain = rounds.offer_schedule(*found.schedule)
        if covers is self._all and math.isfinite(found.upper_bound):
            rounds.offer_bound(math.floor(found.upper_bound))
        elif found.finished and not (gain and self._all):
            self._solved = covers
        return {self.name: int(np.count_nonzero(found.schedule.durations))} if gain else {}

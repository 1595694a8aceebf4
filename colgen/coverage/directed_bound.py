"""Lowers the bound of a sparse radio, by rounds of inexact solves and cuts."""

import math

import numpy as np

from wsnlife.colgen.coverage.rounds.search import CoverageRounds
from wsnlife.colgen.coverage.search import CoverageSearch
from wsnlife.colgen.loop import Added, Stage
from wsnlife.colgen.round_search import rounded_down
from wsnlife.core.arrays import indices
from wsnlife.models.sparse.directed.program import DirectedLP

_MOST_LINKS = 18.0
"""For each sensor. In a denser radio, the separators of `relay bound` do better."""
_MOST_SIZE = 200_000
"""Links and coverage pairs."""
_FIRST_WORK = 150_000.0
"""A guess, by which it waits until the quick proofs have had their chance."""
_ITERATIONS = 50
_TARGETS_PER_STEP = 300
"""Cut in each step."""
_FEWEST_CUTS = 0.3
_MOST_HOPS = 6
"""Whenever a smaller share of the targets gives a cut, the search reaches one hop further."""
_FAIR_GAIN = 0.003
_PATIENCE = 8
"""It has stalled once so many steps lower its own bound by less than this share of the gap."""


class DirectedBound(Stage):
    name = "directed bound"
    supports = frozenset({"demand", "radio"})

    def __init__(self, search: CoverageSearch, rounds: CoverageRounds | None) -> None:
        self._search, self._rounds, problem = search, rounds, search.problem
        is_sparse = len(problem.links) <= _MOST_LINKS * len(problem.battery)
        is_small = len(problem.links) + len(problem.targets) <= _MOST_SIZE
        self._applies = problem.has_radio and is_sparse and is_small
        self._program: DirectedLP | None = None
        self._work, self._hops, self._lowest, self._stalls = _FIRST_WORK, 2, math.inf, 0

    def least_share(self) -> float:
        # Its own bound may fall for long before it passes the search's.
        return 0.7 if self._stalls < _PATIENCE else 0.05

    def next_work(self) -> float | None:
        return self._work if self._applies and self._stalls < 10 * _PATIENCE else None

    def step(self) -> Added:
        search, count = self._search, len(self._search.problem.demand)
        if self._program is None:
            self._program = DirectedLP(search.problem, search.bound, self._rounds is not None)
        program = self._program
        targets = np.resize(search.random.permutation(count), min(_TARGETS_PER_STEP, 2 * count))
        hops = search.random.integers(1, self._hops, len(targets), endpoint=True)
        before = program.work
        found = program.solve_and_cut(_ITERATIONS, indices(targets), indices(hops))
        if found < _FEWEST_CUTS * len(targets):
            self._hops = min(self._hops + 1, _MOST_HOPS)
        self._stalls += 1
        if proof := program.proof():
            search.offer_cuts(proof.prices, proof.cuts)
            if self._rounds is not None:
                self._rounds.offer_cuts(rounded_down(proof.bound), proof.cuts)
            gap = proof.bound - (self._rounds or search).lifetime
            if self._lowest - proof.bound > _FAIR_GAIN * gap:
                self._lowest, self._stalls = proof.bound, 0
        self._work = program.work - before
        search.charge(self._work)
        return {}

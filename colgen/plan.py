"""Which stages run, in which order, and when they may stop."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice

from wsnlife.colgen.dense import is_dense
from wsnlife.colgen.loop import OnlyWhile, take_turns
from wsnlife.colgen.oracles import ORACLES, Oracle
from wsnlife.colgen.rounds.bound import IntegerBound
from wsnlife.colgen.rounds.dive import DiveRounds
from wsnlife.colgen.rounds.exact import ExactRounds
from wsnlife.colgen.rounds.fill import FillRounds
from wsnlife.colgen.rounds.search import RoundSearch
from wsnlife.colgen.search import Search, Stage
from wsnlife.colgen.stages.balance import Balance
from wsnlife.colgen.stages.bound import AggregatedBound
from wsnlife.colgen.stages.exact import ExactPricing
from wsnlife.colgen.stages.extend import ExtendBottleneck
from wsnlife.colgen.stages.first import FirstSchedule
from wsnlife.colgen.stages.pricing import OraclePricing
from wsnlife.colgen.stages.relay import RelayBound
from wsnlife.colgen.stages.swap import SwapPricing
from wsnlife.core.result import OPTIMAL_GAP

_CLOSED = 1e-9
_POLISHING_CHECKS = 40


class Goal:
    """Says when a search is done."""

    def __init__(self, search: Search | RoundSearch, gap: float = 0.0) -> None:
        self._search, self._gap = search, gap
        self._polishing = _POLISHING_CHECKS

    def __call__(self) -> bool:
        search = self._search
        if search.deadline.expired or search.gap <= self._gap:
            return True
        if isinstance(search, RoundSearch) or search.gap > OPTIMAL_GAP:
            return False
        # Optimal already. A few more steps, where they are cheap, make every printed digit exact.
        self._polishing -= 1
        return search.gap <= _CLOSED or self._polishing < 0 or search.master.is_large


@dataclass(frozen=True)
class Plan:
    oracles: Mapping[str, Oracle]
    balance: bool

    def without_own_oracles(self) -> "Plan":
        """For a part or a variant of the instance, which a user's oracle knows nothing of."""
        built_in = {name: oracle for name, oracle in self.oracles.items() if name in ORACLES}
        return Plan(built_in or ORACLES, self.balance)

    def continuous(self, search: Search) -> list[Stage]:
        return [FirstSchedule(search), AggregatedBound(search), *self._lengthening(search)]

    def whole_rounds(self, rounds: RoundSearch) -> list[Stage]:
        relaxed = rounds.relaxed
        guiding = [
            OnlyWhile(lambda: rounds.relaxation_may_help, stage)
            for stage in self._lengthening(relaxed)
        ]
        bounds: list[Stage] = [FirstSchedule(relaxed), AggregatedBound(relaxed)]
        whole: list[Stage] = [FillRounds(rounds), IntegerBound(rounds)]
        return [
            *bounds,
            *whole,
            *guiding,
            DiveRounds(rounds, self._solve_part),
            ExactRounds(rounds),
        ]

    def _solve_part(self, part: Search, most_steps: int | None = None) -> None:
        plan = self.without_own_oracles()
        stages = [AggregatedBound(part), *plan._lengthening(part, is_part=True)]
        for _ in islice(take_turns(stages, Goal(part)), most_steps):
            pass

    def _lengthening(self, search: Search, is_part: bool = False) -> list[Stage]:
        dense = is_dense(search.problem)
        stages: list[Stage] = []
        if self.balance and not is_part:
            stages.append(ExtendBottleneck(search, self._solve_part))
        if self.balance:
            stages.append(Balance(search, thorough=not dense))
        stages.append(OraclePricing(search, self.oracles, polishes=self.balance))
        if self.balance and dense:
            stages.append(SwapPricing(search))
        if search.problem.has_radio:
            stages.append(RelayBound(search))
        return [*stages, ExactPricing(search)]

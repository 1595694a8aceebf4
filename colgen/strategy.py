"""Which stages take part in a solve, and when it is over."""

from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass

from wsnlife.colgen.barrier.maximum_flow import MaximumFlow
from wsnlife.colgen.barrier.model import BarrierCoverage
from wsnlife.colgen.coverage.aggregated_bound import AggregatedBound
from wsnlife.colgen.coverage.balance import Balance
from wsnlife.colgen.coverage.directed_bound import DirectedBound
from wsnlife.colgen.coverage.extend import ExtendBottleneck
from wsnlife.colgen.coverage.first_schedule import FirstSchedule
from wsnlife.colgen.coverage.relay_bound import RelayBound
from wsnlife.colgen.coverage.rounds.background import BackgroundSearch
from wsnlife.colgen.coverage.rounds.dive import Dive
from wsnlife.colgen.coverage.rounds.exact import ExactRounds
from wsnlife.colgen.coverage.rounds.integer_bound import IntegerBound
from wsnlife.colgen.coverage.rounds.penalty_search import FillRounds, PenaltySearch
from wsnlife.colgen.coverage.rounds.search import CoverageRounds
from wsnlife.colgen.coverage.rounds.weighted_search import WeightedSearch
from wsnlife.colgen.coverage.search import CoverageSearch
from wsnlife.colgen.coverage.swap_search import SwapSearch
from wsnlife.colgen.loop import COVER_CONDITIONS, Added, Stage, share_work
from wsnlife.colgen.ordered.interleave import Interleave
from wsnlife.colgen.ordered.search import OrderedSearch
from wsnlife.colgen.round_search import RoundSearch
from wsnlife.colgen.rules.bound import RulesBound
from wsnlife.colgen.rules.model import Rules
from wsnlife.colgen.search import Search
from wsnlife.colgen.stages.exact_pricing import ExactPricing
from wsnlife.colgen.stages.integer_packing import IntegerPacking
from wsnlife.colgen.stages.oracle_pricing import OraclePricing
from wsnlife.colgen.stages.residual_rounding import ResidualRounding
from wsnlife.colgen.stages.rounding import Rounding
from wsnlife.colgen.traffic.flows import Flows
from wsnlife.colgen.traffic.model import TrafficModel
from wsnlife.core.result import OPTIMAL_GAP

_CLOSED = 1e-9
_POLISHING_STEPS = 12
_MANY_COVERS = 300

STAGE_NAMES = tuple(
    stage.name
    for stage in (
        *(OraclePricing, ExactPricing, Rounding, ResidualRounding, IntegerPacking),
        *(FirstSchedule, AggregatedBound, ExtendBottleneck, Balance, SwapSearch, RelayBound),
        *(FillRounds, PenaltySearch, WeightedSearch, IntegerBound, Dive, ExactRounds),
        *(DirectedBound, Interleave, RulesBound, MaximumFlow, Flows),
    )
)


class Goal:
    """Says when a search is done."""

    def __init__(self, search: Search | RoundSearch, gap: float = 0.0) -> None:
        self._search, self._gap = search, gap
        self._polishing = _POLISHING_STEPS

    def __call__(self) -> bool:
        search = self._search
        if search.deadline.expired or search.gap <= self._gap or search.is_exhausted:
            return True
        if isinstance(search, RoundSearch) or search.gap > OPTIMAL_GAP:
            return False
        # Optimal already. A few more steps, where they are cheap, make every printed digit exact.
        self._polishing -= 1
        is_dear = search.master.is_large or len(search.incumbent.covers) > _MANY_COVERS
        return search.gap <= _CLOSED or self._polishing < 0 or is_dear


@dataclass(frozen=True)
class Strategy:
    """A list of stages gives their order where several are urgent."""

    balance: bool = True
    """Whether searches other than the oracles add covers from the start."""
    without: frozenset[str] = frozenset()
    """The names of the stages that are switched off."""

    def steps(
        self, best: Search | RoundSearch, is_done: Callable[[], bool]
    ) -> Generator[tuple[str, Added], None, None]:
        if isinstance(best, Search):
            stages = [*self._opening(best), *self._lengthening(best)]
            yield from share_work(self._allowed(stages, best), best, is_done)
            return
        rounds, relaxed = best.unordered if isinstance(best, OrderedSearch) else best, best.relaxed
        opening = [_while_relaxation_may_help(rounds, stage) for stage in self._opening(rounds)]
        lengthening = [_while_relaxation_may_help(rounds, it) for it in self._lengthening(rounds)]
        continuous = [Rounding(rounds), *lengthening]
        if not self.balance:  # Column generation alone, for as long as the oracles find covers.
            alone = self._allowed([*opening, *continuous], relaxed)
            yield from share_work(alone, rounds, lambda: is_done() or relaxed.is_stalled)
        stages = self._in_rounds(rounds, opening, continuous)
        if isinstance(best, OrderedSearch):
            stages = _in_order(best, stages)
        elif isinstance(best, CoverageRounds):
            stages = _on_two_cores(BackgroundSearch(best), stages)
        yield from share_work(self._allowed(stages, relaxed), best, is_done)

    def _opening(self, best: Search | RoundSearch) -> list[Stage]:
        """The stages that need no master."""
        search = best.relaxed
        stages: list[Stage] = []
        if isinstance(search.model, BarrierCoverage):
            stages.append(MaximumFlow(best, search.model))
        if isinstance(search, CoverageSearch):
            if self.balance and search is best:
                stages.append(FirstSchedule(search, search))
            stages.append(AggregatedBound(search))
        if isinstance(search.model, Rules):
            stages.append(RulesBound(search, search.model))
        return stages

    def _lengthening(self, best: Search | RoundSearch, is_part: bool = False) -> list[Stage]:
        """The stages around the master."""
        search = best.relaxed
        if not isinstance(search, CoverageSearch):
            pricing = [OraclePricing(search, polishes=self.balance), ExactPricing(search)]
            if not isinstance(search.model, TrafficModel) or Flows.name in self.without:
                return pricing
            flows = Flows(best, search.model)  # Where it applies, it does far better.
            return [flows, *(_While(lambda: flows.is_over, stage) for stage in pricing)]
        proving: list[Stage] = [RelayBound(search)]
        if search is best:
            proving.append(DirectedBound(search, None))
        if not self.balance:
            return [OraclePricing(search, polishes=False), *proving, ExactPricing(search)]
        stages = [] if is_part else [ExtendBottleneck(search, self._solve_part)]
        balance = Balance(search, best if isinstance(best, CoverageRounds) else None)
        if search.coverage.is_dense and not search.conditions:
            # The swap search finds far better covers than the oracles there.
            oracles = OraclePricing(search, polishes=True, share=0.1)
            return [*stages, balance, oracles, SwapSearch(search), *proving, ExactPricing(search)]
        oracles = OraclePricing(search, polishes=True)
        exact = ExactPricing(search, has_lp_bounds=search.model is search.coverage)
        pricing = [
            _While(lambda: not balance.is_coarse, oracles, part=1.0),
            _While(lambda: balance.has_settled or search.is_stalled, exact, part=1.0),
        ]
        return [*stages, balance, *pricing, *proving]

    def _in_rounds(
        self, rounds: RoundSearch, opening: list[Stage], continuous: list[Stage]
    ) -> list[Stage]:
        if not isinstance(rounds, CoverageRounds):
            return [*opening, *continuous, ResidualRounding(rounds), IntegerPacking(rounds)]
        stages = [
            FirstSchedule(rounds, rounds.relaxed),
            *opening,
            FillRounds(rounds, is_quick=self.balance),
            *continuous,
            WeightedSearch(rounds),
            PenaltySearch(rounds),
            IntegerBound(rounds),
            DirectedBound(rounds.relaxed, rounds),
            Dive(rounds),
            IntegerPacking(rounds),
        ]
        # The local searches know only of targets and a radio, and do better where they apply.
        if not rounds.relaxed.conditions <= COVER_CONDITIONS:
            stages += [ResidualRounding(rounds), ExactRounds(rounds)]
        return stages

    def _solve_part(self, part: CoverageSearch, most_work: float) -> None:
        stages = [AggregatedBound(part), *self._lengthening(part, is_part=True)]
        goal, limit = Goal(part), part.budget.work + most_work
        for _ in share_work(
            self._allowed(stages, part), part, lambda: goal() or part.budget.work > limit
        ):
            pass

    def _allowed(self, stages: Iterable[Stage], search: Search) -> list[Stage]:
        return [
            stage
            for stage in stages
            if stage.name not in self.without
            and (stage.supports is None or search.conditions <= stage.supports)
        ]


def _in_order(ordered: OrderedSearch, unordered_stages: list[Stage]) -> list[Stage]:
    unordered = ordered.unordered

    def may_help() -> bool:
        return unordered.lifetime < ordered.bound and not unordered.is_exhausted

    guiding = [_While(may_help, stage) for stage in unordered_stages]
    return [Interleave(ordered), *guiding, WeightedSearch(ordered), ExactRounds(ordered)]


def _on_two_cores(background: BackgroundSearch, stages: list[Stage]) -> list[Stage]:
    def until_begun(stage: Stage) -> Stage:
        return _While(lambda: not background.has_begun, stage, part=1.0)

    return [*(until_begun(it) if it.name == background.name else it for it in stages), background]


def _while_relaxation_may_help(rounds: RoundSearch, stage: Stage) -> Stage:
    def may_help() -> bool:
        # Thriftier covers are also a better start for local search.
        may_guide = stage.name == Balance.name and not rounds.is_nearly_closed
        return rounds.relaxation_may_help or (may_guide and rounds.relaxed.gap > rounds.gap / 4)

    return _While(may_help, stage)


class _While(Stage):
    """A stage for as long as it may help. One of a relaxation gets only half of its share."""

    def __init__(self, may_help: Callable[[], bool], stage: Stage, part: float = 0.5) -> None:
        self.name, self.supports = stage.name, stage.supports
        self._may_help, self._stage, self._part = may_help, stage, part

    def least_share(self) -> float:
        return self._stage.least_share() * self._part

    def next_work(self) -> float | None:
        return self._stage.next_work() if self._may_help() else None

    def step(self) -> Added:
        return self._stage.step()

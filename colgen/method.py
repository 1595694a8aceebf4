"""`colgen`: runs the engine on a task, and gives its answer in the instance's own terms."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wsnlife.colgen.budget import Budget
from wsnlife.colgen.cause import limiting_cause
from wsnlife.colgen.coverage.first_schedule import FirstSchedule
from wsnlife.colgen.coverage.oracles import ORACLES, Oracle, built_in
from wsnlife.colgen.coverage.oracles.own import OwnOracle
from wsnlife.colgen.coverage.rounds.search import CoverageRounds
from wsnlife.colgen.coverage.search import CoverageSearch
from wsnlife.colgen.ordered.interleave import Interleave
from wsnlife.colgen.ordered.search import OrderedSearch
from wsnlife.colgen.ordered.sequencing import MOST_SLOTS
from wsnlife.colgen.round_search import RoundSearch
from wsnlife.colgen.running_order import running_order
from wsnlife.colgen.search import Search
from wsnlife.colgen.set_up import Searches, reduction_for, set_up
from wsnlife.colgen.stages.rounding import round_relaxation
from wsnlife.colgen.strategy import STAGE_NAMES, Goal, Strategy
from wsnlife.colgen.traffic.model import TrafficModel
from wsnlife.core.arrays import Floats, Indices
from wsnlife.core.deadline import Deadline
from wsnlife.core.errors import InputError, UnsupportedError
from wsnlife.core.parameters import function_name, parameter, suggestion
from wsnlife.core.plugins import load_function
from wsnlife.core.result import OPTIMAL_GAP, Iteration
from wsnlife.covers.cover_list import Covers, FlatSchedule
from wsnlife.covers.problem import Problem, sensor_options
from wsnlife.covers.reduction import Reduction
from wsnlife.covers.task import Cuts, Outcome, Task
from wsnlife.models.tolerances import TOO_FINE

_TOO_LONG = (
    "there are too many rounds to search or to prove in order: use a longer --round-length "
    f"(a schedule holds at most {MOST_SLOTS:,} slots)"
)
_MANY_ROUNDS = 1_000


@dataclass(frozen=True)
class Parameters:
    oracles: tuple[Any, ...] = parameter(
        tuple(ORACLES), "The pricing oracles: names, functions or module:function"
    )
    balance: bool = parameter(True, "Whether searches other than the oracles add covers too")
    without: tuple[str, ...] = parameter((), "The stages to switch off, by name")

    def __post_init__(self) -> None:
        for name in self.without:
            if name not in STAGE_NAMES:
                known = f"{suggestion(name, STAGE_NAMES)}; there are {', '.join(STAGE_NAMES)}"
                raise InputError(f"colgen: there is no stage {name}{known}")


def run(task: Task, parameters: Parameters) -> Outcome:
    reduction = reduction_for(task)
    oracles = _chosen_oracles(parameters.oracles, task, reduction)
    own = [oracle for oracle in oracles.values() if isinstance(oracle, OwnOracle)]
    if own and (task.instance.traffic or (task.instance.barrier and not task.instance.targets)):
        raise UnsupportedError("colgen: your own oracle needs targets to watch, and no traffic")
    strategy = Strategy(parameters.balance, frozenset(parameters.without))
    search, best, unit = searches = set_up(task, reduction.problem, oracles)
    if task.start is not None and best.bound > 0:
        _start_from(task, task.start, reduction, searches)
    iterations = _recorded_run(task, strategy, searches) if best.bound > 0 else []
    cut_short = task.deadline.expired
    if best.bound > 0:
        _finish(best)
    lifetime, bound, cause = best.lifetime * unit, best.bound * unit, None
    (covers, durations), battery = best.incumbent, task.problem.battery
    if not isinstance(best, OrderedSearch):
        order = running_order(search.model.columns(covers))
        covers, durations = covers.take(order), durations[order]
        if task.problem.has_radio and task.instance.traffic is None and lifetime > 0:
            cause = limiting_cause(task, strategy, built_in(oracles), lifetime, bound)
    if task.instance.traffic is None:
        covers = covers.in_original(reduction.origin)
    return Outcome(
        covers=covers,
        durations=durations * unit,
        upper_bound=bound,
        prices=np.divide(search.prices, battery, out=np.zeros(len(battery)), where=battery > 0),
        cuts=_cuts_of(best, reduction),
        level_prices=_level_prices_of(best, task.problem, reduction),
        cut_short=cut_short,
        cause=cause,
        explanation=None if cut_short else _why_open(best, strategy),
        statistics={"rejected_covers": sum(oracle.rejected for oracle in own)} if own else {},
        iterations=iterations,
    )


def _cuts_of(best: Search | RoundSearch, reduction: Reduction) -> Cuts | None:
    search = best.unordered if isinstance(best, OrderedSearch) else best
    if not isinstance(search, CoverageSearch | CoverageRounds) or search.cuts is None:
        return None
    cuts, targets = search.cuts, reduction.targets
    return cuts._replace(targets=targets[cuts.targets], anchor=int(targets[cuts.anchor]))


def _level_prices_of(
    best: Search | RoundSearch, original: Problem, reduction: Reduction
) -> Floats | None:
    """A level that was dropped is priced as the dearest that could stand in for it."""
    rounds = best.unordered if isinstance(best, OrderedSearch) else best
    if not isinstance(rounds, CoverageRounds) or rounds.level_prices is None:
        return None
    prices = np.zeros(len(original.power))
    for option, price in zip(reduction.origin.tolist(), rounds.level_prices, strict=True):
        for other in sensor_options(original, original.sensor[option]):
            if original.power[other] >= original.power[option]:
                prices[other] = max(prices[other], price)
    prices[reduction.origin] = rounds.level_prices
    return prices


def _finish(best: Search | RoundSearch) -> None:
    """Make the most of what has been found. This is brief, and is done after the deadline too."""
    if isinstance(best, OrderedSearch):
        if best.lifetime == 0:
            _finish(best.unordered)
            Interleave(best).step()
        return
    if isinstance(best, RoundSearch):
        round_relaxation(best)
    elif not best.deadline.expired:
        best.make_basic()
    if best.lifetime == 0:
        _find_any_schedule(best)


def _find_any_schedule(best: Search | RoundSearch) -> None:
    search = best.relaxed
    if isinstance(search, CoverageSearch) and search.model is search.coverage:
        FirstSchedule(best, search).step()
    if best.lifetime > 0:
        return
    pricing = search.pricing_at(search.guide).with_floor(search.guide.mean())
    priced = search.model.cheap_covers(replace(pricing, budget=Budget(Deadline()), count=4))
    covers = sum(priced.covers.values(), Covers.of())
    best.offer_schedule(covers, np.full(len(covers), float(best.bound)))


def _why_open(best: Search | RoundSearch, strategy: Strategy) -> str | None:
    """Why a gap is left with time to spare."""
    if best.gap <= (OPTIMAL_GAP if isinstance(best, Search) else 0):
        return None
    if strategy.without and not best.is_exhausted:
        return "the stages that are not switched off can do no more"
    return _TOO_LONG if isinstance(best, OrderedSearch) and best.bound > _MANY_ROUNDS else TOO_FINE


def _start_from(task: Task, start: FlatSchedule, reduction: Reduction, searches: Searches) -> None:
    best, model = searches.best, searches.continuous.model
    found: Sequence[Indices | None]
    if isinstance(model, TrafficModel):
        found = [model.adopted(cover) for cover in start.covers]
    else:
        found = [reduction.cover_for(task.problem, cover) for cover in start.covers]
    covers = Covers.of([cover for cover in found if cover is not None])
    durations = start.durations[[cover is not None for cover in found]] / searches.unit
    durations = np.round(durations) if task.rounds else durations
    if isinstance(best, OrderedSearch):
        best.unordered.offer_schedule(covers, durations)
    best.offer_schedule(covers, durations)
    if not task.deadline.expired:
        searches.continuous.offer_covers(covers)


def _recorded_run(task: Task, strategy: Strategy, searches: Searches) -> list[Iteration]:
    best, unit, iterations = searches.best, searches.unit, []
    since = task.deadline.elapsed
    # Closed at once, or an error from `on_iteration` would leave a stage's thread at work.
    with closing(strategy.steps(best, Goal(best, task.gap))) as steps:
        for stage, added in steps:
            now = task.deadline.elapsed
            iteration = Iteration(
                stage=stage,
                lifetime=best.lifetime * unit,
                upper_bound=best.bound * unit,
                columns=added,
                seconds=now,
                stage_seconds=now - since,
            )
            iterations.append(iteration)
            task.on_iteration(iteration)
            since = now
    return iterations


def _chosen_oracles(
    choices: tuple[Any, ...], task: Task, reduction: Reduction
) -> dict[str, Oracle]:
    oracles: dict[str, Oracle] = {}
    for choice in choices:
        if callable(choice):
            oracles[function_name(choice)] = OwnOracle(choice, task, reduction)
        elif isinstance(choice, str) and ":" in choice:
            oracles[choice] = OwnOracle(load_function(choice), task, reduction)
        elif isinstance(choice, str) and choice in ORACLES:
            oracles[choice] = ORACLES[choice]
        else:
            known = ", ".join(ORACLES)
            hint = suggestion(choice, ORACLES)
            raise InputError(f"colgen: there is no oracle {choice}{hint}; there are {known}")
    return oracles

"""Runs a method on a task, unless the task plainly has no cover."""

from dataclasses import replace
from typing import Any

from wsnlife.catalogue.table import Method
from wsnlife.core.jit.arguments import keeping_tuples
from wsnlife.core.threads import keeping_a_thread
from wsnlife.covers.cover_list import NO_SCHEDULE
from wsnlife.covers.reachability import why_impossible
from wsnlife.covers.task import Outcome, Task

NO_COVER = Outcome(covers=(), durations=(), upper_bound=0.0)


def obstacle_to(task: Task) -> str | None:
    """Why no cover exists, if counting shows it."""
    # Without further conditions, a positive bound already shows that each target has a watcher.
    if task.min_target.value > 0 and not task.instance.conditions:
        return None
    return why_impossible(task.instance, task.problem, task.whole_round)


def run_method(method: Method, settings: Any, task: Task) -> Outcome:
    with keeping_tuples(), keeping_a_thread():
        outcome = method.run(task, settings)
    if outcome.wants_prices and not task.deadline.expired:
        return _with_prices(task, outcome)
    return outcome


def _with_prices(task: Task, outcome: Outcome) -> Outcome:
    """Have the engine's exact pricing prove a bound. It adds any cover that proves missing."""
    from wsnlife.colgen import method

    start = max(outcome.schedule, task.start or NO_SCHEDULE, key=lambda each: each.lifetime)
    priced = method.run(replace(task, start=start), method.Parameters(oracles=(), balance=False))
    longer = max(outcome, priced, key=lambda each: each.lifetime)
    lower = min(outcome, priced, key=lambda each: each.upper_bound)
    return replace(
        priced,
        covers=longer.covers,
        durations=longer.durations,
        upper_bound=lower.upper_bound,
        prices=lower.prices,
        statistics=outcome.statistics,
        iterations=(),
    )

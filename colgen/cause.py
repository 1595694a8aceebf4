"""Finds out whether sensing or relaying limits the lifetime of a network with a radio."""

from itertools import islice

from wsnlife.colgen.loop import take_turns
from wsnlife.colgen.plan import Plan
from wsnlife.colgen.set_up import set_up
from wsnlife.core.result import OPTIMAL_GAP, Cause
from wsnlife.covers.problem import without_radio
from wsnlife.covers.reduction import reduced
from wsnlife.covers.task import Task

# The answer is only a remark in the summary, so it must not hold up the result for long.
_MOST_STEPS = 60


def limiting_cause(task: Task, plan: Plan, lifetime: float, bound: float) -> Cause | None:
    """Solve again without the radio, until that is known to last longer or not to."""
    if lifetime * (1 + OPTIMAL_GAP) >= task.min_target.value:
        return "sensing"
    if task.deadline.expired:
        return None
    free = set_up(task, reduced(without_radio(task.problem), task.whole_round).problem, plan)

    def verdict() -> Cause | None:
        if free.best.bound * free.unit <= lifetime * (1 + OPTIMAL_GAP):
            return "sensing"
        return "relaying" if free.best.lifetime * free.unit > bound * (1 + OPTIMAL_GAP) else None

    steps = take_turns(free.stages, lambda: task.deadline.expired or verdict() is not None)
    for _ in islice(steps, _MOST_STEPS):
        pass
    return verdict()

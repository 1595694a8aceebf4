"""Sets up a search for some options in a task's time model."""

from dataclasses import dataclass

from wsnlife.colgen.plan import Plan
from wsnlife.colgen.rounds.search import RoundSearch, counted_in_rounds
from wsnlife.colgen.search import Search, Stage
from wsnlife.covers.problem import Problem
from wsnlife.covers.reduction import with_unit_batteries
from wsnlife.covers.task import Task


@dataclass(frozen=True)
class Setup:
    continuous: Search
    best: Search | RoundSearch
    """The search in the task's time model."""
    unit: float
    """The time that the searches count as 1."""
    stages: list[Stage]


def set_up(task: Task, problem: Problem, plan: Plan) -> Setup:
    if not task.rounds:
        search = Search(with_unit_batteries(problem), task.seed, task.deadline)
        return Setup(search, search, 1.0, plan.continuous(search))
    search = Search(counted_in_rounds(problem, task.round_length), task.seed, task.deadline)
    rounds = RoundSearch(search, bound=round(task.min_target.value / task.round_length))
    return Setup(search, rounds, task.round_length, plan.whole_rounds(rounds))

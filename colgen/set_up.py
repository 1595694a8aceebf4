"""Sets up a search for a problem in a task's time model."""

from typing import NamedTuple

from wsnlife.colgen.rounds.search import RoundSearch, counted_in_rounds
from wsnlife.colgen.search import Budget, Search
from wsnlife.covers.problem import Problem
from wsnlife.covers.reduction import with_unit_batteries
from wsnlife.covers.task import Task


class Searches(NamedTuple):
    continuous: Search
    best: Search | RoundSearch
    """The search in the task's time model."""
    unit: float
    """The time that the searches count as 1."""


def set_up(task: Task, problem: Problem) -> Searches:
    conditions = task.instance.conditions - (set() if problem.has_radio else {"radio"})
    budget = Budget(task.deadline)
    if not task.rounds:
        search = Search(with_unit_batteries(problem), conditions, task.seed, budget)
        return Searches(search, search, 1.0)
    search = Search(counted_in_rounds(problem, task.round_length), conditions, task.seed, budget)
    rounds = RoundSearch(search, bound=round(task.min_target.value / task.round_length))
    return Searches(search, rounds, task.round_length)

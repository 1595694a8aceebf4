"""Chooses the cover model for a task, and sets up the searches of its time model."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from wsnlife.colgen.barrier.model import BarrierCoverage
from wsnlife.colgen.budget import Budget
from wsnlife.colgen.coverage.model import TargetCoverage
from wsnlife.colgen.coverage.oracles import Oracle
from wsnlife.colgen.coverage.rounds.search import CoverageRounds
from wsnlife.colgen.coverage.search import CoverageSearch
from wsnlife.colgen.option_model import OptionModel
from wsnlife.colgen.ordered.search import OrderedSearch
from wsnlife.colgen.round_search import RoundSearch
from wsnlife.colgen.rules.model import Rules
from wsnlife.colgen.search import Search
from wsnlife.colgen.traffic.set_up import traffic_model
from wsnlife.covers.belt import belt_of
from wsnlife.covers.consecutive import ORDERED, run_limits
from wsnlife.covers.problem import RESTRICTIONS, Problem
from wsnlife.covers.reduction import (
    Reduction,
    reduced,
    with_every_level,
    with_options,
    with_unit_batteries,
)
from wsnlife.covers.rounds import SLACK, whole_rounds
from wsnlife.covers.rule_rows import rule_rows
from wsnlife.covers.task import Task
from wsnlife.models.sparse.lifting import with_lifted_draws


class Searches(NamedTuple):
    continuous: Search
    best: Search | RoundSearch
    """The search in the task's time model."""
    unit: float
    """The time that the searches count as 1."""


def reduction_for(task: Task) -> Reduction:
    """A level that watches more for no more power is not always the better one."""
    if task.instance.traffic is not None:  # Its model has a reduction of its own.
        return with_options(task.problem, np.ones(len(task.problem.power), dtype=np.bool_))
    if task.instance.conditions & {*RESTRICTIONS, "max_watch"}:
        return with_every_level(task.problem, task.whole_round)
    return reduced(task.problem, task.whole_round)


def set_up(task: Task, problem: Problem, oracles: Mapping[str, Oracle]) -> Searches:
    """`problem` is the task's after `reduction_for`."""
    conditions, budget = task.instance.conditions, Budget(task.deadline)
    if task.instance.traffic is not None:
        return _in_time_model(task, Search(traffic_model(task), conditions, task.seed, budget))
    conditions = conditions - ORDERED - (set() if problem.has_radio else {"radio"})
    if task.rounds:
        scaled = with_lifted_draws(counted_in_rounds(problem, task.round_length))
    else:
        scaled = with_unit_batteries(problem)
    coverage = TargetCoverage(scaled, oracles, task.seed)
    model = _restricted(task, coverage)
    return _in_time_model(task, CoverageSearch(coverage, conditions, task.seed, budget, model))


def _in_time_model(task: Task, search: Search) -> Searches:
    if not task.rounds:
        return Searches(search, search, 1.0)
    bound = round(task.min_target.value / task.round_length)
    if not isinstance(search, CoverageSearch):
        return Searches(search, RoundSearch(search, bound), task.round_length)
    rounds = CoverageRounds(search, bound)
    if task.instance.conditions & ORDERED:
        rounds = OrderedSearch(rounds, run_limits(task.instance, search.problem))
    return Searches(search, rounds, task.round_length)


def _restricted(task: Task, coverage: TargetCoverage) -> OptionModel:
    instance, problem = task.instance, coverage.problem
    model: OptionModel = coverage
    if instance.barrier is not None:
        inner = coverage if instance.targets or problem.has_radio else None
        model = BarrierCoverage(inner, problem, belt_of(instance, problem))
    if instance.rules:
        model = Rules(model, rule_rows(instance, problem), task.seed)
    return model


def counted_in_rounds(problem: Problem, round_length: float) -> Problem:
    """The same problem with a round as its unit of time, and batteries of 1."""
    draw = problem.power * round_length
    battery = problem.battery[problem.sensor]
    # What a sensor of one level cannot spend on a whole round is of no use to it.
    has_one_level = np.diff(problem.option_start)[problem.sensor] == 1
    lasts = np.where(has_one_level, whole_rounds(battery / draw), battery * SLACK / draw)
    return problem._replace(power=1 / lasts, battery=np.ones(len(problem.battery)))

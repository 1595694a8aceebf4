"""The LP-based heuristic of Cardei, Wu, Lu and Pervaiz (section 4.1.2): relax, then round."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyomo.core as pyo

from wsnlife.core.arrays import Floats, Indices, indices
from wsnlife.core.deadline import Deadline
from wsnlife.core.parameters import parameter
from wsnlife.covers.builders.partial_cover import (
    PartialCover,
    clear,
    new_partial_cover,
    spare_targets,
    wake,
)
from wsnlife.covers.dominance import useful_options
from wsnlife.covers.jit import kernel
from wsnlife.covers.min_target import min_target_bound
from wsnlife.covers.problem import Problem, keep_options
from wsnlife.covers.task import Outcome, Task
from wsnlife.heuristics.shared.drafting import finished_cover, newly_watched
from wsnlife.heuristics.shared.ledger import Ledger
from wsnlife.heuristics.shared.lp_by_rounds import split_into_rounds
from wsnlife.models import constraints
from wsnlife.models.layout import Layout
from wsnlife.models.pyomo_highs import solve_with_highs
from wsnlife.models.relaxation import relax

# Values of the LP are compared to this many digits, below which they are the solver's noise.
_DIGITS = 7
# Past this many variables, the simplex method can take minutes on the LP as printed.
_MOST_VARIABLES_AT_ONCE = 5_000


@dataclass(frozen=True)
class Parameters:
    lp: str = parameter(
        "auto",
        "How the LP is solved; auto takes it whole only if it is small",
        choices=("auto", "whole", "by-rounds"),
    )


def run(task: Task, parameters: Parameters) -> Outcome:
    problem, length = task.problem, task.round_length
    ledger = Ledger.in_rounds(task)
    is_useful = useful_options(problem, length)
    useful = indices(np.flatnonzero(is_useful))
    ceiling = min_target_bound(problem, length).value
    layout = Layout(keep_options(problem, is_useful), True, ceiling, length)
    if layout.slot_count == 0:
        return ledger.outcome()
    is_small = layout.slot_count * (len(useful) + len(problem.demand)) <= _MOST_VARIABLES_AT_ONCE
    is_whole = is_small if parameters.lp == "auto" else parameters.lp == "whole"
    rounds = (_solve_whole if is_whole else _solve_by_rounds)(layout, task.deadline)
    if rounds is None:
        return Outcome(covers=(), durations=(), cut_short=True)
    partial = new_partial_cover(problem)
    for shares in rounds:
        if ledger.tally.out_of_time():
            break
        ranked = useful[_largest_first(shares)]
        _round_up(problem, ranked[ledger.usable[ranked]], partial)
        cover = finished_cover(problem, partial)
        if cover is not None:
            ledger.run(cover)
    return ledger.outcome()


def _solve_whole(layout: Layout, deadline: Deadline) -> Iterable[Floats] | None:
    """Each option's share in each round that the LP uses, the most used round first."""
    relaxation = relax(layout.problem, layout.round_length, layout.slot_count, deadline)
    if relaxation is None:
        return None
    in_use = _largest_first(relaxation.used)[: np.count_nonzero(relaxation.used.round(_DIGITS))]
    return (relaxation.awake[at] for at in in_use)


def _solve_by_rounds(layout: Layout, deadline: Deadline) -> Iterable[Floats] | None:
    """The same from a small LP over the sum of all rounds, which are interchangeable."""
    model = pyo.ConcreteModel()
    extent = (0, layout.slot_count)
    constraints.add_cover(model, layout.problem, integral=False, extent=extent, network=None)
    draw, allowance = layout.energy()
    constraints.respect_batteries(model, layout.problem, [model], draw.tolist(), allowance.tolist())
    model.objective = pyo.Objective(expr=model.extent, sense=pyo.maximize)
    if not solve_with_highs(model, deadline).finished:
        return None
    totals = np.array([variable.value for variable in constraints.awake_variables(model)])
    return split_into_rounds(layout.problem, totals, model.extent.value, deadline)


def _largest_first(values: Floats) -> Indices:
    return indices(np.argsort(-values.round(_DIGITS), kind="stable"))


@kernel
def _round_up(problem: Problem, ranked: Indices, partial: PartialCover) -> None:
    """Take each option in turn if it watches a new target."""
    clear(problem, partial)
    for option in ranked:
        if spare_targets(problem, partial) >= 0:
            return
        if newly_watched(problem, partial, option) > 0:
            wake(problem, partial, option)

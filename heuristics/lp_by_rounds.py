"""An optimum of the relaxed AR-SC program, found without building the program.

Its rounds are interchangeable, so one small LP gives each option's total over all of them. The
totals are then split off a round at a time: a fractional cover that leaves one for the rest.
"""

import math
from collections.abc import Iterator
from typing import Any

import highspy
import numpy as np
import pyomo.core as pyo
from scipy.sparse import csr_array, vstack

from wsnlife.core.arrays import Floats, indices
from wsnlife.core.deadline import Deadline
from wsnlife.core.options import Options, keep_options
from wsnlife.models import constraints
from wsnlife.models.highs import solve_with_highs, stop_when
from wsnlife.models.layout import Layout

_NOISE = 1e-7


def solve_by_rounds(layout: Layout, deadline: Deadline) -> Iterator[Floats] | None:
    """The paper's `x_ikp` by option, for each round in use. None if the deadline passes first."""
    model = pyo.ConcreteModel()
    extent = (0, layout.slot_count)
    constraints.add_cover(model, layout.options, integral=False, extent=extent, network=None)
    draw, allowance = layout.energy()
    constraints.respect_batteries(model, layout.options, [model], draw.tolist(), allowance.tolist())
    model.objective = pyo.Objective(expr=model.extent, sense=pyo.maximize)
    if not solve_with_highs(model, deadline).finished:
        return None
    totals = np.array([variable.value for variable in constraints.awake_variables(model)])
    return split_into_rounds(layout.options, totals, model.extent.value, deadline)


def split_into_rounds(
    options: Options, totals: Floats, rounds: float, deadline: Deadline
) -> Iterator[Floats]:
    """Whole rounds while they last, each a vertex of what is left, and then the remainder."""
    is_used = totals > _NOISE
    left = totals[is_used]
    rows, low, high = _cover_conditions(keep_options(options, is_used))
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.addVars(len(left), np.zeros(len(left)), left)
    highs.addRows(len(low), low, high, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
    stop_when(highs, lambda _bound: deadline.expired, is_mip=False)
    each_column, each_row = indices(np.arange(len(left))), indices(np.arange(len(low)))
    for done in range(math.ceil(rounds - _NOISE)):
        later = rounds - done - 1
        share = left
        if later > _NOISE:
            have = rows @ left
            least, most = np.maximum(low, have - high * later), np.minimum(high, have - low * later)
            highs.changeColsBounds(len(left), each_column, np.zeros(len(left)), left)
            highs.changeRowsBounds(len(low), each_row, np.minimum(least, most), most)
            highs.run()
            is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
            # An equal share always fits, should rounding defeat the solver.
            share = np.array(highs.getSolution().col_value) if is_solved else left / (later + 1)
        left = np.maximum(left - share, 0.0)
        by_option = np.zeros(len(totals))
        by_option[is_used] = share
        yield by_option


def _cover_conditions(options: Options) -> tuple[Any, Floats, Floats]:
    """Rows and their limits for one round: every target watched, and one level a sensor."""
    count, sensor_count = len(options.power), len(options.battery)
    watching = (np.ones(len(options.watchers)), options.watchers, options.watcher_start)
    owning = (np.ones(count), np.arange(count), options.option_start)
    rows = vstack(
        (
            csr_array(watching, (len(options.demand), count)),
            csr_array(owning, (sensor_count, count)),
        )
    )
    low = np.concatenate((options.demand, np.zeros(sensor_count)), dtype=np.float64)
    high = np.concatenate((np.full(len(options.demand), np.inf), np.ones(sensor_count)))
    return rows.tocsr(), low, high

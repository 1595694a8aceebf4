"""The AR-SC integer program in Pyomo (Cardei, Wu and Lu, section 4.1.1).

The paper's `c_k` is `slot[k].extent` and its `x_ikp` is `slot[k].awake[i, p]`. In continuous time
each slot holds a cover, and `slot[k].time` holds its duration and each option's share of it.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.core as pyo

from wsnlife.core.arrays import Floats, Indices
from wsnlife.core.deadline import Deadline
from wsnlife.core.options import sensor_options
from wsnlife.models import constraints
from wsnlife.models.layout import Layout
from wsnlife.models.radio import network_of


def build_program(layout: Layout, deadline: Deadline, *, plain: bool) -> Any:
    """The model, or None if the deadline passes first."""
    options, network = layout.options, network_of(layout.options)
    model = pyo.ConcreteModel(name="lifetime")
    model.slot = pyo.Block(range(1, layout.slot_count + 1))
    draw, allowance = layout.energy()
    for number, slot in model.slot.items():
        if deadline.expired:
            return None
        used = (0, 1) if layout.rounds else (1, 1)
        constraints.add_cover(slot, options, integral=True, extent=used, network=network)
        if not layout.rounds:
            longest = 1.0 if plain else 1 / number
            slot.time = pyo.Block()
            # The conditions hold for the times too, which is what gives the relaxation its bound.
            constraints.add_cover(
                slot.time, options, integral=False, extent=(0, longest), network=network
            )
            run_the_chosen_cover(slot, layout, np.minimum(longest, 1 / draw), longest)
    timed = _timed_blocks(model, layout)
    constraints.respect_batteries(model, options, timed, draw.tolist(), allowance.tolist())
    lifetime = pyo.quicksum(block.extent for block in timed)
    model.objective = pyo.Objective(expr=layout.weight * lifetime, sense=pyo.maximize)
    if not plain:
        longest_slots_first(model, timed)
    if not layout.rounds:
        model.ceiling = pyo.Constraint(expr=lifetime <= 1)
    return model


def run_the_chosen_cover(slot: Any, layout: Layout, lasts: Floats, longest: float) -> None:
    """An option's time is the slot's duration if it is chosen, and otherwise 0."""
    chosen, times = constraints.awake_variables(slot), constraints.awake_variables(slot.time)
    slot.run = pyo.ConstraintList()
    for is_chosen, time, most in zip(chosen, times, lasts.tolist(), strict=True):
        slot.run.add(time - most * is_chosen <= 0)
    for sensor in np.unique(layout.options.sensor).tolist():
        own = sensor_options(layout.options, sensor)
        idle = slot.time.extent - pyo.quicksum(times[option] for option in own)
        slot.run.add(idle + pyo.quicksum(longest * chosen[option] for option in own) <= longest)


def longest_slots_first(model: Any, timed: list[Any]) -> None:
    """Breaks the symmetry between slots."""
    model.order = pyo.ConstraintList()
    for earlier, later in pairwise(timed):
        model.order.add(later.extent - earlier.extent <= 0)


def write_schedule(
    model: Any, layout: Layout, covers: Sequence[Indices], durations: Floats
) -> None:
    """Set the variables to a schedule, as a warm start."""
    options, network = layout.options, network_of(layout.options)
    order = np.argsort(-durations, kind="stable")
    extents = durations[order] / layout.unit
    if layout.rounds:
        for slot, at in zip(
            model.slot.values(), np.repeat(order, np.rint(extents).astype(int)), strict=False
        ):
            constraints.write_cover(slot, options, network, covers[at], 1.0)
        return
    for place, slot in enumerate(model.slot.values()):
        cover = covers[order[place % len(order)]]
        constraints.write_cover(slot, options, network, cover, 1.0)
        if place < len(order):
            constraints.write_cover(slot.time, options, network, cover, float(extents[place]))


def read_schedule(model: Any, layout: Layout) -> tuple[list[Indices], Floats]:
    extents = np.array([block.extent.value or 0.0 for block in _timed_blocks(model, layout)])
    covers = [constraints.read_cover(slot) for slot in model.slot.values()]
    return covers, extents * layout.unit


def _timed_blocks(model: Any, layout: Layout) -> list[Any]:
    return [slot if layout.rounds else slot.time for slot in model.slot.values()]

"""The AR-SC integer program in Pyomo (Cardei, Wu and Lu, section 4.1.1).

The paper's `c_k` is `slot[k].extent` and its `x_ikp` is `slot[k].awake[i, p]`. In continuous time
each slot holds a cover, and `slot[k].time` holds its duration and each option's share of it.
"""

from itertools import islice, pairwise
from typing import Any

import numpy as np
import pyomo.core as pyo

from wsnlife.core.arrays import Floats
from wsnlife.core.deadline import Deadline
from wsnlife.covers.greedy_schedule import Plan
from wsnlife.covers.problem import Problem, sensor_options
from wsnlife.models import constraints
from wsnlife.models.layout import Layout
from wsnlife.models.radio import network_of


def build_program(layout: Layout, deadline: Deadline, *, plain: bool, reached: float = 0.0) -> Any:
    """The model, or None if the deadline passes first. `reached` is a lifetime known to exist."""
    problem, network = layout.problem, network_of(layout.problem)
    model = pyo.ConcreteModel(name="lifetime")
    model.slot = pyo.Block(range(1, layout.slot_count + 1))
    draw, allowance = layout.energy()
    for slot in model.slot.values():
        if deadline.expired:
            return None
        constraints.add_cover(slot, problem, integral=True, extent=(0, 1), network=network)
        if not layout.rounds:
            slot.time = pyo.Block()
            # The conditions hold for the times too, which is what gives the relaxation its bound.
            constraints.add_cover(
                slot.time, problem, integral=False, extent=(0, 1), network=network
            )
            run_the_chosen_cover(slot, problem, np.minimum(1, 1 / draw))
    timed = _timed_blocks(model, layout)
    constraints.respect_batteries(model, problem, timed, draw.tolist(), allowance.tolist())
    lifetime = pyo.quicksum(block.extent for block in timed)
    model.objective = pyo.Objective(expr=layout.weight * lifetime, sense=pyo.maximize)
    if layout.rounds and not plain:
        used_rounds_first(model, round(reached / layout.unit))
    elif not plain:
        one_slot_per_emptied_sensor(model, problem)
    return model


def run_the_chosen_cover(slot: Any, problem: Problem, lasts: Floats) -> None:
    """An option's time is the slot's duration if it is chosen, and otherwise 0."""
    chosen, times = constraints.awake_variables(slot), constraints.awake_variables(slot.time)
    slot.run = pyo.ConstraintList()
    for is_chosen, time, most in zip(chosen, times, lasts.tolist(), strict=True):
        slot.run.add(time - most * is_chosen <= 0)
    for sensor in np.unique(problem.sensor).tolist():
        own = sensor_options(problem, sensor)
        idle = slot.time.extent - pyo.quicksum(times[option] for option in own)
        slot.run.add(idle + pyo.quicksum(chosen[option] for option in own) - slot.extent <= 0)


def used_rounds_first(model: Any, certain: int) -> None:
    """Breaks the symmetry between rounds. A chain through all of them would slow HiGHS down."""
    slots = list(model.slot.values())
    for slot in slots[:certain]:
        slot.extent.setlb(1)
    model.order = pyo.ConstraintList()
    for earlier, later in pairwise(slots[certain:]):
        model.order.add(later.extent - earlier.extent <= 0)


def one_slot_per_emptied_sensor(model: Any, problem: Problem) -> None:
    """Breaks the symmetry between slots of free duration.

    The basis of an optimal schedule is not singular, so each of its covers can be matched to a
    sensor of its own that it uses and that ends empty.
    """
    model.own = pyo.ConstraintList()
    for (number, battery), slot in zip(model.battery.items(), model.slot.values(), strict=True):
        model.own.add(battery.body - slot.extent >= 0)
        for block in slot, slot.time:
            awake = constraints.awake_variables(block)
            own = pyo.quicksum(awake[option] for option in sensor_options(problem, number - 1))
            model.own.add(own - block.extent == 0)


def write_greedy_schedule(model: Any, layout: Layout, plan: Plan) -> None:
    """Set the variables as a warm start. In continuous time each cover must empty a sensor."""
    problem, network = layout.problem, network_of(layout.problem)
    extents = (plan.durations / layout.unit).tolist()
    if layout.rounds:
        slots = iter(model.slot.values())
        for cover, count in zip(plan.covers, extents, strict=True):
            for slot in islice(slots, round(count)):
                constraints.write_cover(slot, problem, network, cover, 1.0)
        return
    slot_of = dict(zip(np.unique(problem.sensor).tolist(), model.slot.values(), strict=True))
    spent = np.zeros(len(problem.battery))
    for cover, extent in zip(plan.covers, extents, strict=True):
        sensors = problem.sensor[cover]
        spent[sensors] += extent * problem.power[cover] / problem.battery[sensors]
        slot = slot_of[sensors[np.argmax(spent[sensors])]]
        constraints.write_cover(slot, problem, network, cover, 1.0)
        constraints.write_cover(slot.time, problem, network, cover, extent)


def read_schedule(model: Any, layout: Layout) -> Plan:
    extents = np.array([block.extent.value or 0.0 for block in _timed_blocks(model, layout)])
    covers = [constraints.read_cover(slot) for slot in model.slot.values()]
    return Plan(covers, extents * layout.unit)


def _timed_blocks(model: Any, layout: Layout) -> list[Any]:
    return [slot if layout.rounds else slot.time for slot in model.slot.values()]

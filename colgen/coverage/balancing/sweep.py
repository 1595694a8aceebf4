"""Rebuilds the slots of a schedule one by one, against a penalty on each sensor's load."""

from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Flags, Floats, Indices, Matrix
from wsnlife.core.jit import expanded, inlined, kernel, narrow
from wsnlife.covers.builders.partial_cover import ASLEEP, PartialCover, clear, store_cover, wake
from wsnlife.covers.builders.ruin_recreate import Guidance, complete, improve, mend, try_move
from wsnlife.covers.problem import Problem
from wsnlife.covers.rounds import FULL

LARGEST_EXPONENT = 50.0


class Slots(NamedTuple):
    """Covers of about equal duration, and the load that they put on each sensor.

    A sensor is charged `price × exp(steepness × (load - 1))`, plus `penalty` per load past 1.
    """

    rows: Matrix[Indices]
    sizes: Indices
    lengths: Floats
    """By slot: its duration as a share of the longest."""
    step: Floats
    """By option: the share of the battery that it draws in the longest slot."""
    growth: Floats
    """By option: `exp(steepness × step) - 1`."""
    guidance: Guidance
    """An option's cost in it is what the option would add to the charges."""
    steepness: float
    load: Floats
    """This and the rest are by sensor."""
    price: Floats
    penalty: Floats
    pinned: Flags
    """These sensors wake in no slot but those that they are in, and never at a dearer level."""


@kernel
def sweep_slots(problem: Problem, slots: Slots, visits: Indices, partial: PartialCover) -> None:
    """Complete and improve the covers of these slots. One that cannot be completed is emptied."""
    for visit in range(len(visits)):
        rebuild_slot(problem, slots, visits[visit], partial)


@expanded
def rebuild_slot(problem: Problem, slots: Slots, slot: int, partial: PartialCover) -> None:
    """Each overdrawn sensor of the slot gets a move, on top of those that `effort` pays for."""
    row, size, length = slots.rows[slot], slots.sizes[slot], slots.lengths[slot]
    clear(problem, partial)
    for place in range(size):
        option, sensor = row[place], problem.sensor[row[place]]
        wake(problem, partial, option)
        slots.load[sensor] -= length * slots.step[option]
        update_costs(problem, slots, sensor)
        if slots.pinned[sensor]:
            slots.guidance.cost[option] = 0.0
    if size == 0:
        is_cover = complete(problem, slots.guidance, 0.1, partial)
    else:
        is_cover = mend(problem, slots.guidance, partial)
    if is_cover:
        for place in range(size):
            sensor = problem.sensor[row[place]]
            option = partial.chosen[sensor]
            if option == ASLEEP:
                continue
            if slots.load[sensor] + length * slots.step[option] > FULL:
                try_move(problem, slots.guidance, partial, sensor)
        improve(problem, slots.guidance, partial)
    for place in range(size):
        if slots.pinned[problem.sensor[row[place]]]:
            slots.guidance.cost[row[place]] = np.inf
    slots.sizes[slot] = store_cover(partial, row) if is_cover else 0
    for place in range(slots.sizes[slot]):
        slots.load[problem.sensor[row[place]]] += length * slots.step[row[place]]
        update_costs(problem, slots, problem.sensor[row[place]])


@kernel
def refresh_costs(problem: Problem, slots: Slots) -> None:
    for sensor in range(len(slots.load)):
        update_costs(problem, slots, narrow(sensor))


@inlined
def update_costs(problem: Problem, slots: Slots, sensor: int) -> None:
    excess = slots.load[sensor] - 1
    pressure = slots.price[sensor] * np.exp(min(slots.steepness * excess, LARGEST_EXPONENT))
    if slots.pinned[sensor]:
        pressure = np.inf
    for option in range(problem.option_start[sensor], problem.option_start[sensor + 1]):
        step = slots.step[option]
        slots.guidance.cost[option] = pressure * slots.growth[option]
        if excess + 1 + step > FULL:
            # A small violation loses a whole round too, so part of the penalty is for the step.
            slots.guidance.cost[option] += slots.penalty[sensor] * (
                0.3 * step + 0.7 * min(step, excess + step)
            )

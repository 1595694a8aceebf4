"""Rebuilds the slots of a schedule one by one, against a penalty on each sensor's load."""

from typing import NamedTuple

import numpy as np

from wsnlife.colgen.kernels.improve import complete, improve, try_move
from wsnlife.core.arrays import Flags, Floats, Indices
from wsnlife.core.jit import inlined, kernel
from wsnlife.core.options import Options
from wsnlife.heuristics.builders.draft import ASLEEP, Draft, clear, store_cover, wake

FULL = 1 + 1e-11
"""The highest load that fits a battery, with room for the rounding of many small steps."""

LARGEST_EXPONENT = 50.0


class Slots(NamedTuple):
    """Covers of about equal duration, and the load that they put on each sensor.

    A sensor's penalty is `price × exp(steepness × (load - 1))`, plus `fine × (load - 1)` past 1.
    """

    rows: Indices
    sizes: Indices
    lengths: Floats
    """By slot: its duration as a share of the longest."""
    step: Floats
    """By option: the share of the battery that it draws in the longest slot."""
    growth: Floats
    """By option: `exp(steepness × step) - 1`."""
    cost: Floats
    """By option: the penalty that it would add to the present load."""
    load: Floats
    price: Floats
    fine: Floats
    pinned: Flags
    """These sensors wake in no slot but those that they are in, and never at a dearer level."""


@kernel
def sweep_slots(
    options: Options,
    slots: Slots,
    visits: Indices,
    steepness: float,
    weight: Floats,
    effort: float,
    draft: Draft,
) -> None:
    """Complete and improve the covers of these slots. One that cannot be completed is emptied."""
    for visit in range(len(visits)):
        slot = visits[visit]
        row, size, length = slots.rows[slot], slots.sizes[slot], slots.lengths[slot]
        clear(options, draft)
        for place in range(size):
            option, sensor = row[place], options.sensor[row[place]]
            wake(options, draft, option)
            slots.load[sensor] -= length * slots.step[option]
            _update_costs(options, slots, steepness, sensor)
            if slots.pinned[sensor]:
                slots.cost[option] = 0.0
        is_cover = complete(options, slots.cost, weight, 0.1, draft)
        if is_cover:
            for place in range(size):
                sensor = options.sensor[row[place]]
                option = draft.chosen[sensor]
                if option != ASLEEP and slots.load[sensor] + length * slots.step[option] > FULL:
                    try_move(options, slots.cost, weight, draft, sensor)
            improve(options, slots.cost, weight, draft, effort)
        for place in range(size):
            if slots.pinned[options.sensor[row[place]]]:
                slots.cost[row[place]] = np.inf
        slots.sizes[slot] = store_cover(draft, row) if is_cover else 0
        for place in range(slots.sizes[slot]):
            slots.load[options.sensor[row[place]]] += length * slots.step[row[place]]
            _update_costs(options, slots, steepness, options.sensor[row[place]])


@kernel
def refresh_costs(options: Options, slots: Slots, steepness: float) -> None:
    for sensor in range(len(slots.load)):
        _update_costs(options, slots, steepness, np.int32(sensor))  # type: ignore[arg-type]


@inlined
def _update_costs(options: Options, slots: Slots, steepness: float, sensor: int) -> None:
    excess = slots.load[sensor] - 1
    pressure = slots.price[sensor] * np.exp(min(steepness * excess, LARGEST_EXPONENT))
    if slots.pinned[sensor]:
        pressure = np.inf
    for option in range(options.option_start[sensor], options.option_start[sensor + 1]):
        step = slots.step[option]
        slots.cost[option] = pressure * slots.growth[option]
        if excess + 1 + step > FULL:
            slots.cost[option] += slots.fine[sensor] * min(step, excess + step)

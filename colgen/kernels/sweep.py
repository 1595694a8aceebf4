"""Rebuilds the slots of a schedule one by one, against a penalty on each sensor's load."""

from typing import NamedTuple

import numpy as np

from wsnlife.colgen.kernels.improve import complete, improve
from wsnlife.core.arrays import Floats, Indices
from wsnlife.core.jit import inlined, kernel
from wsnlife.core.options import Options
from wsnlife.heuristics.builders.draft import Draft, clear, store_cover, wake


class Slots(NamedTuple):
    """Covers of equal duration. A sensor's penalty is `price × exp(steepness × (load - 1))`."""

    rows: Indices
    sizes: Indices
    step: Floats
    """By option: the share of the battery that it draws in one slot."""
    growth: Floats
    """By option: `exp(steepness × step) - 1`."""
    load: Floats
    price: Floats
    cost: Floats
    """By option: the penalty that it would add to the present load."""


@kernel
def sweep_slots(
    options: Options,
    slots: Slots,
    first: int,
    last: int,
    steepness: float,
    weight: Floats,
    effort: float,
    draft: Draft,
) -> None:
    """Improve the covers from `first` up to `last`, and build those that are still empty."""
    for slot in range(first, last):
        row = slots.rows[slot]
        clear(options, draft)
        for place in range(slots.sizes[slot]):
            wake(options, draft, row[place])
            _shift_load(options, slots, steepness, row[place], -1.0)
        if slots.sizes[slot] == 0 and not complete(options, slots.cost, weight, 0.1, draft):
            continue
        improve(options, slots.cost, weight, draft, effort)
        slots.sizes[slot] = store_cover(draft, row)
        for place in range(slots.sizes[slot]):
            _shift_load(options, slots, steepness, row[place], 1.0)


@inlined
def _shift_load(options: Options, slots: Slots, steepness: float, moved: int, sign: float) -> None:
    sensor = options.sensor[moved]
    slots.load[sensor] += sign * slots.step[moved]
    pressure = slots.price[sensor] * np.exp(min(steepness * (slots.load[sensor] - 1), 50.0))
    for option in range(options.option_start[sensor], options.option_start[sensor + 1]):
        slots.cost[option] = pressure * slots.growth[option]

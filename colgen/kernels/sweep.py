"""Rebuilds the slots of a schedule one by one, against a penalty on each sensor's load."""

from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Flags, Floats, Indices
from wsnlife.covers.builders.partial_cover import ASLEEP, PartialCover, clear, store_cover, wake
from wsnlife.covers.builders.ruin_recreate import complete, improve, try_move
from wsnlife.covers.jit import inlined, kernel, narrow, subroutine
from wsnlife.covers.problem import Problem

FULL = 1 + 1e-11
"""The highest load that fits a battery, with room for the rounding of many small steps."""

LARGEST_EXPONENT = 50.0


class Slots(NamedTuple):
    """Covers of about equal duration, and the load that they put on each sensor.

    A sensor's penalty is `price × exp(steepness × (load - 1))`, plus its `fine` past a load of 1.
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
    account: Indices
    """By option: whose load it adds to. That is its sensor, unless it has a quota of its own."""
    account_start: Indices
    load: Floats
    """This and the rest are by account."""
    price: Floats
    fine: Floats
    pinned: Flags
    """These sensors wake in no slot but those that they are in, and never at a dearer level."""


@kernel
def sweep_slots(
    problem: Problem,
    slots: Slots,
    visits: Indices,
    steepness: float,
    weight: Floats,
    effort: float,
    partial: PartialCover,
) -> None:
    """Complete and improve the covers of these slots. One that cannot be completed is emptied."""
    for visit in range(len(visits)):
        rebuild_slot(problem, slots, visits[visit], steepness, weight, effort, partial)


@subroutine
def rebuild_slot(
    problem: Problem,
    slots: Slots,
    slot: int,
    steepness: float,
    weight: Floats,
    effort: float,
    partial: PartialCover,
) -> None:
    """Each overdrawn sensor of the slot gets a move, on top of those that `effort` pays for."""
    row, size, length = slots.rows[slot], slots.sizes[slot], slots.lengths[slot]
    clear(problem, partial)
    for place in range(size):
        option, account = row[place], slots.account[row[place]]
        wake(problem, partial, option)
        slots.load[account] -= length * slots.step[option]
        update_costs(slots, steepness, account)
        if slots.pinned[account]:
            slots.cost[option] = 0.0
    is_cover = complete(problem, slots.cost, weight, 0.1, partial)
    if is_cover:
        for place in range(size):
            sensor = problem.sensor[row[place]]
            option = partial.chosen[sensor]
            if option == ASLEEP:
                continue
            if slots.load[slots.account[option]] + length * slots.step[option] > FULL:
                try_move(problem, slots.cost, weight, partial, sensor)
        improve(problem, slots.cost, weight, partial, effort)
    for place in range(size):
        if slots.pinned[slots.account[row[place]]]:
            slots.cost[row[place]] = np.inf
    slots.sizes[slot] = store_cover(partial, row) if is_cover else 0
    for place in range(slots.sizes[slot]):
        slots.load[slots.account[row[place]]] += length * slots.step[row[place]]
        update_costs(slots, steepness, slots.account[row[place]])


@kernel
def refresh_costs(slots: Slots, steepness: float) -> None:
    for account in range(len(slots.load)):
        update_costs(slots, steepness, narrow(account))


@inlined
def update_costs(slots: Slots, steepness: float, account: int) -> None:
    excess = slots.load[account] - 1
    pressure = slots.price[account] * np.exp(min(steepness * excess, LARGEST_EXPONENT))
    if slots.pinned[account]:
        pressure = np.inf
    for option in range(slots.account_start[account], slots.account_start[account + 1]):
        step = slots.step[option]
        slots.cost[option] = pressure * slots.growth[option]
        if excess + 1 + step > FULL:
            # A small overdraft loses a whole round too, so part of the fine is for the whole step.
            slots.cost[option] += slots.fine[account] * (
                0.3 * step + 0.7 * min(step, excess + step)
            )

"""Breakout search for whole rounds: relieve an overdrawn sensor, or else raise its penalty."""

from wsnlife.colgen.coverage.balancing.sweep import Slots, rebuild_slot, update_costs
from wsnlife.core.arrays import Bits, Floats
from wsnlife.core.jit import inlined, kernel, narrow
from wsnlife.covers.builders.partial_cover import PartialCover
from wsnlife.covers.builders.random_numbers import below
from wsnlife.covers.problem import Problem
from wsnlife.covers.rounds import FULL

_SLOTS_TRIED = 4
_NOBODY = -1


@kernel
def repair_violations(
    problem: Problem, slots: Slots, steps: int, increments: Floats, partial: PartialCover
) -> int:
    """Take this many steps, or stop when no sensor is overdrawn. Returns the slots rebuilt."""
    count, rebuilt = len(slots.sizes), 0
    for _ in range(steps):
        sensor = narrow(_overdrawn_sensor(slots.load, partial.random_state))
        if sensor == _NOBODY:
            break
        first, last = problem.option_start[sensor], problem.option_start[sensor + 1]
        start, tries = below(partial.random_state, count), 0
        for offset in range(count):
            slot, is_in_slot = narrow((start + offset) % count), False
            for place in range(slots.sizes[slot]):
                is_in_slot |= first <= slots.rows[slot, place] < last
            if is_in_slot:
                rebuild_slot(problem, slots, slot, partial)
                tries += 1
                if tries == _SLOTS_TRIED or slots.load[sensor] <= FULL:
                    break
        rebuilt += tries
        if slots.load[sensor] > FULL:
            slots.penalty[sensor] += increments[sensor]
            update_costs(problem, slots, sensor)
    return rebuilt


@inlined
def _overdrawn_sensor(load: Floats, state: Bits) -> int:
    """One of them at random."""
    chosen, seen = _NOBODY, 0
    for sensor in range(len(load)):
        if load[sensor] > FULL:
            seen += 1
            if below(state, seen) == 0:
                chosen = sensor
    return chosen

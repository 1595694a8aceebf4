"""`max_awake` and `max_watch`: of any `n + 1` rounds in a row, a limit of `n` leaves one free."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import pyomo.core as pyo

from wsnlife.core.instance import Instance
from wsnlife.covers.consecutive import RunLimit, run_limits
from wsnlife.models.cover_block import awake_variables
from wsnlife.models.horizon import Horizon


def add_rows(model: Any, instance: Instance, horizon: Horizon) -> None:
    """Both conditions at once, since one's rows often imply the other's."""
    if hasattr(model, "in_a_row"):
        return
    slots = list(model.slot.values())
    # An unused round in the middle would pass for a rest.
    model.unbroken = pyo.ConstraintList()
    for earlier, later in pairwise(slots):
        model.unbroken.add(later.extent - earlier.extent <= 0)
    model.in_a_row = pyo.ConstraintList()
    limit_runs(model.in_a_row, run_limits(instance, horizon.problem), slots, [1] * len(slots))


def limit_runs(
    rows: Any, limits: Sequence[RunLimit], blocks: Sequence[Any], lengths: Sequence[int]
) -> None:
    """Each block stands for so many rounds, in this order. At most one stands for several.

    A stretch of `m` rounds holds `m // (n + 1)` rests. Rows for the stretches that are a whole
    multiple of `n + 1` and cannot be cut into shorter such stretches imply the others.
    """
    awake = [awake_variables(block) for block in blocks]
    stretches = {rounds: _stretches(lengths, rounds + 1) for rounds in {it.rounds for it in limits}}
    for limit in limits:
        busy = [pyo.quicksum(own[at] for at in sorted(limit.options)) for own in awake]
        for first, last, length in stretches[limit.rounds]:
            rows.add(pyo.quicksum(busy[first:last]) <= length - length // (limit.rounds + 1))


def _stretches(lengths: Sequence[int], window: int) -> list[tuple[int, int, int]]:
    """From each block, the fewest that make whole windows, or else all that are left."""
    stretches = []
    for first in range(len(lengths)):
        last, length = first + 1, lengths[first]
        while length % window and last < len(lengths):
            last, length = last + 1, length + lengths[last]
        if length >= window:
            stretches.append((first, last, length))
    return stretches

"""Holds many slots of equal length, and evens out the load that they put on the sensors."""

from collections.abc import Iterator

import numpy as np

from wsnlife.colgen.covers import Covers, blank_rows
from wsnlife.colgen.guidance import fitted_shares, weights_of
from wsnlife.colgen.kernels.sweep import Slots, sweep_slots
from wsnlife.colgen.search import Search
from wsnlife.core.arrays import Floats

# About how many coverage pairs a kernel call may visit before the deadline is looked at.
_WORK_PER_CALL = 2_000_000


class Balancer:
    """The exponential method of multipliers, with local search over the slots as its inner step."""

    def __init__(self, search: Search, count: int, duration: float, prices: Floats) -> None:
        self._search = search
        options = search.options
        self._shares = search.shares
        self.slots = Slots(
            *blank_rows(options, count),
            step=options.power * duration,
            growth=np.zeros(len(options.power)),
            load=np.zeros(len(options.battery)),
            price=prices.copy(),
            cost=np.zeros(len(options.power)),
        )

    @property
    def covers(self) -> Covers:
        return Covers.from_rows(self.slots.rows, self.slots.sizes)

    def sweep(self, steepness: float, effort: float) -> None:
        """Visit each slot once, or as many as the deadline allows."""
        search, options, slots = self._search, self._search.options, self.slots
        slots.growth[:] = np.expm1(np.minimum(steepness * slots.step, 50.0))
        pressure = slots.price * np.exp(np.minimum(steepness * (slots.load - 1), 50.0))
        slots.cost[:] = pressure[options.sensor] * slots.growth
        self._shares = fitted_shares(options, slots.cost, self._shares)
        weight = weights_of(self._shares)
        work = (len(options.targets) + len(options.links)) * (1 + 4 * effort)
        batch = 1 + int(_WORK_PER_CALL / work)
        for first in range(0, len(slots.sizes), batch):
            if search.deadline.expired:
                return
            last = min(first + batch, len(slots.sizes))
            sweep_slots(options, slots, first, last, steepness, weight, effort, search.draft)

    def reprice(self, rate: float, floor: float) -> None:
        """Raise the prices of overdrawn sensors, and lower the others down to the floor."""
        slots = self.slots
        slots.price[:] = np.maximum(
            slots.price * np.exp(np.clip(rate * (slots.load - 1), -1, 1)), floor
        )

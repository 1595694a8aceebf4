"""Holds many slots of about equal length, and evens out the load that they put on the sensors."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from wsnlife.colgen.guidance import fitted_shares, weights_of
from wsnlife.colgen.kernels.repair import repair_overdrafts
from wsnlife.colgen.kernels.sweep import LARGEST_EXPONENT, Slots, refresh_costs, sweep_slots
from wsnlife.colgen.search import Search
from wsnlife.core.arrays import Floats, Indices, indices
from wsnlife.covers.cover_list import Covers, blank_rows

WORK_PER_CALL = 2_000_000
"""About how many coverage pairs a kernel call may visit before the deadline is looked at."""

_MOST_SLOTS = 1500
_BATCHES_WORTH_TWO_THREADS = 8


class Balancer:
    """The exponential method of multipliers, with local search over the slots as its inner step."""

    def __init__(self, search: Search, durations: Floats, floor: float) -> None:
        """Empty slots. Prices start from the bound's, plus `floor` times their mean."""
        self._search = search
        problem = search.problem
        self._shares = search.shares
        self._floor = floor * float(search.prices.mean())
        self.durations = durations
        rows, sizes = blank_rows(problem, len(durations))
        self.slots = Slots(
            rows=rows,
            sizes=sizes,
            lengths=durations / durations.max(),
            step=problem.power * durations.max(),
            growth=np.zeros(len(problem.power)),
            cost=np.zeros(len(problem.power)),
            account=problem.sensor,
            account_start=problem.option_start,
            load=np.zeros(len(problem.battery)),
            price=search.prices + self._floor,
            fine=np.zeros(len(problem.battery)),
            pinned=np.zeros(len(problem.battery), dtype=np.bool_),
        )

    @classmethod
    def filling_bound(cls, search: Search, count: int, floor: float) -> "Balancer":
        return cls(search, np.full(count, search.bound / count), floor)

    @property
    def covers(self) -> Covers:
        """Those of the slots that have one."""
        return Covers.from_rows(self.slots.rows, self.slots.sizes)

    def set_quotas(self, quotas: Floats) -> None:
        """Limit each option to a number of slots instead of by its battery, where that is not NaN.

        A sensor has quotas for all its options or for none. Call this on empty slots.
        """
        slots, sensor = self.slots, self._search.problem.sensor
        has_quota = ~np.isnan(quotas)
        opens_account = has_quota | (np.diff(sensor, prepend=-1) > 0)
        firsts = np.flatnonzero(opens_account)
        step = np.where(has_quota, 1 / np.maximum(quotas, 0.5), slots.step)
        self.slots = slots._replace(
            step=step,
            account=indices(np.cumsum(opens_account) - 1),
            account_start=indices(np.append(firsts, len(sensor))),
            load=np.zeros(len(firsts)),
            price=(slots.price[sensor] * slots.step / step)[firsts],
            fine=np.zeros(len(firsts)),
            pinned=np.zeros(len(firsts), dtype=np.bool_),
        )

    def start_from(self, covers: Covers) -> None:
        """Put these covers, which may be unfinished or not minimal, in the first slots."""
        rows, count = self.slots.rows, len(covers)
        if (missing := int(covers.sizes.max(initial=0)) - rows.shape[1]) > 0:
            self.slots = self.slots._replace(rows=np.pad(rows, ((0, 0), (0, missing))))
        slots = self.slots
        slots.sizes[:count] = covers.sizes
        slots.rows[np.arange(slots.rows.shape[1]) < slots.sizes[:, np.newaxis]] = covers.members
        drawn = slots.step[covers.members] * np.repeat(slots.lengths[:count], covers.sizes)
        slots.load[:] = np.bincount(slots.account[covers.members], drawn, len(slots.load))

    def offer_schedule(self) -> None:
        """Only after a whole sweep, if the slots started from unfinished covers."""
        self._search.offer_schedule(*self.covers.merged(self.durations[self.slots.sizes > 0]))

    def sweep(self, steepness: float, effort: float) -> bool:
        """Visit each slot once. Return whether the deadline allowed that."""
        search, problem, slots = self._search, self._search.problem, self.slots
        slots.growth[:] = np.expm1(np.minimum(steepness * slots.step, LARGEST_EXPONENT))
        refresh_costs(slots, steepness)
        self._shares = fitted_shares(problem, slots.cost, self._shares)
        weight = weights_of(self._shares)
        batch = self._slots_per_call(effort)
        visits = indices(search.random.permutation(len(slots.sizes)))
        batches = [visits[first : first + batch] for first in range(0, len(visits), batch)]
        settings = steepness, weight, effort
        # The first call is made here and in any case: it may compile, and it leaves a schedule.
        sweep_slots(problem, slots, batches[0], *settings, search.partial)
        # Two batches at once are blind to each other, which matters unless each is a small part.
        at_once = 2 if len(batches) >= _BATCHES_WORTH_TWO_THREADS else 1
        for first in range(1, len(batches), at_once):
            if search.deadline.expired:
                return False
            own, *others = batches[first : first + at_once]
            if others:
                self._sweep_two(own, others[0], *settings)
            else:
                sweep_slots(problem, slots, own, *settings, search.partial)
        return True

    def _sweep_two(
        self, own: Indices, other: Indices, steepness: float, weight: Floats, effort: float
    ) -> None:
        """Each thread works against its own copy of the loads, so the outcome is repeatable."""
        search, slots, before = self._search, self.slots, self.slots.load.copy()
        copied = slots._replace(load=before.copy(), cost=slots.cost.copy())
        settings = steepness, weight, effort
        with ThreadPoolExecutor(1) as pool:
            job = pool.submit(
                sweep_slots, search.problem, copied, other, *settings, search.second_partial_cover
            )
            sweep_slots(search.problem, slots, own, *settings, search.partial)
            job.result()
        slots.load[:] += copied.load - before
        refresh_costs(slots, steepness)

    def repair(self, steepness: float, steps: int, raises: Floats) -> None:
        """After a sweep at this steepness, work on the overdrawn sensors alone."""
        search, weight = self._search, weights_of(self._shares)
        batch = self._slots_per_call(effort=0.0)
        for done in range(0, steps, batch):
            if search.deadline.expired:
                return
            settings = min(batch, steps - done), steepness, weight, raises
            repair_overdrafts(search.problem, self.slots, *settings, search.partial)

    def _slots_per_call(self, effort: float) -> int:
        problem = self._search.problem
        work = (1 + len(problem.targets) + 10 * len(problem.links)) * (1 + 4 * effort)
        return 1 + int(WORK_PER_CALL / work)

    def reprice(self, rate: float) -> None:
        """Raise the prices of overdrawn sensors, and lower the others down to the floor."""
        price = self.slots.price
        price *= np.exp(np.clip(rate * (self.slots.load - 1), -1, 1))
        np.clip(price, self._floor, 1e6 * self._search.bound, out=price)

    def set_prices(self, prices: Floats, floor: float) -> None:
        self._floor = floor * float(prices.mean())
        self.slots.price[:] = prices + self._floor

    def lean_toward(self, prices: Floats) -> None:
        """Go half way to these prices on a log scale, since prices span many magnitudes."""
        self.slots.price[:] = np.sqrt(self.slots.price * (prices + self._floor / 100))


def fitting_slot_count(search: Search) -> int:
    """Enough slots that one draws about a fifth of a battery, and one for each scarce sensor."""
    problem = search.problem
    owners = np.flatnonzero(np.diff(problem.option_start))
    top_power = np.median(np.maximum.reduceat(problem.power, problem.option_start[owners]))
    wanted = max(5 * search.bound * top_power, np.count_nonzero(search.prices), 20)
    return int(min(wanted, _MOST_SLOTS))

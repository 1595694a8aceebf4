"""Many covers in two arrays, with what they draw and how long they run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from wsnlife.core.arrays import Floats, Indices, indices, row_starts, take_rows
from wsnlife.covers.problem import Problem

IMPROVING = 1 - 1e-9
"""A cover that costs less than this under the master's prices can lengthen the schedule."""


@dataclass(frozen=True)
class Covers:
    """Non-empty covers as compressed rows of option indices, each row in order."""

    starts: Indices
    members: Indices

    @classmethod
    def of(cls, covers: Sequence[Indices] = ()) -> "Covers":
        members = indices(np.concatenate([np.sort(cover) for cover in covers]) if covers else [])
        return cls(row_starts([len(cover) for cover in covers]), members)

    @classmethod
    def from_rows(cls, rows: Indices, sizes: Indices) -> "Covers":
        """From a kernel's output: row `r` holds `sizes[r]` options, and empty rows are skipped."""
        width = int(sizes.max(initial=0))
        in_use = np.arange(width) < sizes[:, np.newaxis]
        ordered = np.sort(np.where(in_use, rows[:, :width], np.iinfo(np.int32).max), axis=1)
        return cls(row_starts(sizes[sizes > 0]), ordered[in_use])

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __iter__(self) -> Iterator[Indices]:
        cuts = self.starts.tolist()
        return (self.members[cuts[at] : cuts[at + 1]] for at in range(len(self)))

    def __getitem__(self, place: int) -> Indices:
        return self.members[self.starts[place] : self.starts[place + 1]]

    def __add__(self, other: "Covers") -> "Covers":
        starts = np.concatenate((self.starts, other.starts[1:] + self.starts[-1]))
        return Covers(starts, np.concatenate((self.members, other.members)))

    def padded(self, width: int) -> tuple[Indices, Indices]:
        """The reverse of `from_rows`, with rows at least this wide."""
        sizes = self.sizes
        rows = np.zeros((len(self), max(width, sizes.max(initial=0))), dtype=np.int32)
        rows[np.arange(rows.shape[1]) < sizes[:, np.newaxis]] = self.members
        return rows, sizes

    @property
    def sizes(self) -> Indices:
        return self.starts[1:] - self.starts[:-1]

    def take(self, chosen: np.ndarray) -> "Covers":
        return Covers(*take_rows(self.starts, self.members, chosen))

    def new_to(self, known: set[bytes]) -> "Covers":
        """Each of those that are not yet in `known`, once. They are then added to it."""
        fresh = {
            key: at for at, key in enumerate(map(np.ndarray.tobytes, self)) if key not in known
        }
        known.update(fresh)
        return self.take(indices(list(fresh.values())))

    def in_original(self, origin: np.ndarray) -> "Covers":
        """Covers of a smaller problem, numbered as in the one that its options have `origin` in."""
        return Covers(self.starts, indices(origin[self.members]))

    def in_part(self, origin: np.ndarray) -> "Covers":
        """The reverse of `in_original`. The smaller problem must have all their options."""
        return Covers(self.starts, indices(np.searchsorted(origin, self.members)))

    def costs(self, option_costs: Floats) -> Floats:
        return np.add.reduceat(option_costs[self.members], self.starts[:-1])

    def loads(self, problem: Problem, durations: Floats) -> Floats:
        """The energy that each sensor spends when the covers run for these durations."""
        times = np.bincount(self.members, np.repeat(durations, self.sizes), len(problem.power))
        return np.asarray(np.bincount(problem.sensor, times * problem.power, len(problem.battery)))

    def merged(self, durations: Floats) -> "FlatSchedule":
        """Each distinct cover that runs at all, once, with its total duration."""
        first_place: dict[bytes, int] = {}
        places = [first_place.setdefault(cover.tobytes(), at) for at, cover in enumerate(self)]
        totals = np.bincount(indices(places), durations, len(self))
        kept = np.flatnonzero(totals > 0)
        return FlatSchedule(self.take(kept), np.asarray(totals[kept], dtype=np.float64))


class FlatSchedule(NamedTuple):
    """A schedule in arrays."""

    covers: Covers
    durations: Floats

    @property
    def lifetime(self) -> float:
        return float(self.durations.sum())

    def by_round(self) -> Covers:
        """The cover of each round, where the durations count rounds."""
        return self.covers.take(np.repeat(np.arange(len(self.covers)), self.durations.astype(int)))


NO_SCHEDULE = FlatSchedule(Covers.of(), np.zeros(0))


@dataclass(frozen=True)
class Columns:
    """Covers as the packing LP sees them: each member stands for a draw on one sensor."""

    covers: Covers
    sensors: Indices
    draws: Floats
    """By member, as a share of the battery in a unit of time."""
    sensor_count: int

    @classmethod
    def in_shares(cls, problem: Problem, covers: Covers) -> "Columns":
        """Of covers of options, whose batteries must not be empty."""
        sensors = problem.sensor[covers.members]
        draws = problem.power[covers.members] / problem.battery[sensors]
        return cls(covers, sensors, draws, len(problem.battery))

    def __add__(self, other: "Columns") -> "Columns":
        sensors = np.concatenate((self.sensors, other.sensors))
        draws = np.concatenate((self.draws, other.draws))
        return Columns(self.covers + other.covers, sensors, draws, self.sensor_count)

    def take(self, chosen: np.ndarray) -> "Columns":
        starts, kept = take_rows(self.covers.starts, indices(np.arange(len(self.draws))), chosen)
        covers = Covers(starts, self.covers.members[kept])
        return Columns(covers, self.sensors[kept], self.draws[kept], self.sensor_count)

    @property
    def heaviest_draws(self) -> Floats:
        """By cover."""
        return np.maximum.reduceat(self.draws, self.covers.starts[:-1])

    def costs(self, prices: Floats) -> Floats:
        """By cover, at these prices by sensor."""
        return np.add.reduceat(prices[self.sensors] * self.draws, self.covers.starts[:-1])

    def loads(self, durations: Floats) -> Floats:
        """By sensor, when the covers run for these durations."""
        drawn = np.repeat(durations, self.covers.sizes) * self.draws
        return np.asarray(np.bincount(self.sensors, drawn, self.sensor_count), dtype=np.float64)

    def matrix(self) -> Any:
        """A SciPy array of sensors by covers."""
        from scipy.sparse import csc_array

        entries = self.draws, self.sensors, self.covers.starts
        return csc_array(entries, shape=(self.sensor_count, len(self.covers)))


class Cheapest(NamedTuple):
    """What a search for the cheapest cover found."""

    covers: list[Indices]
    """The covers met on the way, the cheapest last. They need not be minimal."""
    lower_bound: float
    """On the cost of every cover, and infinite if there is none."""
    finished: bool
    work: float


def blank_rows(problem: Problem, count: int) -> tuple[Indices, Indices]:
    """Room for a kernel to write `count` covers."""
    # Without a radio, each sensor of a minimal cover meets a unit of demand of its own.
    width = len(problem.battery)
    if not problem.has_radio:
        width = min(width, int(problem.demand.sum(dtype=np.int64)))
    return np.zeros((count, width), dtype=np.int32), np.zeros(count, dtype=np.int32)

"""What every method is given, and what it hands back."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from wsnlife.core.arrays import Floats, Indices, indices
from wsnlife.core.deadline import Deadline
from wsnlife.core.errors import VerificationError
from wsnlife.core.instance import Instance
from wsnlife.core.parts import BASE
from wsnlife.core.result import Cause, Iteration
from wsnlife.core.schedule import Slot
from wsnlife.core.verifier import verify_cover
from wsnlife.covers.cover_list import Covers, FlatSchedule
from wsnlife.covers.hops import routed
from wsnlife.covers.min_target import Bound
from wsnlife.covers.problem import Problem


@dataclass(frozen=True, kw_only=True)
class Task:
    """One solve. At least one cover exists unless levels that do not nest rule them all out."""

    instance: Instance
    problem: Problem
    """Every level as written. Methods must not write to these arrays."""
    rounds: bool
    round_length: float
    """Also the step of a method that works in rounds when time is continuous."""
    min_target: Bound
    """In the time model of this solve."""
    seed: int
    gap: float
    """An exact method may stop once its proven gap is at most this."""
    deadline: Deadline
    on_iteration: Callable[[Iteration], None]
    start: FlatSchedule | None = None
    """A valid schedule that a method may build on."""

    @property
    def whole_round(self) -> float | None:
        """The round length if durations must be multiples of it."""
        return self.round_length if self.rounds else None


class Cuts(NamedTuple):
    """Weighted rows of the directed LP for a radio, which prove a bound without a solver."""

    targets: Indices
    sets: Any
    """A SciPy array, by cut and sensor."""
    weights: Floats
    anchor: int
    """With no base, the target whose watchers are next to the root."""
    root_weight: float


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """A method's answer, before it is verified. Times are in the instance's units."""

    covers: Sequence[Indices] | Covers
    """Each an array of indices into the task's options, in running order.

    With traffic each index also holds a next hop: see `covers/hops.py`.
    """
    durations: Sequence[float] | Floats
    upper_bound: float = math.inf
    """Only what the method itself has proven, in the task's time model."""
    prices: Floats | None = None
    """By sensor. `battery · prices / cheapest cover` is at most the bound in continuous time.

    In rounds it may be above the bound, and counts each battery as far as whole rounds can draw it.
    """
    cuts: Cuts | None = None
    level_prices: Floats | None = None
    """By option, in rounds: the best configurations earn the bound times the cheapest cover."""
    cut_short: bool = False
    """Whether the deadline stopped the method."""
    wants_prices: bool = False
    """Whether the engine's exact pricing is to go on from this schedule, and prove its bound."""
    cause: Cause | None = None
    explanation: str | None = None
    """Why the method stopped short of a proof with time to spare, such as bad scaling."""
    statistics: Mapping[str, float] = field(default_factory=dict)
    iterations: Sequence[Iteration] = ()

    @property
    def lifetime(self) -> float:
        return math.fsum(self.durations)

    @property
    def schedule(self) -> FlatSchedule:
        return FlatSchedule(Covers.of(list(self.covers)), np.array(self.durations, dtype=float))


def flat_schedule(instance: Instance, problem: Problem, schedule: Sequence[Slot]) -> FlatSchedule:
    """A verified schedule in terms of options."""
    place = {sensor.id: at for at, sensor in enumerate(instance.sensors)}
    keys = zip(problem.sensor.tolist(), problem.level.tolist(), strict=True)
    option = {key: at for at, key in enumerate(keys)}
    covers = [
        indices(sorted(option[place[name], level] for name, level in slot.active.items()))
        for slot in schedule
    ]
    if instance.traffic is not None:
        place[BASE] = len(place)
        for at, slot in enumerate(schedule):
            names = (instance.sensors[sensor].id for sensor in problem.sensor[covers[at]])
            hops = [place[(slot.routes or {})[name]] for name in names]
            covers[at] = routed(problem, covers[at], indices(hops))
    return FlatSchedule(Covers.of(covers), np.array([slot.duration for slot in schedule], float))


def named_cover(instance: Instance, problem: Problem, cover: Indices) -> dict[str, int]:
    """The level of each awake sensor, by id."""
    names = [instance.sensors[at].id for at in problem.sensor[cover].tolist()]
    return dict(zip(names, problem.level[cover].tolist(), strict=True))


def passes_verifier(instance: Instance, problem: Problem, cover: Indices) -> bool:
    try:
        verify_cover(instance, named_cover(instance, problem, cover))
    except VerificationError:
        return False
    return True

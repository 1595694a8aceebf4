"""The engine's loop. It knows only that stages take steps, and that these cost work."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from wsnlife.colgen.budget import Budget

Added = Mapping[str, int]
"""How many covers each oracle or search added."""

URGENT = 0.0
"""As a stage's next work: it goes before every stage after it in the list."""

COVER_CONDITIONS = frozenset({"demand", "partial", "radio"})
"""The conditions that the builders and the sparse programs know of."""

# How much of a stage's past gain and work still counts after each of its steps.
_MEMORY = 0.5
# After so many steps without a gain, its past gains count for nothing.
_PATIENCE = 4
# What any step costs, so that none is free.
_STEP_WORK = 200


class Stage(ABC):
    """One way to lengthen the schedule or to lower the bound."""

    name: str
    supports: frozenset[str] | None = None
    """The conditions under which it is valid, or None if it knows only the cover model."""

    def least_share(self) -> float:
        """Its share of the work while it gains nothing, against 1 for the stage that gains most."""
        return 0.1

    @abstractmethod
    def next_work(self) -> float | None:
        """About the work of its next step, or None if it has nothing to do now."""

    @abstractmethod
    def step(self) -> Added:
        """Decide by counts and never by the clock, so that a solve can be repeated."""

    def close(self) -> None:  # noqa: B027
        """Called once the steps are over, for a stage that has work under way on another thread."""


class Progress(Protocol):
    @property
    def budget(self) -> Budget: ...

    @property
    def shortfall(self) -> float:
        """What the stages are to bring down."""


@dataclass
class _Account:
    virtual_time: float = 0.0
    gain: float = 0.0
    work: float = 0.0
    fruitless_steps: int = 0

    def record(self, gain: float, work: float, weight: float) -> None:
        work += _STEP_WORK
        self.virtual_time += work / weight
        self.fruitless_steps = 0 if gain > 0 else self.fruitless_steps + 1
        self.gain = _MEMORY * self.gain * (self.fruitless_steps < _PATIENCE) + max(gain, 0.0)
        self.work = _MEMORY * self.work + work

    @property
    def rate(self) -> float:
        return self.gain / self.work if self.work else 0.0


def share_work(
    stages: Sequence[Stage], progress: Progress, is_done: Callable[[], bool]
) -> Iterator[tuple[str, Added]]:
    """Yield each step as its stage's name and the covers added, until done or out of ideas.

    This is weighted fair queueing: a stage's weight follows what it has lately gained per work.
    """
    accounts = {stage: _Account() for stage in stages}
    try:
        while not is_done() and (choice := _next_stage(accounts)):
            stage, weight = choice
            shortfall, work = progress.shortfall, progress.budget.work
            added = stage.step()
            if weight is not None:
                gain, spent = shortfall - progress.shortfall, progress.budget.work - work
                accounts[stage].record(gain, spent, weight)
            yield stage.name, added
    finally:
        for stage in stages:
            stage.close()


def _next_stage(accounts: Mapping[Stage, _Account]) -> tuple[Stage, float | None] | None:
    """The first urgent stage, or else the one that would finish first, with its weight."""
    ready = {}
    for stage in accounts:
        if (work := stage.next_work()) == URGENT:
            return stage, None
        if work is not None:
            ready[stage] = work
    best_rate = max((accounts[stage].rate for stage in ready), default=0.0) or 1.0

    def weight(stage: Stage) -> float:
        account = accounts[stage]
        return max(stage.least_share(), account.rate / best_rate if account.work else 1.0)

    def finish(stage: Stage) -> float:
        return accounts[stage].virtual_time + ready[stage] / weight(stage)

    chosen = min(ready, key=finish, default=None)
    return None if chosen is None else (chosen, weight(chosen))

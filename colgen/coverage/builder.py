"""Builds cheap covers at given costs, for the oracles and the other searches."""

from dataclasses import dataclass, replace

from wsnlife.core.arrays import Indices, indices
from wsnlife.core.deadline import Deadline
from wsnlife.core.jit import WORK_PER_CALL
from wsnlife.core.threads import WORTH_A_THREAD, both
from wsnlife.covers.builders.partial_cover import PartialCover
from wsnlife.covers.builders.ruin_recreate import Guidance, building_work
from wsnlife.covers.builders.sample import sample_covers
from wsnlife.covers.cover_list import Covers, blank_rows
from wsnlife.covers.problem import Problem


@dataclass(frozen=True)
class Builder:
    problem: Problem
    guidance: Guidance
    partials: tuple[PartialCover, ...]
    """Room for one thread, or for two."""
    deadline: Deadline

    def sample(self, count: int, order: Indices | None = None, epsilon: float = 0.0) -> Covers:
        """See `sample_covers`."""
        return self._run(*blank_rows(self.problem, max(1, count)), order, epsilon)

    def complete(self, starts: Covers, temperature: float = 0.0) -> Covers:
        """Make minimal covers from sets of options with one for each sensor at most."""
        rows, sizes = starts.padded(blank_rows(self.problem, 0)[0].shape[1])
        for heat in (temperature, temperature / 3) if temperature else ():
            warm = replace(self, guidance=self.guidance._replace(temperature=heat))
            warm._run(rows, sizes, None, 0.0)
        return self._run(rows, sizes, None, 0.0)

    def _run(self, rows: Indices, sizes: Indices, order: Indices | None, epsilon: float) -> Covers:
        first = indices([]) if order is None else order
        work = building_work(self.problem) * (1 + 4 * self.guidance.effort)
        # A large problem takes few covers to a call, so that the deadline is heard.
        batch = 1 + int(WORK_PER_CALL / work)

        def build(begin: int, end: int, partial: PartialCover) -> None:
            guidance = self.guidance._replace(cost=self.guidance.cost.copy())
            for part in (slice(at, min(at + batch, end)) for at in range(begin, end, batch)):
                if self.deadline.expired:
                    sizes[part] = 0
                else:
                    sample_covers(
                        self.problem, guidance, first, epsilon, partial, rows[part], sizes[part]
                    )

        half, (own, *others) = len(sizes) // 2, self.partials
        if others and half * work >= WORTH_A_THREAD:
            both(lambda: build(0, half, own), lambda: build(half, len(sizes), others[0]))
        else:
            build(0, len(sizes), own)
        return Covers.from_rows(rows, sizes)

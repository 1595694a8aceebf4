"""Derives bounds on the number of rounds where their order matters."""

from collections.abc import Iterator
from contextlib import suppress

from wsnlife.core.deadline import Deadline
from wsnlife.covers.consecutive import Ordered
from wsnlife.models.certificate.rounds import ReachableError
from wsnlife.models.in_order import bound_by_totals, ends_to_try, try_rounds
from wsnlife.models.tolerances import mip_can_count

# Programs with up to so many single rounds at each end are quick, and get so many nodes at first.
_FEW_ENDS = 2
_FEW_NODES = 200


def bounds_in_order(
    ordered: Ordered, without_limits: Iterator[float], goal: int, deadline: Deadline
) -> Iterator[float]:
    """Yield proven bounds, the cheap ones first, in an effort to rule out `goal` rounds."""
    if not len(ordered.problem.power):
        yield 0
        return
    # Past the goal, to have a bound to show should the goal stand.
    yield bound_by_totals(ordered, 2 * goal, deadline)
    can_count = mip_can_count(ordered.problem, ordered.round_length, goal)
    ends = ends_to_try(ordered, goal) if can_count else []
    yield from _by_programs(ordered, goal, ends[:_FEW_ENDS], deadline, _FEW_NODES)
    # A schedule that ignores the limits refutes nothing.
    with suppress(ReachableError):
        yield from without_limits
    yield from _by_programs(ordered, goal, ends, deadline, None)


def _by_programs(
    ordered: Ordered, goal: int, ends: list[int], deadline: Deadline, nodes: int | None
) -> Iterator[float]:
    for count in ends:
        trial = try_rounds(ordered, goal, count, deadline, nodes)
        if trial.covers is not None:
            raise ReachableError
        if trial.is_refuted:
            yield goal - 1

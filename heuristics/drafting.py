"""What the heuristics need of a draft cover, beyond the builders themselves."""

from wsnlife.core.arrays import Floats, Indices
from wsnlife.core.jit import kernel, subroutine
from wsnlife.core.options import Options
from wsnlife.heuristics.builders.contribution import complete_by_contribution
from wsnlife.heuristics.builders.draft import ASLEEP, SHORT, Draft, clear, cover_of
from wsnlife.heuristics.builders.minimal import minimalise

WORK_PER_CALL = 5_000_000
"""A kernel that has looked at this many entries returns, so that the deadline is polled."""


def finished_cover(options: Options, draft: Draft) -> Indices | None:
    """The draft's options if they watch enough targets."""
    is_cover = len(options.demand) - draft.sizes[SHORT] >= options.required
    return cover_of(draft) if is_cover else None


@kernel
def build_by_contribution(options: Options, cost: Floats, zeros: Floats, draft: Draft) -> bool:
    """Start afresh, and take the most new targets per extra cost. `zeros` has one a target."""
    clear(options, draft)
    return complete_by_contribution(options, cost, zeros, 0.0, draft)


@kernel
def make_minimal(options: Options, cost: Floats, draft: Draft) -> None:
    minimalise(options, cost, draft)


@subroutine
def newly_watched(options: Options, draft: Draft, option: int) -> int:
    """How many short targets the option adds; -1 if it drops one that its sensor watches now."""
    current = draft.chosen[options.sensor[option]]
    held = 0 if current == ASLEEP else options.target_start[current]
    held_end = 0 if current == ASLEEP else options.target_start[current + 1]
    count = 0
    for entry in range(options.target_start[option], options.target_start[option + 1]):
        target = options.targets[entry]
        if held < held_end and options.targets[held] == target:
            held += 1
        else:
            count += draft.lacking[target] > 0
    return count if held == held_end else -1

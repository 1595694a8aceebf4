"""The circular lists of Khan, Ara and Jahan (section III), behind `arsc-p` and `arsc-sp`."""

from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Flags, Floats, Indices, indices, row_of_entries
from wsnlife.core.jit import kernel
from wsnlife.core.options import Options
from wsnlife.core.task import Outcome, Task
from wsnlife.heuristics.builders.draft import Draft, clear, new_draft, wake
from wsnlife.heuristics.drafting import finished_cover, newly_watched
from wsnlife.heuristics.ledger import Ledger
from wsnlife.heuristics.reach import cheapest_reach


class _Lists(NamedTuple):
    """One circular list of options a target. Pushing back moves the top on by one."""

    start: Indices
    members: Indices
    top: Indices
    """By target: the place of its top option in `members`."""


def run_with_pushback(task: Task, selective: bool) -> Outcome:
    options = task.options
    ledger = Ledger.in_rounds(task)
    draft = new_draft(options)
    target_count = np.diff(options.target_start)

    def criteria(chosen: Indices) -> tuple[Floats, Indices, Floats]:
        """Sort keys, least weighty first: lower power, more targets, higher contribution."""
        power = options.power[chosen]
        energy_ratio = ledger.residual[options.sensor[chosen]] / power
        return power, -target_count[chosen], _coarse(-target_count[chosen] * energy_ratio)

    start, members = cheapest_reach(options)
    members = members[np.lexsort((*criteria(members), row_of_entries(start)))]
    lists = _Lists(start, members, start[:-1].copy())
    drawn_from = np.zeros(len(options.demand), dtype=np.int32)

    while not ledger.tally.out_of_time() and _drop_spent(lists, ledger.usable):
        order = indices(np.lexsort(criteria(members[lists.top])))
        used = drawn_from[: _take_tops(options, draft, lists, order, ledger.usable, drawn_from)]
        cover = finished_cover(options, draft)
        if cover is None or not ledger.run(cover):
            break
        if selective:
            taken = members[lists.top[used]]
            energy_ratio = ledger.residual[options.sensor[taken]] / options.power[taken]
            used = used[[np.argmin(_coarse(energy_ratio))]]
        following = lists.top[used] + 1
        lists.top[used] = np.where(following < start[used + 1], following, start[used])
    return ledger.outcome()


def _coarse(values: Floats) -> Floats:
    """Without the last bits, so that rounding does not decide what the paper calls a tie."""
    fraction, exponent = np.frexp(values)
    return np.asarray(np.ldexp(np.rint(fraction * 2.0**36), exponent))


@kernel
def _drop_spent(lists: _Lists, usable: Flags) -> bool:
    """Move each top on to an option that can be paid for. False once a list is empty."""
    for target in range(len(lists.top)):
        first, end = lists.start[target], lists.start[target + 1]
        unseen = end - first
        while unseen > 0 and not usable[lists.members[lists.top[target]]]:
            lists.top[target] = lists.top[target] + 1 if lists.top[target] + 1 < end else first
            unseen -= 1
        if unseen == 0:
            return False
    return True


@kernel
def _take_tops(
    options: Options, draft: Draft, lists: _Lists, order: Indices, usable: Flags, used: Indices
) -> int:
    """Take the top of each list whose target is unwatched. Fills `used`, and returns its length."""
    clear(options, draft)
    count = 0
    for target in order:
        first, end = lists.start[target], lists.start[target + 1]
        for _ in range(end - first):
            if draft.lacking[target] <= 0:
                break
            option = lists.members[lists.top[target]]
            if usable[option] and newly_watched(options, draft, option) > 0:
                wake(options, draft, option)
                used[count] = target
                count += 1
            else:  # Only levels that do not nest can clash with the one that the sensor is at.
                lists.top[target] = lists.top[target] + 1 if lists.top[target] + 1 < end else first
    return count

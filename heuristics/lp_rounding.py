"""The LP-based heuristic of Cardei, Wu, Lu and Pervaiz (section 4.1.2): relax, then round."""

import numpy as np

from wsnlife.core.arrays import Indices, indices
from wsnlife.core.dominance import useful_options
from wsnlife.core.jit import kernel
from wsnlife.core.min_target import min_target_bound
from wsnlife.core.options import Options, keep_options
from wsnlife.core.parameters import NoParameters
from wsnlife.core.task import Outcome, Task
from wsnlife.heuristics.builders.draft import Draft, clear, new_draft, spare_targets, wake
from wsnlife.heuristics.drafting import finished_cover, newly_watched
from wsnlife.heuristics.ledger import Ledger
from wsnlife.models.relaxation import relax

# Values of the LP are compared to this many digits, below which they are the solver's noise.
_DIGITS = 7


def run(task: Task, _parameters: NoParameters) -> Outcome:
    options, length = task.options, task.round_length
    ledger = Ledger.in_rounds(task)
    is_useful = useful_options(options, length)
    useful = indices(np.flatnonzero(is_useful))
    round_count = round(min_target_bound(options, length).value / length)
    if round_count == 0:
        return ledger.outcome()
    relaxation = relax(keep_options(options, is_useful), length, round_count, task.deadline)
    if relaxation is None:
        return Outcome(covers=(), durations=(), cut_short=True)
    draft, used = new_draft(options), relaxation.used.round(_DIGITS)
    for at in np.argsort(-used, kind="stable")[: np.count_nonzero(used > 0)]:
        if ledger.tally.out_of_time():
            break
        ranked = useful[np.argsort(-relaxation.awake[at].round(_DIGITS), kind="stable")]
        _round_up(options, ranked[ledger.usable[ranked]], draft)
        cover = finished_cover(options, draft)
        if cover is not None:
            ledger.run(cover)
    return ledger.outcome()


@kernel
def _round_up(options: Options, ranked: Indices, draft: Draft) -> None:
    """Take each option in turn if it watches a new target."""
    clear(options, draft)
    for option in ranked:
        if spare_targets(options, draft) >= 0:
            return
        if newly_watched(options, draft, option) > 0:
            wake(options, draft, option)

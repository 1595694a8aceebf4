"""Builds a batch of cheap covers: the kernel behind the built-in oracles."""

from wsnlife.colgen.kernels.improve import complete, improve
from wsnlife.core.arrays import Floats, Indices
from wsnlife.core.jit import kernel
from wsnlife.core.options import Options
from wsnlife.heuristics.builders.chance import uniform
from wsnlife.heuristics.builders.draft import Draft, clear, store_cover, wake
from wsnlife.heuristics.builders.priority import complete_in_order
from wsnlife.heuristics.builders.weights import charge_cover


@kernel
def sample_covers(
    options: Options,
    cost: Floats,
    weight: Floats,
    order: Indices,
    epsilon: float,
    effort: float,
    draft: Draft,
    rows: Indices,
    sizes: Indices,
) -> None:
    """Complete each row to a minimal cover, or give it size 0.

    Sensors are first taken in `order`, which may be empty, and then by contribution. With a
    positive `epsilon`, each cover raises the costs of its sensors in place.
    """
    for row in range(len(sizes)):
        clear(options, draft)
        for place in range(sizes[row]):
            wake(options, draft, rows[row, place])
        complete_in_order(options, cost, order, draft)
        sizes[row] = 0
        if complete(options, cost, weight, 0.5 * uniform(draft.random_state), draft):
            improve(options, cost, weight, draft, effort)
            sizes[row] = store_cover(draft, rows[row])
            if epsilon > 0:
                charge_cover(options, cost, epsilon, draft)

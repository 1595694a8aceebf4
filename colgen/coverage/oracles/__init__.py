"""The pricing oracles. Each gives cheap covers at the prices, and has a line in the table."""

from collections.abc import Callable, Mapping

import numpy as np

from wsnlife.colgen.cover_model import Pricing
from wsnlife.colgen.coverage.builder import Builder
from wsnlife.core.arrays import indices
from wsnlife.covers.cover_list import Covers

Oracle = Callable[[Pricing, Builder], Covers]


def hef(pricing: Pricing, builder: Builder) -> Covers:
    """Takes the useful sensor with the lowest price, ties to the most energy left."""
    order = indices(np.lexsort((-pricing.energy_left, pricing.prices)))
    # The order fixes the cover, so more of them would differ only by their local search.
    return builder.sample(pricing.count // 8, order=order)


def arsc(pricing: Pricing, builder: Builder) -> Covers:
    """Takes the most newly watched targets per priced extra energy, raising levels as it goes."""
    # Covers under the same costs are much alike, so a few are enough.
    return builder.sample(pricing.count // 4)


def garg_konemann(pricing: Pricing, builder: Builder) -> Covers:
    """A burst of multiplicative-weight steps from the prices, which gives diverse covers."""
    return builder.sample(pricing.count, epsilon=0.1)


ORACLES: dict[str, Oracle] = {"hef": hef, "arsc": arsc, "garg-konemann": garg_konemann}


def built_in(oracles: Mapping[str, Oracle]) -> Mapping[str, Oracle]:
    """For a part or a variant of the instance, which a user's oracle knows nothing of."""
    return {name: oracle for name, oracle in oracles.items() if name in ORACLES} or ORACLES

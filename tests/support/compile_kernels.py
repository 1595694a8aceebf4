"""Fills Numba's cache from one process, before the tests run in several."""

import wsnlife
from wsnlife.catalogue.table import METHODS

for preset in ("cardei-p2", "connected-base", "demand-2", "partial-90"):
    instance = wsnlife.generate(preset, sensors=30, targets=5)
    for method in METHODS.values():
        if method.applies_to(instance) and not method.module.startswith("models."):
            wsnlife.solve(instance, method.name, rounds=True, time_limit=1)

# Those are over before the oracles or the searches for dense coverage get a turn.
wsnlife.solve(wsnlife.generate("dense-100", sensors=50, targets=50))

# The limits on staying awake have a search of their own, and here the first schedule falls short.
uneven = wsnlife.Instance.from_coverage([[1], [1]], batteries=[20, 3])
wsnlife.solve(uneven.with_conditions(max_awake=2), rounds=True)

# A tight network reaches the searches for rounds, and a large master the interior-point method.
wsnlife.solve(wsnlife.generate("queen", size=6), rounds=True, time_limit=1)
wsnlife.solve(wsnlife.generate("ten-400"), time_limit=1)

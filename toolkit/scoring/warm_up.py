"""Gets a process ready to time a method."""

import importlib
from functools import cache

from wsnlife.catalogue.table import METHODS
from wsnlife.core.instance import Instance
from wsnlife.solving.solve import solve


@cache
def warm_up(method: str, rounds: bool) -> None:
    """Load the method's libraries and kernels, so that its first run shows its own time."""
    for library in ("networkx", "scipy.spatial"):
        importlib.import_module(library)
    if method in METHODS:
        tiny = Instance.from_coverage([[1, 1, 0], [0, 1, 1], [1, 0, 1]], batteries=3)
        if "radio" in METHODS[method].needs:
            tiny = tiny.with_conditions(links=[(0, 1), (1, 2), (0, 2)])
        solve(tiny, method, rounds=rounds)

"""The shortcuts around the integer program, each with the conditions that it is valid under."""

from wsnlife.covers.problem import RESTRICTIONS

_ON_COVERS = frozenset({"demand", "partial", "radio"})

DOMINANCE = _ON_COVERS | {"sleep", "max_awake"}
"""Dominated levels get no variable."""
SYMMETRY = _ON_COVERS | RESTRICTIONS
"""Slots can change places, so one order of them is enough."""
GREEDY_START = _ON_COVERS
AGGREGATED_BOUND = _ON_COVERS | RESTRICTIONS | {"max_awake", "max_watch"}
TIDYING = _ON_COVERS
"""Idle sensors are put to sleep."""
PRICING = _ON_COVERS | RESTRICTIONS
"""In continuous time, the engine's exact pricing takes over after a brief search."""

"""The shortcuts around the integer program, each with the conditions that it is valid under."""

from typing import NamedTuple

from wsnlife.core.instance import Instance


class Shortcut(NamedTuple):
    supports: frozenset[str]

    def holds_for(self, instance: Instance) -> bool:
        return instance.conditions <= self.supports


_ON_COVERS = frozenset({"demand", "partial", "radio"})

DOMINANCE = Shortcut(_ON_COVERS | {"sleep", "max_awake"})
"""Dominated levels get no variable."""
SYMMETRY = Shortcut(_ON_COVERS)
"""Slots can change places, so one order of them is enough."""
GREEDY_START = Shortcut(_ON_COVERS)
AGGREGATED_BOUND = Shortcut(_ON_COVERS | {"max_awake", "max_watch"})
TIDYING = Shortcut(_ON_COVERS)
"""Idle sensors are put to sleep, and equal covers merged."""
PRICING = Shortcut(_ON_COVERS)
"""In continuous time, the engine's exact pricing takes over after a brief search."""
REFUTATION = Shortcut(_ON_COVERS | {"sleep", "max_awake", "max_watch"})
"""A solution of the certificate's programs shows a bound to be wrong. Otherwise they only relax."""

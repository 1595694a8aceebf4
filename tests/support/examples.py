"""The papers' worked examples, with their optima as found by enumeration."""

from pathlib import Path
from typing import NamedTuple

import wsnlife

INSTANCES = Path(__file__).parents[2] / "instances"


class Example(NamedTuple):
    name: str
    rounds: int
    continuous: float
    min_target_bound: float

    @property
    def path(self):
        return INSTANCES / f"{self.name}.json"

    @property
    def instance(self):
        return wsnlife.read(self.path)

    def optimum(self, rounds):
        return self.rounds if rounds else self.continuous


CARDEI = Example("cardei-figure-1", 6, 6.5, 8)
CARDEI_SHORT = Example("cardei-figure-1-short", 4, 4, 4)
CARDEI_LONG = Example("cardei-figure-1-long", 5, 5, 6)
KHAN = Example("khan-figure-1", 6, 20 / 3, 8)
LU = Example("lu-figure-1", 4, 4, 4)
LU_LONG = Example("lu-figure-1-long", 2, 2, 2)

EXAMPLES = (CARDEI, CARDEI_SHORT, CARDEI_LONG, KHAN, LU, LU_LONG)

"""A user's own oracle, whose covers are verified before the master sees them."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np

from wsnlife.colgen.cover_model import Pricing
from wsnlife.colgen.coverage.builder import Builder
from wsnlife.core.arrays import Indices, indices
from wsnlife.core.errors import SolverError, VerificationError
from wsnlife.core.instance import Instance
from wsnlife.core.parameters import function_name
from wsnlife.core.verifier import verify_cover
from wsnlife.covers.cover_list import Covers
from wsnlife.covers.problem import sensor_options
from wsnlife.covers.reduction import Reduction
from wsnlife.covers.task import Task

OwnFunction = Callable[[Instance, dict[str, float]], Iterable[Mapping[str, int]]]


class OwnOracle:
    """Wraps `function(instance, prices)`, which returns covers as levels by sensor id."""

    def __init__(self, function: OwnFunction, task: Task, reduction: Reduction) -> None:
        self.rejected = 0
        self._function, self._task = function, task
        self._reduction = reduction
        self._place = {sensor.id: at for at, sensor in enumerate(task.instance.sensors)}

    def __call__(self, pricing: Pricing, _builder: Builder) -> Covers:
        battery = self._task.problem.battery
        # An empty battery can pay for nothing, so it is priced out of every cover.
        per_energy = np.divide(
            pricing.prices, battery, out=np.full(len(battery), np.inf), where=battery > 0
        )
        prices = dict(zip(self._place, per_energy.tolist(), strict=True))
        try:
            answer = self._function(self._task.instance, prices) or ()
            offered = [answer] if isinstance(answer, Mapping) else list(answer)
        except Exception as error:  # The user's code may raise anything.
            name = function_name(self._function)
            raise SolverError(
                f"the oracle {name} raised {type(error).__name__}: {error}"
            ) from error
        covers = [self._accepted(active) for active in offered]
        self.rejected += sum(cover is None for cover in covers)
        return Covers.of([cover for cover in covers if cover is not None])

    def _accepted(self, active: object) -> Indices | None:
        """The cover in the engine's options, if it is valid."""
        if not isinstance(active, Mapping):
            return None
        try:
            verify_cover(self._task.instance, active)
        except VerificationError:
            return None
        written = self._task.problem
        cover = [
            next(o for o in sensor_options(written, self._place[name]) if written.level[o] == level)
            for name, level in active.items()
        ]
        return self._reduction.cover_for(written, indices(cover))

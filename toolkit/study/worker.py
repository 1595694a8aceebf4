"""What a worker process does with an order."""

import importlib.metadata
import math
import platform
import random
import sys
from collections import Counter
from contextlib import suppress
from functools import cache, lru_cache

import numpy as np

from wsnlife.catalogue.table import find_method
from wsnlife.core.energy import residual_energy
from wsnlife.core.errors import UnsupportedError, WsnlifeError
from wsnlife.core.instance import Instance
from wsnlife.core.result import Result
from wsnlife.core.version import VERSION
from wsnlife.formats.native.instance_json import instance_from_dict
from wsnlife.scoring.warm_up import warm_up
from wsnlife.solving.solve import solve
from wsnlife.study.jobs import Answer, Job, Order, Record, pack, unpack
from wsnlife.study.words import one_line

_LIBRARIES = ("highspy", "numba", "numpy", "pulp", "pyomo", "scipy")
_MAX_ERROR_LENGTH = 500


def prepare(order: Order, own_folder: str | None) -> None:
    """Do what is no part of the run's time. Whatever fails here fails again in `answer`."""
    if own_folder is not None and own_folder not in sys.path:
        sys.path.insert(0, own_folder)
    with suppress(Exception):
        _instance(order.instance)
        find_method(order.job.method)
        warm_up(order.job.method, order.job.rounds)


def answer(job: Job, packed_instance: bytes) -> Answer:
    # A user's method that draws from the global generators must not feel the runs before it.
    random.seed(job.seed)
    np.random.seed(job.seed % 2**32)
    try:
        instance = _instance(packed_instance)
        result = solve(
            instance,
            job.method,
            rounds=job.rounds,
            round_length=job.round_length,
            time_limit=job.time_limit,
            seed=job.seed,
            parameters=job.parameters,
        )
        return _record(instance, result), pack(result.to_dict())
    except (Exception, SystemExit) as error:  # A user's code may raise anything.
        status = "unsupported" if isinstance(error, UnsupportedError) else "failed"
        kind = "" if isinstance(error, WsnlifeError) else f"{type(error).__name__}: "
        message = one_line(f"{kind}{error}"[:_MAX_ERROR_LENGTH])
        return Record(status=status, error=message, versions=_versions()), None


@lru_cache(maxsize=2)
def _instance(packed: bytes) -> Instance:
    return instance_from_dict(unpack(packed))


def _record(instance: Instance, result: Result) -> Record:
    statistics = {name: float(value) for name, value in result.statistics.items()}
    if result.iterations:
        columns: Counter[str] = Counter()
        for iteration in result.iterations:
            columns.update(iteration.columns)
        statistics["iterations"] = len(result.iterations)
        statistics |= {f"columns_{source}": count for source, count in sorted(columns.items())}
    stored = math.fsum(sensor.battery for sensor in instance.sensors)
    left = math.fsum(residual_energy(instance, result.schedule))
    return Record(
        status=result.status,
        stop_reason=result.stop_reason,
        lifetime=result.lifetime,
        upper_bound=result.upper_bound,
        min_target_bound=result.min_target_bound,
        seconds=result.seconds,
        covers=len({frozenset(slot.active.items()) for slot in result.schedule}),
        residual_share=left / stored if stored else None,
        statistics=statistics,
        versions=_versions(),
    )


@cache
def _versions() -> dict[str, str]:
    libraries = {name: importlib.metadata.version(name) for name in _LIBRARIES}
    return {"wsnlife": VERSION, "python": platform.python_version(), **libraries}

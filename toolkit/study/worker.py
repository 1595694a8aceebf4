"""What a worker process does with an order."""

import importlib.metadata
import math
import platform
import sys
from collections import Counter
from functools import cache, lru_cache

from wsnlife.catalogue.table import find_method
from wsnlife.core.energy import residual_energy
from wsnlife.core.instance import Instance
from wsnlife.core.jit.dispatch import stop_interpreting
from wsnlife.core.result import Result
from wsnlife.core.version import VERSION
from wsnlife.scoring.attempt import attempt, cover_count, warm_up
from wsnlife.scoring.isolation import Failure
from wsnlife.study.jobs import Answer, Job, Order, Record, pack, unpack
from wsnlife.study.stored_instances import stored_instance

_LIBRARIES = ("highspy", "numba", "numpy", "pulp", "pyomo", "scipy")


def prepare(order: Order, own_folder: str | None) -> None:
    """Do what is no part of the run's time."""
    if own_folder is not None and own_folder not in sys.path:
        sys.path.insert(0, own_folder)
    stop_interpreting()  # A study has many runs, and reports their times.
    _instance(order.instance)
    find_method(order.job.method)
    warm_up(order.job.method, order.job.rounds)


def answer(job: Job, packed_instance: bytes) -> Answer:
    instance = _instance(packed_instance)
    settings = ("rounds", "round_length", "time_limit", "seed", "parameters")
    result = attempt(instance, job.method, **{name: getattr(job, name) for name in settings})
    if isinstance(result, Failure):
        return Record(status=result.status, error=result.error, versions=_versions()), None
    return _record(instance, result), pack(result.to_dict())


@lru_cache(maxsize=2)
def _instance(packed: bytes) -> Instance:
    return stored_instance(unpack(packed))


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
        covers=cover_count(result),
        residual_share=left / stored if stored else None,
        statistics=statistics,
        versions=_versions(),
    )


@cache
def _versions() -> dict[str, str]:
    libraries = {name: importlib.metadata.version(name) for name in _LIBRARIES}
    return {"wsnlife": VERSION, "python": platform.python_version(), **libraries}

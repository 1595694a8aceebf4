"""Runs jobs on a Dask cluster. Its workers use child processes, just as a local study does."""

import logging
from collections.abc import Generator, Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from itertools import islice
from typing import Any

from wsnlife.core.errors import InputError, SolverError, WsnlifeError
from wsnlife.study.fingerprints import package_digest
from wsnlife.study.jobs import Answer, Job, Order, Record
from wsnlife.study.processes import Children

_AHEAD = 1000
"""How many jobs the scheduler holds at a time; a large cluster gets two for each thread."""

_children = Children()


def run_on_cluster(
    orders: Iterable[Order], address: str
) -> Generator[tuple[Job, Answer], None, None]:
    """Yield each job's answer as it comes. Dask gives a lost worker's jobs to the others."""
    distributed = _import_dask()
    try:
        # A client that fails on a malformed address takes a minute to close.
        distributed.comm.get_address_host_port(address)
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    waiting = iter(orders)
    running: dict[Any, Job] = {}
    with client:
        threads = sum(client.nthreads().values())
        if not threads:
            logging.getLogger("wsnlife").warning("Waiting for a worker to join %s.", address)
        finished = distributed.as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for order in islice(waiting, count):
                future = client.submit(_run, order, package_digest(), pure=False)
                running[future] = order.job
                finished.add(future)

        submit(max(_AHEAD, 2 * threads))
        for future in finished:
            yield running.pop(future), _answer(future, distributed, address)
            future.release()
            submit(1)
        with suppress(OSError):
            client.run(_close_idle_children, on_error="ignore")


def _import_dask() -> Any:
    try:
        import distributed
    except ImportError as error:
        raise InputError("a scheduler needs Dask: pip install 'wsnlife[dask]'") from error
    return distributed


def _answer(future: Any, distributed: Any, address: str) -> Answer:
    try:
        answer: Answer = future.result()
    except distributed.KilledWorker:
        return Record(status="crashed", error="each Dask worker that ran it died"), None
    except (CancelledError, OSError) as error:
        raise SolverError(f"lost the cluster at {address}; run again to resume") from error
    except WsnlifeError:
        raise
    except Exception as error:  # A run's own errors come back as records, so this is the cluster's.
        raise SolverError(f"a Dask worker cannot run wsnlife: {error!r}") from error
    return answer


def _run(order: Order, expected_package: str) -> Answer:
    if package_digest() != expected_package:
        raise InputError("a Dask worker has another version of wsnlife; install this one there")
    return _children.run(order)


def _close_idle_children() -> None:
    _children.close_idle()

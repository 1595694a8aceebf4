"""Runs jobs in worker processes, each ended if it hangs and replaced if it dies."""

import tempfile
import threading
from collections.abc import Generator, Iterable, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import partial
from itertools import islice
from pathlib import Path

from wsnlife.core.errors import SolverError
from wsnlife.scoring.isolation import Failure, Worker
from wsnlife.study.jobs import Answer, Job, Order, Record
from wsnlife.study.worker import answer, prepare


class _Child:
    """A worker process, and a folder with the user's modules where they were sent along."""

    def __init__(self, own_files: Mapping[str, bytes]) -> None:
        self.own_files = own_files
        self.worker = Worker()
        self._folder = None
        if own_files:
            self._folder = tempfile.TemporaryDirectory(prefix="wsnlife-")
            for name, source in own_files.items():
                path = Path(self._folder.name, name)
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(source)

    def run(self, order: Order) -> Answer:
        job, own_folder = order.job, self._folder.name if self._folder else None
        preparing, answering = (
            partial(prepare, order, own_folder),
            partial(answer, job, order.instance),
        )
        answered = self.worker.call(preparing, answering, job.time_limit + order.grace)
        if not isinstance(answered, Failure):
            return answered
        late = f"stopped {order.grace:g} s past its time limit of {job.time_limit:g} s"
        error = late if answered.status == "hung" else answered.error
        return Record(status=answered.status, error=error), None

    def close(self) -> None:
        self.worker.close()
        if self._folder is not None:
            self._folder.cleanup()


class Children:
    """Lends each calling thread a process, and keeps idle ones because starting takes a second."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._idle: list[_Child] = []
        self._busy: set[_Child] = set()
        self._is_closed = False

    def run(self, order: Order) -> Answer:
        first = self._run_once(order)
        # The death may have come from outside, and then it is not the run's fault.
        return self._run_once(order) if first[0].status == "crashed" else first

    def close_idle(self) -> None:
        with self._changed:
            while self._idle:
                self._idle.pop().close()

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            # A thread may be about to start its process, so go on until each has come back.
            while self._busy:
                for child in self._busy:
                    child.worker.close()
                self._changed.wait(0.1)
        self.close_idle()

    def _run_once(self, order: Order) -> Answer:
        with self._changed:
            if self._is_closed:
                raise SolverError("the study has stopped")
            while self._idle and self._idle[-1].own_files != order.own_files:
                self._idle.pop().close()
            child = self._idle.pop() if self._idle else _Child(order.own_files)
            self._busy.add(child)
        try:
            return child.run(order)
        finally:
            with self._changed:
                self._busy.remove(child)
                self._idle.append(child)
                self._changed.notify_all()


def run_locally(orders: Iterable[Order], jobs: int) -> Generator[tuple[Job, Answer], None, None]:
    """Yield each job's answer as it comes, from `jobs` processes."""
    waiting = iter(orders)
    running: dict[Future[Answer], Job] = {}
    children = Children()
    with ThreadPoolExecutor(jobs) as threads:
        try:
            while True:
                for order in islice(waiting, 2 * jobs - len(running)):
                    running[threads.submit(children.run, order)] = order.job
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        finally:
            children.close()

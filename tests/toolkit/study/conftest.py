import csv
import sys

import pytest

from wsnlife.study import running
from wsnlife.study.worker import answer


@pytest.fixture
def solved(monkeypatch):
    """Run jobs in this process, which saves starting workers, and list them as they run."""
    jobs = []

    def run_here(orders, _count):
        for order in orders:
            jobs.append(order.job)
            yield order.job, answer(order.job, order.instance)

    monkeypatch.setattr(running, "run_locally", run_here)
    return jobs


@pytest.fixture
def own_module(tmp_path, monkeypatch):
    """Write a user's module into the current folder, which is a new one."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    names = []

    def write(name, source):
        (tmp_path / f"{name}.py").write_text(source)
        names.append(name)
        for written in names:
            sys.modules.pop(written, None)
        sys.path_importer_cache.pop(str(tmp_path), None)

    yield write
    for name in names:
        sys.modules.pop(name, None)


@pytest.fixture(scope="session")
def csv_rows():
    def read(folder):
        with (folder / "results.csv").open(newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))

    return read

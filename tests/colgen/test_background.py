"""The penalty search on a second thread."""

import threading
import time
from itertools import count

import pytest

import wsnlife
from wsnlife.colgen.coverage.rounds import background
from wsnlife.core.deadline import EndOfSolve

INSTANCE = wsnlife.generate("cardei-quadratic", 4)


@pytest.fixture(autouse=True)
def _short_jobs(monkeypatch):
    monkeypatch.setattr(background, "_FIRST_WORK", 0.0)
    monkeypatch.setattr(background, "_JOB_WORK", 10_000.0)


def steps_until(last, ending=EndOfSolve):
    steps, taken = [], count(1)

    def record(step):
        steps.append((step.stage, step.lifetime, step.upper_bound, dict(step.columns)))
        if next(taken) == last:
            raise ending

    wsnlife.solve(INSTANCE, rounds=True, time_limit=None, on_iteration=record)
    return steps


def test_the_steps_do_not_depend_on_how_fast_the_thread_is(monkeypatch):
    quick, job, threads = steps_until(80), background._job, set()

    def slow_job(*given):
        threads.add(threading.current_thread())
        time.sleep(0.01)
        return job(*given)

    monkeypatch.setattr(background, "_job", slow_job)
    assert steps_until(80) == quick
    assert any("penalty search" in columns for *_, columns in quick)
    assert len(threads - {threading.current_thread()}) == 1


def test_no_thread_outlives_a_solve_that_a_callback_breaks_off():
    before = set(threading.enumerate())
    with pytest.raises(ZeroDivisionError) as kept_with_its_frames:
        steps_until(30, ZeroDivisionError)
    assert kept_with_its_frames.traceback
    assert set(threading.enumerate()) <= before

"""However a solve ends, it has a valid schedule, a valid bound and a record of its steps."""

import signal
from functools import cache
from itertools import pairwise

import pytest

import wsnlife

pytestmark = pytest.mark.parametrize("rounds", [False, True], ids=["continuous", "rounds"])

INSTANCE = wsnlife.generate("khan-p4")


@cache
def finished(rounds):
    result = wsnlife.solve(INSTANCE, rounds=rounds)
    assert result.status == "optimal"
    return result


def assert_stopped(result, reason, rounds):
    wsnlife.verify(INSTANCE, result, bound=not rounds)
    assert (result.status, result.stop_reason) == ("feasible", reason)
    assert 0 < result.lifetime <= finished(rounds).upper_bound
    assert result.upper_bound >= finished(rounds).lifetime * (1 - 1e-9)


def test_no_time_at_all(rounds):
    assert_stopped(wsnlife.solve(INSTANCE, rounds=rounds, time_limit=0), "time_limit", rounds)


def test_a_gap(rounds):
    result = wsnlife.solve(INSTANCE, rounds=rounds, gap=0.5)
    assert_stopped(result, "gap_limit", rounds)
    assert result.gap <= 0.5


@pytest.fixture
def interruptible():
    """A process started in the background ignores Ctrl-C, and a solve leaves it so."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_an_interrupt(rounds, interruptible):
    result = wsnlife.solve(
        INSTANCE, rounds=rounds, on_iteration=lambda _: signal.raise_signal(signal.SIGINT)
    )
    assert_stopped(result, "interrupted", rounds)
    assert len(result.iterations) == 1
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_each_step_is_recorded_and_the_bounds_only_close_in(rounds):
    heard = []
    result = wsnlife.solve(INSTANCE, rounds=rounds, on_iteration=heard.append)
    assert tuple(heard) == result.iterations
    assert len(heard) > 2
    for earlier, later in pairwise(heard):
        assert later.lifetime >= earlier.lifetime * (1 - 1e-11)
        assert later.upper_bound <= earlier.upper_bound * (1 + 1e-11)
        assert later.stage_seconds == pytest.approx(later.seconds - earlier.seconds)
    assert heard[-1].lifetime == pytest.approx(result.lifetime)
    assert heard[-1].upper_bound == pytest.approx(result.upper_bound)

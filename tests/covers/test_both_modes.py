"""Kernels give the same result as Python, compiled, and across a change from one to the other."""

import copy
import random
from collections import Counter

import numpy as np
import pytest

import wsnlife
from support.radios import ALL_BUT_DIRECTED, sparse_radio
from support.restricted import restricted_instance
from support.strategies import tiny_instance
from support.traffic import traffic_instance
from wsnlife.catalogue.table import METHODS
from wsnlife.colgen.strategy import STAGE_NAMES
from wsnlife.compiling import all_kernels
from wsnlife.core.deadline import Deadline, EndOfSolve
from wsnlife.core.jit import dispatch, machine_code
from wsnlife.core.jit.arguments import Arguments, annotated_kinds
from wsnlife.core.jit.interpreter import interpret
from wsnlife.covers.flatten import flatten
from wsnlife.models.sparse.cheapest_cover import Effort, cheapest_by_mip

pytestmark = pytest.mark.skipif(dispatch.IS_DISABLED, reason="nothing is compiled")


@pytest.fixture(autouse=True, scope="module")
def _compiled():
    wsnlife.compile()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dispatch, "_TINY_BYTES", 0)
        yield


def unload(patch):
    for kernel in all_kernels():
        patch.setattr(kernel, "_loaded", {})


def answer(instance, method="colgen", steps=12, **options):
    """All of a result that does not depend on the clock. A count of steps ends the solve."""

    def stop(_step):
        if next(taken) == steps:
            raise EndOfSolve

    taken = iter(range(1, 10**9))
    result = wsnlife.solve(instance, method, seed=3, time_limit=None, on_iteration=stop, **options)
    path = [(step.stage, step.lifetime, step.upper_bound) for step in result.iterations]
    return result.status, result.upper_bound, list(result.schedule), path


def with_limits(seed):
    rng = random.Random(seed)
    limit = rng.choice(({"max_awake": 1}, {"max_awake": 2}, {"max_watch": 2}))
    return tiny_instance(seed, max_sensors=8).with_conditions(**limit)


def small(preset, seed):
    return wsnlife.generate(preset, sensors=25, targets=6, seed=seed)


FAMILIES = {
    "demand, partial coverage and radio": lambda seed: tiny_instance(seed, max_sensors=9),
    "rules": restricted_instance,
    "barrier": lambda seed: restricted_instance(seed, rules=seed % 3 == 0, barrier=True),
    "staying awake": with_limits,
    "traffic": lambda seed: traffic_instance(seed, seed % 4 < 2, seed % 3 == 0),
    "sleep": lambda seed: tiny_instance(seed).with_conditions(sleep_power=0.01, reserve=0.1),
    "presets": lambda seed: small(("cardei-p6", "demand-2", "partial-90")[seed % 3], seed),
}


@pytest.mark.parametrize("family", FAMILIES)
def test_a_seed_gives_one_schedule_in_both_modes(family, monkeypatch):
    cases = [
        (FAMILIES[family](seed), family == "staying awake" or seed % 2 == 1)
        for seed in range(6 if family == "presets" else 16)
    ]
    compiled = [answer(instance, rounds=rounds) for instance, rounds in cases]
    unload(monkeypatch)
    monkeypatch.setattr(dispatch, "IS_DISABLED", True)
    assert [answer(instance, rounds=rounds) for instance, rounds in cases] == compiled
    assert not any(kernel._loaded for kernel in all_kernels())
    assert sum(bool(schedule) for _, _, schedule, _ in compiled) >= 3


@pytest.mark.parametrize("seconds", [0.02, 0.1])
def test_a_call_that_python_gives_up_leaves_no_trace(seconds, monkeypatch):
    def compile_at_once(kernel, kinds):
        kernel._loaded[kinds] = machine_code.Loaded(read(kernel.function, kinds), kinds)

    def watched(*arguments):
        try:
            return interpret(*arguments)
        except TimeoutError:
            given_up.append(arguments[0])
            raise

    instance, read, given_up = wsnlife.generate("khan-p4", seed=1), machine_code.read, []
    compiled = answer(instance)
    unload(monkeypatch)
    monkeypatch.setattr(machine_code, "read", lambda *_: None)
    monkeypatch.setattr(dispatch.Kernel, "compile", compile_at_once)
    for name, value in {"interpret": watched, "PYTHON_SECONDS": seconds, "_spent": 0}.items():
        monkeypatch.setattr(dispatch, name, value)
    assert answer(instance) == compiled
    assert len(given_up) == 1


def only(*stages):
    return {"without": [name for name in STAGE_NAMES if name not in stages]}


def reach_every_kernel():
    for preset in ("cardei-p2", "connected-base", "demand-2", "partial-90"):
        instance = wsnlife.generate(preset, sensors=30, targets=5)
        for method in METHODS.values():
            if method.applies_to(instance) and not method.module.startswith("models."):
                answer(instance, method.name, rounds=True)
    answer(wsnlife.generate("dense-100", sensors=50, targets=50), steps=40)
    answer(wsnlife.generate("queen", size=6), rounds=True, steps=30)
    answer(
        wsnlife.generate("queen", size=5), rounds=True, parameters=only("weighted search"), steps=2
    )
    triangle = wsnlife.Instance.from_coverage([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    answer(triangle, parameters=only("oracles", "exact pricing"))
    queens = flatten(wsnlife.generate("queen", size=7))
    cheapest_by_mip(queens, np.full(len(queens.power), 0.2), Effort(Deadline(), most_work=20_000))
    answer(wsnlife.generate("ten-400"), steps=20)
    answer(wsnlife.generate("belt"))
    answer(sparse_radio(0), parameters={"without": ALL_BUT_DIRECTED}, steps=2)
    for seed in range(6):
        answer(traffic_instance(seed, aggregate=True, has_relay_power=False))
    uneven = wsnlife.Instance.from_coverage([[1], [1]], batteries=[20, 3])
    answer(uneven.with_conditions(max_awake=2), rounds=True)


def test_every_kernel_is_called_as_annotated_and_changes_the_same_bits_in_both_modes(monkeypatch):
    """A new kernel needs a solve in `reach_every_kernel`."""

    def compared(kernel, *values):
        name = f"{kernel.__module__}.{kernel.__name__}"
        assert Arguments(values).kinds == annotated_kinds(kernel.function), name
        with dispatch._lock:
            if tried[name] < 2:
                tried[name] += 1
                one, other = copy.deepcopy(values), copy.deepcopy(values)
                assert interpret(kernel.function, one, 60) == call(kernel, *other), name
                for ours, its in zip(Arguments(one).arrays, Arguments(other).arrays, strict=True):
                    assert np.array_equal(ours, its, equal_nan=True), name
        return call(kernel, *values)

    call, tried = dispatch.Kernel.__call__, Counter()
    monkeypatch.setattr(dispatch.Kernel, "__call__", compared)
    reach_every_kernel()
    assert set(tried) == {f"{it.__module__}.{it.__name__}" for it in all_kernels()}

from dataclasses import replace

import pytest

import wsnlife
from support.examples import CARDEI, EXAMPLES
from wsnlife import InputError, Slot, VerificationError

SLOTS = [Slot(1.5, {"s4": 2}), Slot(1.0, {"s3": 1, "s4": 1})]
LISTED = [slot.to_dict() for slot in SLOTS]


@pytest.fixture(scope="module")
def result():
    return wsnlife.solve(CARDEI.instance)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_the_bound_of_a_worked_example_is_derived_again(example):
    verdict = wsnlife.verify(example.instance, wsnlife.solve(example.instance), bound=True)
    assert verdict.lifetime == pytest.approx(example.continuous)
    assert verdict.upper_bound == pytest.approx(example.continuous, rel=2e-6)


@pytest.mark.parametrize("schedule", [SLOTS, tuple(SLOTS), LISTED, {"schedule": LISTED}])
def test_a_bare_schedule_is_taken_in_every_shape(schedule):
    verdict = wsnlife.verify(CARDEI.instance, schedule)
    assert (verdict.lifetime, verdict.upper_bound) == (2.5, None)


def test_the_content_of_a_result_file_is_checked_as_a_result(result):
    assert wsnlife.verify(CARDEI.instance, result.to_dict()).lifetime == pytest.approx(6.5)
    with pytest.raises(VerificationError, match="the lifetime is 6"):
        wsnlife.verify(CARDEI.instance, result.to_dict() | {"lifetime": 6})


def test_whole_rounds_are_demanded_only_on_request(result):
    assert wsnlife.verify(CARDEI.instance, SLOTS, round_length=0.5).lifetime == 2.5
    for given in (SLOTS, result):
        with pytest.raises(VerificationError, match="not whole rounds of 1"):
            wsnlife.verify(CARDEI.instance, given, rounds=True)


def test_a_false_claim_of_optimality_passes_only_until_the_bound_is_checked(result):
    boast = replace(result, schedule=tuple(SLOTS), lifetime=2.5, upper_bound=2.5)
    assert wsnlife.verify(CARDEI.instance, boast).upper_bound is None
    with pytest.raises(VerificationError, match="not supported"):
        wsnlife.verify(CARDEI.instance, boast, bound=True)


@pytest.mark.parametrize(
    ("given", "options", "message"),
    [
        (SLOTS, {"bound": True}, "no bound to check"),
        (SLOTS, {"round_length": 0}, "must be positive"),
        ("result.json", {}, "see read_result"),
        ([{"duration": 1}], {}, "active"),
    ],
)
def test_a_bad_request_is_refused(given, options, message):
    with pytest.raises(InputError, match=message):
        wsnlife.verify(CARDEI.instance, given, **options)

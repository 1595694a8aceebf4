import pytest

import wsnlife
from support.examples import CARDEI
from wsnlife import Slot
from wsnlife.catalogue.table import METHODS

PLAIN_METHODS = [method.name for method in METHODS.values() if not method.needs]


@pytest.fixture(scope="module")
def best():
    return wsnlife.solve(CARDEI.instance, "packing-lp", rounds=True)


@pytest.mark.parametrize("time_limit", [0, 60])
@pytest.mark.parametrize("method", PLAIN_METHODS)
def test_no_method_returns_less_than_its_start(method, time_limit, best):
    result = wsnlife.solve(CARDEI.instance, method, rounds=True, start=best, time_limit=time_limit)
    assert result.lifetime == CARDEI.rounds


@pytest.mark.parametrize("method", ["colgen", "ip", "ip-pulp", "packing-lp"])
@pytest.mark.parametrize("rounds", [False, True])
def test_an_exact_method_goes_on_from_a_poor_start(method, rounds):
    result = wsnlife.solve(CARDEI.instance, method, rounds=rounds, start=[Slot(2.0, {"s4": 2})])
    assert (result.status, result.lifetime) == ("optimal", pytest.approx(CARDEI.optimum(rounds)))


def test_a_start_is_taken_in_every_shape(best):
    for start in best.schedule, best.to_dict(), best.to_dict()["schedule"]:
        assert wsnlife.solve(CARDEI.instance, "hef", start=start, time_limit=0).lifetime == 6


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ([Slot(1.5, {"s4": 2})], "start is no valid schedule .* not whole rounds"),
        ([Slot(1.0, {"s9": 1})], "start is no valid schedule .* no sensor s9"),
        ("result.json", "start takes a Result"),
    ],
)
def test_a_wrong_start_is_refused(start, message):
    with pytest.raises(wsnlife.InputError, match=message):
        wsnlife.solve(CARDEI.instance, rounds=True, start=start)

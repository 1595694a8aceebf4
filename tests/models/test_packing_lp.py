import json

import pytest
from hypothesis import given

import wsnlife
from support.brute_force import all_covers
from support.examples import CARDEI
from support.strategies import seeded, tiny_instances
from wsnlife.core.deadline import Deadline
from wsnlife.covers.flatten import flatten
from wsnlife.models.minimal_covers import minimal_covers

TRIANGLE = wsnlife.Instance.from_coverage([[1, 1, 0], [0, 1, 1], [1, 0, 1]], batteries=3)
PAIRS = [{"s1": 1, "s2": 1}, {"s2": 1, "s3": 1}, {"s1": 1, "s3": 1}]


def solve_pool(instance, pool, **settings):
    return wsnlife.solve(instance, "packing-lp", parameters={"pool": pool}, **settings)


@seeded(40)
@given(tiny_instances(max_sensors=5))
def test_lists_each_minimal_cover_once(instance):
    problem = flatten(instance)
    covers, is_complete = minimal_covers(problem, Deadline())
    ids = [instance.sensors[at].id for at in problem.sensor]
    listed = [frozenset((ids[at], problem.level[at]) for at in cover) for cover in covers]
    every = {frozenset(cover.items()) for cover in all_covers(instance)}
    assert is_complete
    assert len(set(listed)) == len(listed)
    assert set(listed) <= every
    power = dict(zip(zip(ids, problem.level, strict=True), problem.power, strict=True))
    least = [{name: power[name, level] for name, level in cover} for cover in listed]
    for cover in every:
        draw = {name: power[name, level] for name, level in cover}
        assert any(all(draw.get(name, 0) >= low[name] for name in low) for low in least)


@pytest.mark.parametrize(("rounds", "lifetime"), [(False, 4.5), (True, 4)])
def test_a_pool_proves_no_bound(rounds, lifetime):
    result = solve_pool(TRIANGLE, PAIRS, rounds=rounds)
    assert result.lifetime == pytest.approx(lifetime)
    assert (result.status, result.stop_reason, result.upper_bound) == ("feasible", "finished", 6)
    assert solve_pool(TRIANGLE, PAIRS[:2], rounds=rounds).lifetime == pytest.approx(3)


def test_a_pool_may_be_a_schedule_or_a_result_file(tmp_path):
    best = wsnlife.solve(CARDEI.instance, "packing-lp")
    path = tmp_path / "result.json"
    path.write_text(json.dumps(best.to_dict()))
    for pool in best.schedule, str(path), [path]:
        again = solve_pool(CARDEI.instance, pool)
        assert again.lifetime == pytest.approx(CARDEI.continuous)
        assert json.loads(json.dumps(again.to_dict()))["parameters"]["pool"]


@pytest.mark.parametrize(
    ("pool", "message"),
    [
        ([PAIRS[0], {"s1": 1}], "cover 2 watches too few targets"),
        ([{"s9": 1}], "no sensor s9 has a level 1"),
        ([{"s1": 2}], "no sensor s1 has a level 2"),
        ([7], "a cover maps sensor ids to levels"),
        ("no-such-file.json", "cannot read no-such-file.json"),
    ],
)
def test_a_wrong_pool_is_refused(pool, message):
    with pytest.raises(wsnlife.InputError, match=message):
        solve_pool(TRIANGLE, pool)

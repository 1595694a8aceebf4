from dataclasses import replace

import pytest

import wsnlife
from wsnlife import Instance, Slot
from wsnlife.planning.replanning import replan

TRIO = Instance.from_positions([(0, 0), (1, 0), (2, 0)], [(1, 1)], ranges=[2], batteries=[4, 6, 10])


def in_order(instance, durations, **options):
    """A result in which s1, s2 and s3 take their turns."""
    routes = instance.radio is not None
    slots = tuple(
        Slot(duration, {name: 1}, {name: "base"} if routes else None)
        for name, duration in zip(("s1", "s2", "s3"), durations, strict=True)
    )
    result = wsnlife.solve(instance, **options)
    return replace(result, schedule=slots, lifetime=sum(durations))


@pytest.mark.parametrize(
    ("options", "lifetime"),
    [
        ({"at": 0}, 20),
        ({"at": 5.5}, 14.5),
        ({"at": 5.5, "failed": "s2"}, 10),
        ({"at": 5.5, "failed": ["s1", "s3"]}, 4.5),
        ({"at": 5.5, "batteries": {"s1": 1, "s3": "50%"}}, 10.5),
        ({"at": 20}, 0),
        ({"at": 99, "failed": "s1", "batteries": {"s2": 1, "s3": 2}}, 3),
    ],
)
def test_it_solves_what_is_left(options, lifetime):
    replanned = replan(TRIO, in_order(TRIO, (4, 6, 10)), **options)
    assert (replanned.lifetime, replanned.stop_reason) == (lifetime, "proved")
    wsnlife.verify(TRIO, replanned)


@pytest.mark.parametrize("rounds", [False, True])
def test_sleep_is_paid_before_the_new_plan_and_in_it(rounds):
    instance = TRIO.with_conditions(sleep_power=0.25)
    running = replace(in_order(instance, (2, 2, 2), rounds=rounds), status="feasible")
    replanned = replan(TRIO, running, 4, failed="s1")
    # s2 has 3.5 left and s3 has 9. Together they draw 1.25.
    assert (replanned.lifetime, replanned.status) == (pytest.approx(10 - rounds), "optimal")
    assert wsnlife.verify(TRIO, replanned, bound=True).upper_bound == pytest.approx(10 - rounds)


def test_it_keeps_the_rounds_and_the_conditions_of_the_result():
    linked = TRIO.with_conditions(radio_range=2, bases=[(-1, 0), (3, 0)])
    replanned = replan(TRIO, in_order(linked, (4, 6, 10), rounds=True, round_length=2), 5)
    assert (replanned.time_model, replanned.round_length, replanned.lifetime) == ("rounds", 2, 14)
    assert all(slot.routes for slot in replanned.schedule)


def test_the_reserve_stays_a_share_of_the_full_battery():
    first = in_order(TRIO.with_conditions(reserve=0.5), (2, 3, 5))
    second = replan(TRIO, first, 3)
    assert second.lifetime == pytest.approx(7)
    assert replan(TRIO, second, 1).lifetime == pytest.approx(6)
    assert replan(TRIO, second, 0, batteries={"s3": 6}).lifetime == pytest.approx(2 + 1)


def test_a_failure_is_remembered_by_the_next_plan():
    second = replan(TRIO, in_order(TRIO, (4, 6, 10)), 1, failed="s3")
    third = replan(TRIO, second, 2)
    assert third.lifetime == pytest.approx(7)
    assert all("s3" not in slot.active for slot in third.schedule)


def test_a_failed_sensor_takes_its_links_with_it():
    linked = TRIO.with_conditions(links=[("s1", "base"), ("s2", "base"), ("s3", "s2")])
    replanned = replan(linked, wsnlife.solve(linked), 0, failed="s2")
    assert replanned.lifetime == 4
    wsnlife.verify(linked, replanned)


def test_with_no_time_the_rest_of_the_old_schedule_is_kept():
    instance = wsnlife.generate("cardei-p6", 1)
    result = wsnlife.solve(instance)
    replanned = replan(instance, result, result.lifetime / 3, time_limit=0)
    assert replanned.lifetime == pytest.approx(result.lifetime * 2 / 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"at": -1}, "--at must not be negative"),
        ({"at": 21}, "the schedule ends at 20"),
        ({"at": "3d"}, "--at is in d"),
        ({"failed": "s4"}, "--failed: there is no sensor s4"),
        ({"failed": ["s1", "s2", "s3"]}, "leaves no sensor"),
        ({"batteries": {"t1": 1}}, "--batteries: there is no sensor t1"),
        ({"batteries": {"s1": -1}}, "the charge of s1 must not be negative"),
        ({"batteries": {"s1": "5mAh"}}, "the batteries have no unit"),
    ],
)
def test_wrong_input_is_named(options, message):
    with pytest.raises(wsnlife.InputError, match=message):
        replan(TRIO, in_order(TRIO, (4, 6, 10)), **{"at": 1, **options})


def test_the_commands_combine_with_units(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    motes = Instance.from_positions(
        [(0, 0), (1, 0), (2, 0)], [(1, 1)], ranges=[2], powers="10mA", batteries="2400mAh"
    )
    wsnlife.write(motes, "net.json")
    wsnlife.write(in_order(motes, (240, 240, 240)), "first.json")
    (tmp_path / "charges.csv").write_text("id,battery (Ah)\ns1,0.1\n")
    options = ["--at", "15d", "--failed", "s3", "--batteries", "charges.csv"]
    ran = run("replan", "net.json", "first.json", *options, "--json", "-o", "second.json")
    assert ran.json["lifetime"] == pytest.approx(10 + 120)
    assert run("verify", "net.json", "second.json").status == 0
    assert run("replan", "net.json", "first.json", *options, "-o", "charges.csv").status == 2

import json

import highspy
import pytest

import wsnlife
from wsnlife import Instance, Slot
from wsnlife.core.verifier import verify_schedule
from wsnlife.formats.native.schedules import read_schedule

LINE = Instance.from_positions(
    [(0, 0), (10, 0)],
    [(1, 0), (9, 0)],
    ranges=[2, 10],
    powers=[1, 2],
    batteries=[2, 3],
    sensor_ids=["=a", "007"],
)
SCHEDULE = (Slot(0.1, {"=a": 1, "007": 1}), Slot(0.2, {"=a": 1, "007": 2}), Slot(0.5, {"007": 2}))
TIMETABLE = "sensor,start,end,level,range\n'=a,0,0.3,1,2\n007,0,0.1,1,2\n007,0.1,0.8,2,10\n"
# Any two of the three sensors make a cover: 4.5 in continuous time, and 4 whole rounds.
TRIANGLE = Instance.from_coverage([[1, 1, 0], [0, 1, 1], [1, 0, 1]], batteries=3)


def optimum(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def test_a_timetable_joins_a_sensors_slots_at_one_level(tmp_path):
    wsnlife.export(LINE, path := tmp_path / "plan.csv", SCHEDULE)
    assert path.read_text() == TIMETABLE


@pytest.mark.parametrize(
    "text",
    [
        TIMETABLE,
        TIMETABLE.replace(",", ";").replace(".", ","),
        "Node\tFrom\tTo\tRange\n007\t5.1\t5.8\t10\n=a\t5\t5.3\t2\n007\t5\t5.1\t2\n",
        TIMETABLE.replace("0,0.1,1", "0,0.10000000000000002,1"),
        json.dumps([slot.to_dict() for slot in SCHEDULE]),
        json.dumps({"tool": "mine", "schedule": [slot.to_dict() for slot in SCHEDULE]}),
    ],
)
def test_another_tools_schedule_is_read(saved, text):
    schedule = read_schedule(saved(text), LINE)
    assert [slot.active for slot in schedule] == [slot.active for slot in SCHEDULE]
    assert [slot.duration for slot in schedule] == pytest.approx([0.1, 0.2, 0.5], rel=1e-12)


def test_a_short_slot_late_in_a_long_schedule_keeps_its_length(tmp_path):
    instance = Instance.from_coverage([[1], [1]], batteries=[1e9 / 3, 1e-3 / 7])
    schedule = tuple(Slot(sensor.battery, {sensor.id: 1}) for sensor in instance.sensors)
    wsnlife.export(instance, path := tmp_path / "plan.csv", schedule)
    assert read_schedule(path, instance)[1].duration == pytest.approx(1e-3 / 7, rel=1e-14, abs=0)


def test_a_pause_in_a_timetable_fails_verification(saved):
    schedule = read_schedule(saved(TIMETABLE + "007,0.9,1,2,10\n"), LINE)
    with pytest.raises(wsnlife.VerificationError, match="slot 4: target t1 is not watched"):
        verify_schedule(LINE, schedule)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TIMETABLE + "7,1,2,1,2\n", "line 5: there is no sensor '7'"),
        (TIMETABLE + "007,0.7,2,1,2\n", "line 5: two rows of sensor 007 overlap"),
        (TIMETABLE + "007,2,1,1,2\n", "line 5: sensor 007: it ends at 1, before its start 2"),
        (TIMETABLE + "007,1,2,1,10\n", "line 5: sensor 007: level 1 has the range 2, not 10"),
        (TIMETABLE + "007,1,2,,\n", "line 5: sensor 007: needs a level, or the range of one"),
        ("x,y\n1,2\n", "neither JSON nor a timetable"),
        ('[{"duration": 1, "activ": {}}]', "slot 1: unknown key 'activ': did you mean 'active'"),
        ('[{"duration": 1, "active": {"007": 1, "007": 2}}]', "the key '007' is given twice"),
        ('[{"duration": 1, "active": {"007": true}}]', "slot 1: active: 007 must be a whole"),
    ],
)
def test_a_fault_is_named(saved, text, message):
    with pytest.raises(wsnlife.InputError, match=rf"input\.txt: .*{message}"):
        read_schedule(saved(text), LINE)


def test_an_invalid_schedule_is_not_exported(tmp_path):
    with pytest.raises(wsnlife.VerificationError, match="007 runs out"):
        wsnlife.export(LINE, tmp_path / "plan.csv", (Slot(2, {"007": 2}),))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize(("flags", "lifetime"), [([], 4.5), (["--rounds"], 4)])
def test_highs_reads_both_programs_back_to_the_optimum(run, tmp_path, suffix, flags, lifetime):
    network, result = tmp_path / "network.json", tmp_path / "result.json"
    wsnlife.write(TRIANGLE, network)
    wsnlife.write(wsnlife.solve(TRIANGLE, "packing-lp", rounds=bool(flags)), result)
    program, master = tmp_path / f"program.{suffix}", tmp_path / f"master.{suffix}"
    assert run("export", network, "-o", program, *flags).status == 0
    assert run("export", network, result, "-o", master).status == 0
    assert [optimum(program), optimum(master)] == pytest.approx([lifetime, lifetime])


def test_an_exported_timetable_verifies(run, samples, saved):
    network = samples / "instance-v1.json"
    ran = run("export", network, samples / "result-v1.json", "--as", "timetable")
    rows = ["007,0,1.5,0,,base", "Süd-1,0,1.5,1,20,007", "s3,0,1.5,1,5,Süd-1"]
    assert ran.out.splitlines() == ["sensor,start,end,level,range,next_hop", *rows]
    assert run("verify", network, saved(ran.out)).status == 0


@pytest.mark.parametrize(
    ("flags", "message"), [([], "give --as"), (["--as", "timetable"], "needs a result")]
)
def test_export_says_what_it_lacks(run, samples, flags, message):
    ran = run("export", samples / "instance-v1.json", *flags)
    assert ran.status == 2
    assert message in ran.err

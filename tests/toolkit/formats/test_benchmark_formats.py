import json

import pytest

from wsnlife import Level

ZONES = "4\n3\n6 3 2.5 0\n1 2\n2 3\n3\n1 3\n"
ORLIB = " 3 4\n 1 1 2 2\n 2\n 1 4\n 2\n 1 2\n 3 2 3\n 4\n"
LISTS = "# three targets\nt1 s1 s4\nt2 s1 s2  # the gate\nt3 s2 s3 s4\n"
MATRIX = "1 1 0\n0 1 1\n0 0 1\n1 0 1\n"
WATCHED = {"s1": ("t1", "t2"), "s2": ("t2", "t3"), "s3": ("t3",), "s4": ("t1", "t3")}


def watched(instance):
    assert {sensor.levels for sensor in instance.sensors} == {(Level(power=1),)}
    return {sensor.id: sensor.covers[0] for sensor in instance.sensors}


def batteries(instance):
    return [sensor.battery for sensor in instance.sensors]


def neo(sensor, **fields):
    points = [{"x": 3, "y": 4, "critical": True}]
    return json.dumps({"sensors": [{"x": 1, "y": 2, **sensor}], "points": points, **fields})


@pytest.mark.parametrize(
    "text",
    [
        ZONES,
        ZONES.replace("\n", " \r\n\r\n"),
        ORLIB,
        " ".join(ORLIB.split()),
        LISTS,
        MATRIX,
        MATRIX.replace(" ", ";"),
        MATRIX.replace("0", "0.000e+00").replace("1", "1.000e+00"),
        "Coverage of the yard\nSensor,t1,t2,t3\ns1,1,1,0\ns2,0,1,1\ns3,0,0,1\ns4,1,0,1\n",
        "t1 t2 t3\ns1 1 1 0\ns2 0 1 1\ns3 0 0 1\ns4 1 0 1\n",
        "target,s1,s2,s3,s4\nt1,1,0,0,1\nt2,1,1,0,0\nt3,0,1,1,1\n",
        ",s1,s2,s3,s4\nt1,TRUE,0,0,1\nt2,1,1,False,0\nt3,0,1,1,1\n",
    ],
)
def test_each_format_is_recognised_and_gives_the_same_coverage(read, text):
    assert watched(read(text)) == WATCHED


def test_batteries(read):
    assert batteries(read(ZONES)) == [6, 3, 2.5, 0]
    for text in (ORLIB, LISTS, MATRIX):
        assert batteries(read(text)) == [1] * 4
        assert batteries(read(text, battery=7)) == [7] * 4
    assert batteries(read("id;battery;a;b\n007;2,5;1;0\n008;30;1;1\n")) == [2.5, 30]


def test_a_blank_line_that_makes_up_the_count_is_a_sensor_with_no_zones(read):
    assert watched(read("3\n1\n1 2 3\n1\n\n1\n")) == {"s1": ("t1",), "s2": (), "s3": ("t1",)}


def test_targets_may_be_numbered(read):
    assert watched(read("1 4 5 6\n2 6\n")) == {"4": ("1",), "5": ("1",), "6": ("1", "2")}


def test_a_bare_matrix_says_which_way_it_is_read(read, caplog):
    assert watched(read("1 0 0 1\n1 1 0 0\n0 1 1 1\n", format="matrix-by-target")) == WATCHED
    assert watched(read(MATRIX, format="matrix")) == WATCHED
    assert not caplog.text
    read(MATRIX)
    assert "4 rows are read as sensors" in caplog.text


@pytest.mark.parametrize(
    ("text", "first", "second"),
    [("1\n1\n1\n1\n", "zones", "matrix"), ("a 0 1\nb 1 0\n", "matrix", "target-lists")],
)
def test_two_possible_formats_need_a_choice(read, refusal, text, first, second):
    assert refusal(text) == f"this could be {first} or {second}: give --format"
    assert read(text, format=first) != read(text, format=second)


def test_a_damaged_matrix_does_not_pass_for_target_lists(refusal):
    assert "give --format" in refusal("a 0 1\nb 1 0\nc 0 1\nd 1 7\n")


def test_neo_version_1_has_fixed_batteries_and_powers(read):
    instance = read(neo({"range": 41}, version=1))
    (sensor,), (target,) = instance.sensors, instance.targets
    assert (sensor.id, sensor.x, sensor.y, sensor.battery) == ("s1", 1, 2, 500)
    assert sensor.levels == (Level(range=41, power=11.2),)
    assert (target.id, target.x, target.y, target.demand) == ("t1", 3, 4, 1)


def test_neo_version_2_calls_the_battery_power(read):
    levels = [{"power": 2, "range": 5}, {"power": 3, "range": 9}]
    (sensor,) = read(neo({"power": 40}, version=2, levels=levels)).sensors
    assert (sensor.battery, sensor.levels) == (40, tuple(Level(**level) for level in levels))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2000000000\n3\n1\n", "line 1: 2,000,000,000 sensors are past the limit"),
        ("1\n2000000000\n1\n1\n", "line 2: 2,000,000,000 zones are past the limit"),
        ("5 2000000000\n", "line 1: 2,000,000,000 columns (sensors) are past the limit"),
        (ZONES[:-4], "line 6: the file is cut off: it lists the zones of 3 of its 4 sensors"),
        (ZONES + "2\n", "line 8: one line too many for 4 sensors"),
        (ZONES.replace(" 0", ""), "line 3: there are 3 lifetimes for 4 sensors"),
        (ZONES.replace("2.5", "-2"), "line 3: sensor s3: lifetime must not be negative"),
        (ZONES.replace("2.5", "nan"), "line 3: sensor s3: lifetime must be a number, not 'nan'"),
        (ZONES.replace("2 3", "2 4"), "line 5: sensor s2: zone 4 is not among the zones 1 to 3"),
        (ZONES.replace("2 3", "2 2"), "line 5: sensor s2: zone 2 is listed twice"),
        (ORLIB[:-3], "line 7: the file is cut off before a column of row 3"),
        (ORLIB + "1\n", "line 9: there is more after the last of the 3 rows"),
        (ORLIB.replace("1 4", "0 4"), "line 4: row 1: column 0 is not among the columns 1 to 4"),
        (LISTS + "t1 s2\n", "line 5: target t1 is also on line 2"),
        (LISTS + "t4 s2 s2\n", "line 5: target t4: sensor s2 is listed twice"),
        (MATRIX + "1 2 0\n", "line 5: column 2 must be 0 or 1, not '2'"),
        ("1 2 0\n" + MATRIX, "line 1: column 2 must be 0 or 1, not '2'"),
        (MATRIX + "1 0\n", "line 5: line 1 has 3 cells, and this one 2"),
        ("sensor,a,b\ns1,1,0\ns1,0,1\n", "line 3: sensor s1: id is used twice"),
        (neo({"range": 40}, version=1), "sensor s1: range 40 is not one of neO's"),
        (neo({"range": 41}, version=3), "version 3 is newer"),
        (neo({"power": 41}, version=2), "levels is missing"),
        ("Dear reader,\nthis is a letter.\n", "the format is not recognised"),
        (" \n", "the file is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "this is not a text file"),
        (b"\x1f\x8b\x08\x00", "this is a gzip archive"),
    ],
)
def test_a_fault_is_named(refusal, text, message):
    assert refusal(text).startswith(message)


def test_an_option_that_would_do_nothing_is_refused(refusal):
    assert refusal(ZONES, battery=2).startswith("--battery does not apply to the zones format")
    assert refusal(ORLIB, ranges=[2]).startswith("--ranges does not apply to the orlib format")
    assert refusal(ZONES, format="zone").startswith("there is no input format 'zone', only")

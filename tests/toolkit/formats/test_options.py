"""Units, conditions and shapes, as options and as columns."""

import json

import pint
import pytest

import wsnlife
from wsnlife import Level

OWN = {"targets": "sensors", "ranges": 20}
YARD = "id,x,y\na,0,0\nb,10,0\nc,0,10\nd,10,10\n"


@pytest.mark.parametrize(
    ("headings", "cells", "options", "lasts", "time_unit"),
    [
        ("Battery (mAh),Current (mA)", "2400,20", {}, 120, "h"),
        ("BATTERY [MAH],POWER (MW)", "2400,60", {"voltage": 3}, 120, "h"),
        ("Battery (J),Power (mW)", "27000,60", {}, 450_000, "s"),
        ("capacity_Ah,active_uA", "2.4,20000", {}, 120, "h"),
        ("energy in kJ,powerW", "27,0.06", {}, 450_000, "s"),
        ("Battery (M Ah),Current U A", "2400,20000", {}, 120, "h"),
        ("Battery\uff08mAh\uff09,Active\uff08µA\uff09", "2400,20000", {}, 120, "h"),
        ("Energy Mwh,Power Mw", "2400,20", {}, 120, "h"),
        ("capacity_mAh", "900", {"powers": "9mA"}, 100, "h"),
        ("capacity_mAh", "900", {"battery": 1}, 900, None),
        ("Battery (Ah)", "", {"battery": "900mAh", "powers": ["9mA"]}, 100, "h"),
        ("note", "none", {"battery": "2400mAh", "powers": "20mA"}, 120, "h"),
        ("Battery (days),power", "30,2", {}, 15, "d"),
        ("battery,power", "30,2", {}, 15, None),
    ],
)
def test_units_of_batteries_and_powers(read, headings, cells, options, lasts, time_unit):
    instance = read(f"id,x,y,{headings}\na,0,0,{cells}\n", **OWN, **options)
    (sensor,) = instance.sensors
    assert (sensor.battery / sensor.levels[0].power, instance.time_unit) == (lasts, time_unit)


@pytest.mark.parametrize(
    ("headings", "options", "words"),
    [
        ("Battery (mAh),Power (mW)", {}, ["'Battery (mAh)' is in mAh", "in mW", "--voltage"]),
        ("Battery (V),power", {}, ["is in V", "mAh or J"]),
        ("battery,Power (dBm)", {}, ["is in dBm", "mA or mW"]),
        ("battery,power", {"sleep_power": "1uA"}, ["is in uA", "powers have no unit"]),
        ("battery,power", {"ranges": "5mA"}, ["--ranges takes a unit of length", "mA"]),
    ],
)
def test_a_mismatch_names_both(refusal, headings, options, words):
    message = refusal(f"x,y,{headings}\n0,0,9,2\n", **OWN | options)
    assert [word for word in words if word not in message] == []


def test_a_unit_on_one_side_is_announced(read, caplog):
    assert read("x,y,Battery (mAh)\n0,0,9\n", **OWN).time_unit is None
    assert "is in mAh, but no unit is given for --powers" in caplog.text


@pytest.mark.parametrize(
    ("text", "ranges", "reach"),
    [
        ("lat,lon,Range (km)\n1,2,2\n", None, 2000),
        ("lat,lon,radius_ft\n1,2,100\n", None, 30.48),
        ("lat,lon\n1,2\n", pint.Quantity([2], "km"), 2000),
        ("x_km,y_km\n1,2\n", "500m", 0.5),
        ("X (km),Y (km)\n1,2\n", 3, 3),
        ("x,y\n1,2\n", "2km", 2000),
    ],
)
def test_ranges_are_in_the_unit_of_the_coordinates(read, text, ranges, reach):
    assert read(text, targets="sensors", ranges=ranges).sensors[0].levels[0].range == reach


def test_every_length_is_converted(read, saved):
    targets = saved("x (m),y (m),z (cm)\n1500,2000,300\n", "targets.csv")
    text = "x (km),y (km)\n1,2\n2,2\n"
    instance = read(text, targets=targets, ranges=1, radio_range="250m")
    (target,) = instance.targets
    assert (target.x, target.y, target.z, instance.radio.range) == (1.5, 2, 0.003, 0.25)
    assert len(read(text, targets="grid:500m", ranges=1).targets) == 3


def test_a_matrix_and_lists_take_units(read):
    instance = read("sensor,Capacity (Ah),Current (mA),a\ns1,2,10,1\ns2,1,20,1\n")
    assert [(s.battery, s.levels[0].power) for s in instance.sensors] == [(2000, 10), (1000, 20)]
    assert (len(instance.targets), instance.time_unit) == (1, "h")
    assert read("t1 s1 s2\n", battery="1Ah", powers="4mA").sensors[0].battery == 1000


def test_columns_of_conditions(read):
    text = (
        "kind,x,y,z,Sleep (uA),max_awake,max_watch\n"
        "sensor,0,0,1,7,2,\nsensor,1,0,1,,,\ntarget,0,1,1,,,3\ngateway,5,5,9,,,\nsink,6,6,,,,\n"
    )
    supplies = {"battery": "1Ah", "powers": "2mA", "sleep_power": "5uA"}
    instance = read(text, ranges=9, radio_range=20, max_awake=4, **supplies)
    assert list(instance.sleep_powers) == [0.007, 0.005]
    assert list(instance.awake_limits) == [2, 4]
    assert instance.targets[0].max_watch == 3
    assert instance.radio.base_positions == ((5, 5, 9), (6, 6))


def test_the_command_line_gives_what_read_gives(run, saved, read):
    options = (
        "--targets sensors --ranges 10m,0.02km --powers 20mA,35mA --battery 7.2Wh --voltage 3 "
        "--sleep-power 15uW --reserve 0.1 --radio-range 15m --relay-power 9mA --base 0,5 "
        "--base 10,5 --max-awake 3 --max-watch 2 --angle 90 --directions 4"
    )
    converted = read(run("convert", saved(YARD), *options.split()).out)
    assert converted == read(
        YARD,
        targets="sensors",
        ranges=[10, 20],
        powers=["20mA", "35mA"],
        battery="2400mAh",
        sleep_power="0.005mA",
        reserve=0.1,
        radio_range=15,
        relay_power="9mA",
        bases=[(0, 5), (10, 5)],
        max_awake=3,
        max_watch=2,
        angle=90,
        directions=4,
    )
    assert (converted.sleep_power, len(converted.sensors[0].levels)) == (0.005, 8)


def test_max_watch_applies_to_the_critical_points_of_neo(read):
    points = [{"x": 1, "y": 1, "critical": flag} for flag in (True, False)]
    text = json.dumps({"version": 1, "sensors": [{"x": 1, "y": 2, "range": 7}], "points": points})
    assert [target.max_watch for target in read(text, max_watch=2).targets] == [2, None]


def test_sensors_with_their_own_directions(read, refusal, caplog):
    text = "x,y,direction,fov\n0,0,90,60\n1,0,-45,\n2,0,,\n"
    sectors = [
        (s.levels[0].direction, s.levels[0].angle) for s in read(text, angle=30, **OWN).sensors
    ]
    assert [(d and d % 360, a) for d, a in sectors] == [(90, 60), (315, 30), (None, None)]
    assert "own directions" in refusal(text, angle=30, directions=4, **OWN)
    assert read("x,y,direction\n0,0,90\n", **OWN).sensors[0].levels == (Level(range=20, power=1),)
    assert "'direction' counts only with --angle" in caplog.text


def test_free_ranges(read, refusal, run, saved):
    text = "kind,x,y\nsensor,0,0\ntarget,3,4\n"
    options = {"ranges": "any:1:0.01km", "energy": "quadratic"}
    assert read(text, **options).sensors[0].levels[-1] == Level(range=5, power=0.25)
    converted = run("convert", saved(text), "--ranges", 7).out
    assert read(converted, **options).sensors[0].levels[-1] == Level(range=5, power=0.25)
    assert "any:MIN:MAX" in refusal(text, ranges="any:5", energy="linear")
    assert "--column range=" in refusal("x,y,range\n0,0,3\n", targets="sensors", **options)
    assert "not --powers" in refusal(text, ranges="any:1:5", powers=2)


SQUARE = [[0, 0], [10, 0], [10, 10], [0, 10], [0, 0]]
HOLE = [[4, 4], [6, 4], [6, 6], [4, 6], [4, 4]]


@pytest.mark.parametrize(
    ("polygon", "is_watched"),
    [
        (json.dumps({"type": "Polygon", "coordinates": [SQUARE, HOLE]}), True),
        (json.dumps({"type": "MultiPolygon", "coordinates": [[SQUARE]]}), False),
        ("POLYGON ((0 0, 10 0, 10 10, 0 10, 0 0), (4 4, 6 4, 6 6, 4 6, 4 4))", True),
        ("x,y\n0,0\n10,0\n0,5\n", True),
        ("0 0\n10 0\n10 10\n0 10\n", False),
    ],
)
def test_an_area_from_a_file(read, saved, caplog, polygon, is_watched):
    # The corners reach all but the middle of the yard.
    instance = read(YARD, targets=f"area:{saved(polygon, 'field')}", ranges=7)
    assert instance.outline
    assert ("no sensor reaches" not in caplog.text) == is_watched


def test_an_area_by_its_corners_and_what_is_refused(read, refusal, saved, caplog):
    assert read(YARD, targets="area", ranges=8) == read(YARD, targets="area:0,0,10,10", ranges=8)
    read(YARD, targets="area", ranges=7, drop_unreachable=True)
    assert "left out" in caplog.text
    assert "grid" in refusal(YARD, targets="area", ranges=8, coverage_fraction=0.5)
    assert "area:X0,Y0,X1,Y1" in refusal(YARD, targets="area:0,0,10", ranges=8)
    for polygon, fault in [
        ("0 0\n10 10\n10 0\n0 10\n", "not valid: self-intersection"),
        ("lat,lon\n0,0\n1,0\n1,1\n", "both be on a plane"),
        ('{"type": "Point", "coordinates": [1, 2]}', "there is no polygon"),
    ]:
        with pytest.raises(wsnlife.InputError, match=f"field: .*{fault}"):
            read(YARD, targets=f"area:{saved(polygon, 'field')}", ranges=8)


def test_the_corners_of_an_area_are_converted(read, saved):
    field = saved("x_m,y_m\n0,0\n1000,0\n0,1000\n", "field")
    (outline,) = read("x_km,y_km\n0,0\n", targets=f"area:{field}", ranges=2).outline
    assert set(outline) == {(0, 0), (1, 0), (0, 1)}


def test_the_output_may_not_replace_the_area(run, saved):
    field = saved("0 0\n10 0\n10 10\n", "field")
    ran = run("convert", saved(YARD), "--ranges", 9, "--targets", f"area:{field}", "-o", field)
    assert (ran.status, field.read_text()) == (2, "0 0\n10 0\n10 10\n")

import math

import pytest

import wsnlife
from support.workbooks import book_of, bytes_of
from wsnlife import Instance, Level
from wsnlife.covers.flatten import flatten

TABLE = (
    "id,kind,x,y,battery\n007,sensor,10.5,20,1200\nSüd-1,sensor,30,-20.25,3.5\nt1,target,12,25,\n"
)
SEMICOLONS = TABLE.replace(",", ";").replace(".", ",")
EXPECTED = Instance.from_positions(
    [(10.5, 20), (30, -20.25)],
    [(12, 25)],
    ranges=[10],
    batteries=[1200, 3.5],
    sensor_ids=["007", "Süd-1"],
    name="input",
)
OWN_SITES = {"targets": "sensors", "ranges": [10], "battery": 1}


def workbook(**sheets):
    book = book_of(**sheets)
    for sheet in book:
        for (cell,) in sheet.iter_rows(max_col=1):
            cell.number_format = "000"
    return bytes_of(book)


def places(nodes):
    return [(node.id, node.x, node.y) for node in nodes]


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        *(TABLE.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        TABLE.replace("\n", "\r\n"),
        TABLE.replace("\n", "\r"),
        TABLE.replace(",", "\t"),
        TABLE.replace(",", " , "),
        TABLE.replace(",\n", ",0\n").replace(",", "   "),
        TABLE.replace("-20", "−20"),
        TABLE.replace("1200", '"1,200.0"'),
        TABLE.replace("\n", "\n,,,,\n\n"),
        TABLE.replace("\n", "\n# a remark, in passing\n"),
        TABLE.replace("id,kind,x,y,battery", "Node ID,TYPE,X (m),y_coord,Battery [J]"),
        TABLE.replace("sensor", "Sensor").replace("target", "POI"),
        "Survey of 3 May, north field\n\n" + TABLE,
        "[draft]\n" + TABLE,
        "".join(f",{line}\n" for line in TABLE.splitlines()),
        SEMICOLONS,
        SEMICOLONS.replace("1200", "1.200"),
        SEMICOLONS.replace("1200", "1\u00a0200"),
        "sep=;\n" + SEMICOLONS,
    ],
)
def test_an_ordinary_file_gives_the_same_as_a_clean_one(read, content):
    assert read(content, ranges=[10]) == EXPECTED


@pytest.mark.parametrize(("name", "page"), [("µ1", "cp1252"), ("Датчик двери", "cp1251")])
def test_common_code_pages_are_told_apart(read, name, page):
    assert read(TABLE.replace("Süd-1", name).encode(page), ranges=[10]).sensors[1].id == name


def test_a_guessed_code_page_is_announced_and_can_be_named(read, caplog):
    data = TABLE.replace("Süd", "Łódź").encode("cp1250")
    assert read(data, ranges=[10], encoding="cp1250").sensors[1].id == "Łódź-1"
    assert not caplog.text
    read(data, ranges=[10])
    assert "line 3 is not UTF-8" in caplog.text


def test_a_workbook_with_a_sheet_for_each_kind(read):
    sensors = [["North field"], [], ["ID", "X", "Y", "Battery"], [7, 10.5, 20, 1200]]
    sensors.append(["Süd-1", 30, "-20,25", 3.5])
    data = workbook(Notes=[["none"]], Sensors=sensors, Targets=[["x", "y"], [12, 25]])
    assert read(data, ranges=[10]) == EXPECTED


def test_a_workbook_with_two_tables_needs_a_choice(read, refusal):
    data = workbook(May=[["x", "y"], [1, 2]], June=[["x", "y"], [3, 4]])
    assert refusal(data, **OWN_SITES) == "choose one of the sheets May, June with --sheet"
    assert places(read(data, sheet="june", **OWN_SITES).sensors) == [("s1", 3, 4)]
    assert refusal(data[:-40], **OWN_SITES).startswith("the workbook is damaged or cut off")


def test_a_workbook_may_hold_a_matrix(read):
    instance = read(workbook(Sheet=[["sensor", "a", "b"], ["s1", 0, 1]]))
    assert instance.sensors[0].covers == (("b",),)


def test_two_files_from_the_command_line(run, saved):
    sensors = saved("name;Ost;Nord\nA;0;0\nB;1,5;2\n", "sensors.csv")
    targets = saved("x y demand\n3 4 2\n", "targets.txt")
    options = "--ranges 10,20 --energy quadratic --battery 10 --column x=Ost --column y=nord"
    ran = run("convert", sensors, "--targets", targets, *options.split())
    assert (ran.status, ran.err) == (0, "")
    assert ran.json["levels"] == [{"range": 10, "power": 0.25}, {"range": 20, "power": 1}]
    assert ran.json["sensors"][1] == {"id": "B", "x": 1.5, "y": 2, "battery": 10}
    assert ran.json["targets"] == [{"id": "t1", "x": 3, "y": 4, "demand": 2}]


def test_a_fault_among_the_targets_names_their_file(read, saved):
    targets = saved("x,y\n1,oops\n", "targets.csv")
    with pytest.raises(wsnlife.InputError) as caught:
        read("x,y\n1,2\n", targets=targets, ranges=[1])
    assert str(caught.value) == f"{targets}: line 2: target t1: y must be a number, not 'oops'"


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("1 21.5 23\n2 24.5 20\n", {}, [("1", 21.5, 23), ("2", 24.5, 20)]),
        ("Gate 4\t1\t2\n", {}, [("Gate 4", 1, 2)]),
        ("id\tx\ty\nGate 4\t1\t2\n", {}, [("Gate 4", 1, 2)]),
        ("x,y,note\n1,2\n3,4,far\n", {}, [("s1", 1, 2), ("s2", 3, 4)]),
        ("1,2\n3,4\n", {}, [("s1", 1, 2), ("s2", 3, 4)]),
        ("# x y\n1 2\n", {}, [("s1", 1, 2)]),
        ("0.5 1 2 9\n", {"columns": {"x": 2, "y": 3}}, [("s1", 1, 2)]),
        ('id,note,type,x,y\n#1,"a, b",PIR,1,2\n', {}, [("#1", 1, 2)]),
        ("x;y\n1,250;2\n", {"decimal": "comma"}, [("s1", 1.25, 2)]),
        ("x;y\n1,250;2\n", {"decimal": "point"}, [("s1", 1250, 2)]),
        ("x,y,lat,lon\n1,2,3,4\n", {"columns": {"lat": "lat"}}, [("s1", 4, 3)]),
        ("x,y,batery\n1,2,3\n", {"columns": {"battery": ""}}, [("s1", 1, 2)]),
    ],
)
def test_other_layouts(read, text, options, expected):
    instance = read(text, **OWN_SITES, **options)
    assert places(instance.sensors) == places(instance.targets) == expected


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("x,y\n0,0\n", {"ranges": [5, 20]}, [[(5, 0.25), (20, 1)]]),
        ("x,y\n0,0\n", {"ranges": [5, 20], "powers": [3, 4]}, [[(5, 3), (20, 4)]]),
        ("x,y,range\n0,0,5\n0,0,10\n", {}, [[(5, 1)], [(10, 1)]]),
        ("x,y,range\n0,0,5\n0,0,10\n", {"energy": "quadratic"}, [[(5, 0.25)], [(10, 1)]]),
        ("x,y,radius,power\n0,0,5,7\n0,0,,2\n", {"ranges": 9}, [[(5, 7)], [(9, 2)]]),
    ],
)
def test_levels(read, text, options, expected):
    sensors = read(text, targets="sensors", **options).sensors
    for sensor, levels in zip(sensors, expected, strict=True):
        assert sensor.levels == tuple(Level(range=r, power=p) for r, p in levels)


def test_every_default_is_announced(read, caplog):
    read("1 2\n", targets="sensors", ranges=[1, 2])
    for words in ("read as x, y", "every battery is 1", "power is linear"):
        assert words in caplog.text


def test_latitude_and_longitude_give_metres(read):
    # At 60° north, a degree of longitude is half of the 111,195 m that it is at the equator.
    text = "kind,lat,lon\nsensor,60,10\ntarget,60,10.01\n"
    assert len(flatten(read(text, ranges=[557])).targets) == 1
    assert len(flatten(read(text, ranges=[555])).targets) == 0


def test_a_grid_is_centred_on_the_sensors(read):
    targets = read("x,y\n0,0\n24,10\n", targets="grid:10", ranges=[1]).targets
    assert [(t.x, t.y) for t in targets] == [(x, y) for y in (0, 10) for x in (2, 12, 22)]


def test_a_grid_on_the_globe_is_in_metres_and_crosses_the_date_line(read):
    targets = read("lat,lon\n60,179.99\n60,-179.99\n", targets="grid:500", ranges=[1]).targets
    step = math.degrees(500 / 6_371_008.8) * 2
    assert [t.x for t in targets] == pytest.approx([180 - step, 180, step - 180])


def test_a_base_row_joins_the_radio(run, saved):
    path = saved(TABLE + "gate,sink,1,2,\n")
    ran = run("convert", path, "--ranges", 10, "--radio-range", 30, "--relay-power", 0.5)
    assert ran.json["radio"] == {"range": 30, "relay_power": 0.5, "base": {"x": 1, "y": 2}}
    assert "the base counts only with --radio-range" in run("convert", path, "--ranges", 10).err


def test_conditions_apply_to_any_input(run, saved, read):
    options = ["--demand", 2, "--coverage-fraction", 0.5, "--radio-range", 9, "--base", "-1,2"]
    converted = read(run("convert", saved(TABLE), "--ranges", 10, *options).out)
    conditions = {"demand": 2, "coverage_fraction": 0.5, "radio_range": 9, "base": (-1, 2)}
    assert converted == EXPECTED.with_conditions(**conditions)
    ran = run("convert", saved("2\n1\n3 3\n1\n1\n"), "--radio-range", 9)
    assert ran.status == 2
    assert "input.txt: sensor s1: needs x and y, because the radio has a range" in ran.err


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (TABLE.replace("Süd-1", "007"), {}, "line 3: sensor 007: id is also on line 2"),
        (TABLE.replace("Süd-1", ""), {}, "line 3: the sensor's id is empty"),
        (TABLE.replace("30", "NaN"), {}, "line 3: sensor Süd-1: x must be a number, not 'NaN'"),
        (TABLE.replace("3.5", "-3"), {}, "line 3: sensor Süd-1: battery must not be negative"),
        (TABLE.replace("3.5", ""), {}, "line 3: sensor Süd-1: battery is empty"),
        (TABLE.replace("3.5", "3,5"), {}, "line 3: line 1 has 5 cells, and this one 6: quote"),
        (TABLE.replace("3.5", '"3,5"'), {}, "line 3: 3,5 has another decimal mark than 10.5"),
        (TABLE.replace("3.5", '"3.5'), {}, "line 3: a quote is never closed"),
        (TABLE.replace("target", "tagret"), {}, "line 4: the kind must be sensor, target or base"),
        (TABLE.replace("battery", "batery"), {}, "line 1: is 'batery' the battery?"),
        (TABLE.replace("kind", "x_pos"), {}, "line 1: both 'x' and 'x_pos' could be the x"),
        (TABLE.replace(",y,", ",why,"), {}, "line 1: no columns are called x and y"),
        (TABLE[:-5], {}, "line 4: line 1 has 5 cells, and this one 3: is the file cut off?"),
        (TABLE.encode() + b"\xfc,target,1,2,\n", {}, "line 5: this is not UTF-8, as the rest is"),
        (TABLE.encode("utf-16")[:-1], {}, "line 4: this is not utf-16 text, or it is cut off"),
        (TABLE, {"ranges": None}, "positions need sensing ranges"),
        (TABLE, {"ranges": [-1]}, "each of --ranges must be positive"),
        (TABLE, {"powers": [1, 2]}, "line 2: sensor 007: each range needs one power"),
        (TABLE, {"energy": "cubic"}, "--energy must be linear or quadratic"),
        (TABLE, {"targets": "sensors"}, "the table has its own targets"),
        (TABLE, {"columns": {"battery": "mAh"}}, "--column battery: there is no column 'mAh'"),
        (TABLE, {"columns": {"w": "y"}}, "--column: there is no field 'w'"),
        ("x,y\n1,2\n", {}, "positions need targets"),
        ("x;y\n1.250;2\n", {}, "line 2: 1.250 could be 1.250 or 1250: give --decimal"),
        ("x,y,lat,lon\n1,2,3,4\n", {}, "line 1: positions need either x and y or latitude"),
        ("lat,lon\n95,0\n", {}, "line 2: sensor s1: latitude 95, longitude 0 is not on the globe"),
        ("1.5 2 10\n3.5 4 10\n", {}, "line 1: no columns are called x and y"),
        ("x,y\n0,0\n1,1\n", {"targets": "grid"}, "--targets takes a spacing"),
        ("x,y\n0,0\n1,1\n", {"targets": "grid:1e-30"}, "over 1e18 targets on the grid are past"),
    ],
)
def test_a_fault_is_named(refusal, content, options, message):
    assert refusal(content, **{"ranges": [10], **options}).startswith(message)

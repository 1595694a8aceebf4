"""A workbook or GeoJSON past the limit is refused unparsed, and none within it is."""

import json

import pytest

import wsnlife
from support.workbooks import book_of
from wsnlife.formats import document
from wsnlife.formats.tables.sites import MOST

LIMIT = 20
OWN = {"ranges": [500], "battery": 1}


@pytest.fixture(autouse=True)
def low_limits(monkeypatch):
    monkeypatch.setitem(MOST, "sensor", LIMIT)
    monkeypatch.setitem(MOST, "target", LIMIT)


@pytest.fixture
def no_parsing(monkeypatch):
    for parser in ("parse_json", "parse_workbook"):
        monkeypatch.setattr(document, parser, lambda _: pytest.fail("it was parsed"))


def table(kinds):
    header = ["sensor", "x", "y", "kind"][: 4 if any(kinds) else 3]
    return [header, *([f"n{at}", at / 100, 1, kind] for at, kind in enumerate(kinds))]


def workbook(folder, **sheets):
    book_of(**sheets).save(folder / "sites.xlsx")
    return folder / "sites.xlsx"


def one_sheet(folder, kinds):
    return workbook(folder, Field=[["Survey of the field"], *table(kinds), *[["", ""]] * 5])


def geojson(folder, kinds):
    features = [
        {
            "type": "Feature",
            "properties": {"name": name, "kind": kind} if kind else {"name": name},
            "geometry": {"type": "Point", "coordinates": [x, y]},
        }
        for name, x, y, kind in table(kinds)[1:]
    ]
    path = folder / "sites.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


@pytest.mark.parametrize("write", [one_sheet, geojson])
def test_one_site_too_many_is_refused_unparsed(write, tmp_path, no_parsing):
    path, few = write(tmp_path, [None] * (LIMIT + 1)), tmp_path / "few.csv"
    few.write_text("x,y\n0,0\n")
    for file, targets in ((path, "sensors"), (few, path)):
        with pytest.raises(wsnlife.InputError, match=f"{path.name}: 21 .* past the limit of 20"):
            wsnlife.read(file, targets=targets, **OWN)


@pytest.mark.parametrize("write", [one_sheet, geojson])
def test_the_limit_itself_is_read(write, tmp_path):
    instance = wsnlife.read(write(tmp_path, [None] * LIMIT), targets="sensors", **OWN)
    assert len(instance.sensors) == LIMIT


@pytest.mark.parametrize("write", [one_sheet, geojson])
@pytest.mark.parametrize("words", [("sensor", "target"), ("S", "T"), (" Sensor node", "Point")])
def test_each_kind_has_a_limit_of_its_own(write, words, tmp_path):
    instance = wsnlife.read(write(tmp_path, words * LIMIT), **OWN)
    assert (len(instance.sensors), len(instance.targets)) == (LIMIT, LIMIT)


def test_a_long_sheet_counts_only_if_it_is_read(tmp_path, request):
    path = workbook(tmp_path, Sensors=table([None] * 3), Log=table([None] * 30))
    assert len(wsnlife.read(path, targets="sensors", **OWN).sensors) == 3
    request.getfixturevalue("no_parsing")
    with pytest.raises(wsnlife.InputError, match="30 rows of sheet Log are past the limit"):
        wsnlife.read(path, sheet="log", targets="sensors", **OWN)

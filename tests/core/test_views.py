"""Instances and results in a notebook."""

import sys

import pytest

import wsnlife
from wsnlife import Instance
from wsnlife.core.views import lifetime_words

PAIR = Instance.from_coverage([[1], [1]], batteries=[2, 1], sensor_ids=["<i>", "b&"], name="<img>")


def test_html_escapes_every_name():
    for html in PAIR._repr_html_(), wsnlife.solve(PAIR, "hef")._repr_html_():
        assert "&lt;img&gt;" in html
        assert "&lt;i&gt;, b&amp;" in html
        assert "<i" not in html


def test_html_stays_short():
    assert len(Instance.from_coverage([[1] * 99] * 99)._repr_html_()) < 1000


def test_a_result_as_a_frame():
    frame = wsnlife.solve(PAIR, "naive-greedy").to_frame()
    assert list(frame) == ["slot", "start", "end", "duration", "sensor", "level"]
    assert frame.groupby("sensor").duration.sum().to_dict() == {"<i>": 2, "b&": 1}
    assert (frame.start.min(), frame.end.max(), list(frame.slot)) == (0, 3, [1, 2])
    linked = PAIR.with_conditions(links=[(0, "base")])
    assert list(wsnlife.solve(linked, "packing-lp").to_frame().next_hop) == ["base"]


def test_a_frame_without_pandas_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"wsnlife\[pandas\]"):
        wsnlife.solve(PAIR, "hef").to_frame()


@pytest.mark.parametrize(
    ("time", "unit", "words"),
    [(2832, "h", "118 days (2832 h)"), (30, "h", "30 hours"), (6.5, None, "6.5"), (0, "s", "0 s")],
)
def test_a_lifetime_reads_as_people_say_it(time, unit, words):
    assert lifetime_words(time, unit) == words

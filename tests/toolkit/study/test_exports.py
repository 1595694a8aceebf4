import base64
import re
from html.parser import HTMLParser

import pytest
from markdown_it import MarkdownIt

import wsnlife
from support.pages import ROOT
from wsnlife.catalogue.sources import SOURCES
from wsnlife.study.exports import latex_text
from wsnlife.study.tables import Table

INSTANCE = "=1+1 <script>alert(1)</script>"
LABEL = r"@_a|b $\oops{ 50% *&* <b>"
TITLE = "</title><i>Süd"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.links = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def test_names_stay_text_in_every_file_and_the_report_stands_alone(solved, csv_rows, tmp_path):
    ids = {"sensor_ids": ["$a", r"\b$"], "target_ids": ["$_^$"], "name": INSTANCE}
    network = wsnlife.Instance.from_positions([(0, 0), (1, 0)], [(0, 1)], ranges=[2], **ids)
    methods = [{"name": "hef", "label": LABEL}, "tc"]
    wsnlife.bench(network, tmp_path, name=TITLE, methods=methods, grid={"demand": [1, 2]})

    first = csv_rows(tmp_path)[0]
    assert (first["instance"], first["method"]) == (f"'{INSTANCE} demand=1", f"'{LABEL}")

    markdown = MarkdownIt().enable("table").render((tmp_path / "summary.md").read_text("utf-8"))
    assert LABEL in Page(markdown).texts

    latex = (tmp_path / "summary.tex").read_text("utf-8")
    assert r"@\_a\textbar{}b \$\textbackslash{}oops\{ 50\% {*}\&{*} \textless{}b" in latex

    report = Page((tmp_path / "report.html").read_text("utf-8"))
    assert {TITLE, LABEL, f"{INSTANCE} demand=1", "unsupported"} <= set(report.texts)
    assert not report.tags & {"script", "b", "i", "link"}
    embedded = [
        base64.b64decode(url.removeprefix("data:image/png;base64,")) for url in report.links
    ]
    figures = [tmp_path / "figures" / name for name in ("lifetimes", "gaps", "profile", "example")]
    assert embedded == [figure.with_suffix(".png").read_bytes() for figure in figures]
    for pdf in (figure.with_suffix(".pdf").read_bytes() for figure in figures):
        assert pdf.startswith(b"%PDF")
        assert b"/CIDFontType2" in pdf
        assert b"/Type3" not in pdf
    assert {SOURCES["hef"], SOURCES["tc"], "1 × 0"} <= set(report.texts)


def test_a_frame_has_the_rows_and_columns_of_the_csv_file(solved, csv_rows, tmp_path):
    network = wsnlife.Instance.from_coverage([[1], [1]], batteries=3)
    study = {"methods": ["hef", "tc"], "grid": {"demand": [1, 2]}, "report": False}
    frame = wsnlife.bench(network, tmp_path, **study).to_frame()
    assert list(frame.columns) == list(csv_rows(tmp_path)[0])
    assert frame.dropna(subset="lifetime").set_index("demand").lifetime.to_dict() == {1: 6, 2: 3}
    assert list(frame.status) == ["optimal", "unsupported"] * 2


def test_every_published_method_has_its_source_in_the_manual():
    manual = " ".join((ROOT / "docs" / "references.md").read_text("utf-8").split())
    manual = re.sub(r"\[(.*?)\]\(.*?\)", r"\1", manual)
    sources = {name: method.source for name, method in wsnlife.methods().items()}
    assert [name for name, source in sources.items() if not source] == ["colgen"]
    assert [source for source in sources.values() if source not in manual] == []


def test_a_study_in_which_everything_fails_still_gets_its_report(run, solved, own_module):
    own_module("mine", "def schedule(instance):\n    raise KeyError('oops')")
    wsnlife.write(wsnlife.Instance.from_coverage([[1]]), "one.json")
    ran = run("bench", "one.json", "--out", "out", "--methods", "mine:schedule")
    assert ran.status == 1
    assert "oops" in ran.err
    with open("out/report.html", encoding="utf-8") as report:
        assert "oops" in report.read()


@pytest.mark.parametrize(
    ("name", "written"),
    [("[1]", "{[}1]"), ("a--b", "a-{}-b"), ("~#", r"\textasciitilde{}\#"), ("≤ 1%", r"$\le$ 1\%")],
)
def test_latex_cells_print_as_written(name, written):
    assert f"\n{written} \\\\\n" in latex_text([Table("Title", ["name"], [[name]], [])])

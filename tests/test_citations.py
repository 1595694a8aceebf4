"""What the docs and CITATION.cff cite is what the package cites."""

import re

import wsnlife
from support.pages import ROOT


def test_the_references_give_each_method_its_source():
    page = (ROOT / "docs/references.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (`.*`) \| (.*) \|$", re.sub(r"\[(doi:.*?)\]\(.*?\)", r"\1", page), re.M)
    listed = {name: source for names, source in rows for name in re.findall(r"`(.*?)`", names)}
    assert listed == {name: it.source for name, it in wsnlife.methods().items() if it.source}


def test_the_citation_file_has_this_version():
    lines = (ROOT / "CITATION.cff").read_text(encoding="utf-8").splitlines()
    assert f"version: {wsnlife.__version__}" in lines

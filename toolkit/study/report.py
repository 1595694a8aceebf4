"""A study's figures, and the HTML report that holds them and its tables in one file."""

import base64
import json
from collections.abc import Iterator
from importlib.resources import files
from typing import NamedTuple

import jinja2
from matplotlib.figure import Figure

from wsnlife.formats.output import write_atomically
from wsnlife.plots.pages import gaps_page, image, lifetimes_page, profile_page, result_page
from wsnlife.scoring.summary import scored
from wsnlife.study.results import StudyResults
from wsnlife.study.set_up_tables import network_table, source_table
from wsnlife.study.tables import failure_table, study_tables

_MAX_TABLE_ROWS = 500


class _Exhibit(NamedTuple):
    name: str
    title: str
    caption: str
    figure: Figure


def write_report(results: StudyResults) -> None:
    (results.folder / "figures").mkdir(exist_ok=True)
    exhibits = []
    for exhibit in _exhibits(results):
        images = {kind: image(exhibit.figure, kind) for kind in ("png", "pdf")}
        for kind, content in images.items():
            write_atomically(results.folder / "figures" / f"{exhibit.name}.{kind}", content)
        exhibits.append((exhibit, base64.b64encode(images["png"]).decode()))
    template = jinja2.Template(
        files("wsnlife.study").joinpath("report.html").read_text(encoding="utf-8"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    gaps, *details = study_tables(results)
    details += [network_table(results), source_table(results)]
    definition = {key: value for key, value in results.definition.items() if value not in ([], {})}
    page = template.render(
        results=results,
        instance_count=len({row.instance for row in results.rows}),
        first_tables=[table for table in (gaps, failure_table(results)) if table.rows],
        exhibits=exhibits,
        last_tables=[table for table in details if table.rows],
        max_rows=_MAX_TABLE_ROWS,
        definition={key: json.dumps(one, ensure_ascii=False) for key, one in definition.items()},
    )
    write_atomically(results.folder / "report.html", page)


def _exhibits(results: StudyResults) -> Iterator[_Exhibit]:
    if not scored(results.rows):
        return
    if results.definition["grid"]:
        caption = "Means over the seeds, with their 95% intervals."
        yield _Exhibit("lifetimes", "Lifetime", caption, lifetimes_page(results))
    caption = "Each dot is a run. A box spans the middle half, with a line at the median."
    yield _Exhibit("gaps", "Distribution of gaps", caption, gaps_page(results))
    caption = (
        "The share of each method's runs whose lifetime is within a factor of the best one known "
        "on that instance. Higher is better, and a failed run is never within it."
    )
    yield _Exhibit("profile", "Performance profile", caption, profile_page(results))
    for row in reversed(scored(results.references)):
        result = results.result(row)
        if result is not None and result.schedule:
            page = result_page(results.instance(row), result)
            yield _Exhibit("example", "One instance", f"The exact solve of {row.instance}.", page)
            return

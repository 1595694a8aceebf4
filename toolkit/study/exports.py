"""Writes rows and tables as CSV, Markdown and LaTeX, in which users' names stay text."""

import csv
import io
import json
import re
from collections.abc import Sequence
from typing import Any

from wsnlife.formats.output import spreadsheet_text
from wsnlife.scoring.rows import flat_rows
from wsnlife.scoring.words import value_text
from wsnlife.study.results import StudyResults
from wsnlife.study.tables import Table

_LATEX = str.maketrans(
    {sign: "\\" + sign for sign in "#$%&_{}"}
    | {sign: "{" + sign + "}" for sign in "[*"}  # Either would extend the `\\` before it.
    | {
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        '"': r"\texttt{\char34}",
        "≤": r"$\le$",
        "≥": r"$\ge$",
        "±": r"$\pm$",
        "–": "--",
    }
)


def csv_text(results: StudyResults) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, values) for values in flat_rows(results))
    return text.getvalue()


def markdown_text(tables: Sequence[Table]) -> str:
    blocks = []
    for table in tables:
        sides = ["---" if at < table.text_columns else "---:" for at in range(len(table.header))]
        header, *body = ([*map(_markdown, row)] for row in (table.header, *table.rows))
        lines = [f"| {' | '.join(row)} |" for row in (header, sides, *body)]
        blocks += [f"## {table.title}", "\n".join(lines), *table.notes]
    return "\n\n".join(blocks) + "\n"


def latex_text(tables: Sequence[Table]) -> str:
    lines = [r"% Needs \usepackage{booktabs}."]
    for table in tables:
        sides = "l" * table.text_columns + "r" * (len(table.header) - table.text_columns)
        header, *body = (" & ".join(map(_latex, row)) for row in (table.header, *table.rows))
        caption = _latex(" ".join([f"{table.title}.", *table.notes]))
        lines += ["", r"\begin{table}", r"\centering\small", rf"\caption{{{caption}}}"]
        lines += [rf"\begin{{tabular}}{{{sides}}}", r"\toprule", rf"{header} \\", r"\midrule"]
        lines += [rf"{row} \\" for row in body]
        lines += [r"\bottomrule", r"\end{tabular}", r"\end{table}"]
    return "\n".join(lines) + "\n"


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, int | float):
        return value_text(value)
    return spreadsheet_text(json.dumps(value) if isinstance(value, dict) else value_text(value))


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&$~]", r"\\\g<0>", text)


def _latex(text: str) -> str:
    return "-{}".join(part.translate(_LATEX) for part in re.split("-(?=-)", text))

"""Sphinx's settings for `make docs`. The pages are the Markdown that GitHub shows."""

import re
from pathlib import Path
from typing import Any

from jinja2 import Template
from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

import wsnlife

project = "wsnlife"
author = copyright = "The wsnlife contributors"
release = wsnlife.__version__

# MathJax is copied into the site, so that it fetches nothing from elsewhere.
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx-mathjax-offline"]
source_suffix = {".rst": "restructuredtext"} | dict.fromkeys((".md", ".myst", ".ipynb"), "myst-nb")
exclude_patterns = [".ipynb_checkpoints"]

myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4

nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 600  # The first solve may have to compile.

default_role = "literal"
smartquotes = False  # They would turn --option into a dash.
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
toc_object_entries_show_parents = "hide"
napoleon_custom_sections = [("Attributes", "params_style")]  # An entry may name several.
napoleon_google_docstring = False

html_theme = "furo"
html_title = f"wsnlife {release}"
html_static_path = ["site.css"]
html_css_files = ["site.css"]
html_show_sourcelink = False


def put_readme_first(app: Sphinx, name: str, source: list[str]) -> None:
    """The front page is the README, with its links made relative to this folder."""
    if name == "index":
        readme = (Path(app.srcdir).parent / "README.md").read_text(encoding="utf-8")
        readme = re.sub(r"\]\((?!https?:|#)", "](../", readme).replace("](../docs/", "](")
        source[0] = f"{readme}\n{source[0]}"


def list_public_names(app: Sphinx, name: str, source: list[str]) -> None:
    if name == "api-reference":
        source[0] = Template(source[0]).render(public=public_names())


def public_names() -> dict[str, list[str]]:
    """The names by kind, in alphabetical order."""
    public: dict[str, list[str]] = {"function": [], "class": [], "exception": []}
    for name in sorted(wsnlife.__all__):
        if isinstance(thing := getattr(wsnlife, name), type):
            public["exception" if issubclass(thing, Exception) else "class"].append(name)
        elif callable(thing):
            public["function"].append(name)
    return public


def keep_colons(app: Sphinx, kind: str, name: str, thing: Any, _: Any, lines: list[str]) -> None:
    """Napoleon takes what stands before the first colon for an attribute's type."""
    if kind in ("attribute", "property") and lines:
        lines[0] = f": {lines[0]}"


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", put_readme_first)
    app.connect("source-read", list_public_names)
    app.connect("autodoc-process-docstring", keep_colons, priority=0)

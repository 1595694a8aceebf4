"""No module imports itself by way of others, even from inside a function."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FOLDERS = ("core", "covers", "models", "heuristics", "colgen", "toolkit")


def imported_names(node):
    """What runs: imports for the type checker alone are left out."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imported_names(child)


@pytest.fixture(scope="module")
def graph():
    sources = {}
    for path in (path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")):
        parts = ("wsnlife", *path.relative_to(ROOT).with_suffix("").parts)
        name = ".".join(part for part in parts if part not in ("toolkit", "__init__"))
        sources[name] = ast.parse(path.read_text(encoding="utf-8"))
    return {
        module: {name if name in sources else name.rpartition(".")[0] for name in names}
        & (sources.keys() - {module})
        for module, names in zip(sources, map(imported_names, sources.values()), strict=True)
    }


def circle(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def test_modules_form_no_circle(graph):
    assert circle(graph) is None
    assert circle(graph | {"wsnlife.catalogue.own": {"wsnlife.catalogue.table"}})


def test_no_two_packages_import_each_other(graph):
    packages = {}
    for module, imported in graph.items():
        own, *others = ([*name.split("."), ""][1] for name in (module, *imported))
        packages.setdefault(own, set()).update(set(others) - {own})
    assert "plots" in packages["study"]
    assert circle(packages) is None

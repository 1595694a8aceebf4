"""Each top-level folder imports only the folders below it, and only declared libraries."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
MAY_IMPORT = {
    "core": set(),
    "covers": {"core"},
    "models": {"core", "covers"},
    "heuristics": {"core", "covers", "models"},
    "colgen": {"core", "covers", "models"},
    "toolkit": {"core", "covers", "models", "heuristics", "colgen"},
}


def imports(folder):
    """The file and the full name of everything that the folder imports, at any depth."""
    for path in sorted((ROOT / folder).rglob("*.py")):
        file = path.relative_to(ROOT).as_posix()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((file, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{file} has a relative import"
                yield from ((file, f"{node.module}.{alias.name}") for alias in node.names)


def folder_of(name):
    second = [*name.split("."), ""][1]
    return second if second in MAY_IMPORT else "toolkit"


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_those_below_it(folder):
    ours = {(file, folder_of(name)) for file, name in imports(folder) if name.startswith("wsnlife")}
    allowed = MAY_IMPORT[folder] | {folder}
    assert ours
    assert {(file, used) for file, used in ours if used not in allowed} == set()


def test_every_library_imported_is_declared():
    project = PROJECT["project"]
    extras = [lines for name, lines in project["optional-dependencies"].items() if name != "dev"]
    required = [line for lines in (project["dependencies"], *extras) for line in lines]
    declared = {re.match(r"[\w-]+", line)[0].lower() for line in required}
    used = {name.split(".")[0] for folder in MAY_IMPORT for _, name in imports(folder)}
    providers = packages_distributions()
    for module in used - sys.stdlib_module_names - {"wsnlife"}:
        names = {name.lower().replace("_", "-") for name in providers.get(module, [module])}
        assert names & declared, f"{module} is not in pyproject.toml"


def test_every_package_goes_into_the_wheel():
    folders = {file.parent for top in MAY_IMPORT for file in (ROOT / top).rglob("*.py")}
    names = {".".join(("wsnlife", *folder.relative_to(ROOT).parts)) for folder in folders}
    expected = {name.replace("wsnlife.toolkit", "wsnlife") for name in names}
    assert set(PROJECT["tool"]["setuptools"]["packages"]) == expected | {"wsnlife.networks"}

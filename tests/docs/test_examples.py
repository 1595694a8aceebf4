"""Runs the examples of the README and the docs. docs/architecture.md explains the markers."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

from support.pages import PAGES, ROOT, blocks
from wsnlife.cli import main

SHOWN_ONLY = {"csv", "json", "math", "text", "toml"}
RUNNABLE = [page for page in PAGES if any(not block.why_not_run for block in blocks(page))]
NOT_RUN = [block for page in PAGES for block in blocks(page) if block.why_not_run]
# Which optimal schedule comes out may change, so only these lines of a sample must be printed.
FIRM_LINE = re.compile(r"^(?:  (?:lifetime|upper bound|gap|because)  |The upper bound ).*", re.M)


def commands(block):
    """The words of each command, and the exit status that it should have."""
    for line in block.text.replace("\\\n", " ").splitlines():
        if words := shlex.split(line, comments=True):
            status = re.search(r"# exit (\d+)", line)
            yield words, int(status[1]) if status else 0


def run_command(words):
    if words[0] == "python":
        return subprocess.run([sys.executable, *words[1:]], check=False).returncode
    assert words[0] == "wsnlife", f"cannot run {words[0]}: mark the block <!-- not run: WHY -->"
    if words[1] == "bench" and words[2].startswith("instances/studies/"):
        words = [*words, "--seeds", "1", "--no-report"]  # The page on studies makes a report.
    return main(words[1:])


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    yield tmp_path
    for script in tmp_path.glob("*.py"):
        sys.modules.pop(script.stem, None)


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_the_examples_of_a_page_run(page, folder, capsys):
    namespace, printed = {"__name__": "__main__"}, ""
    for block in blocks(page):
        if block.why_not_run:
            printed = ""
        elif block.file:
            (folder / block.file).write_text(block.text, encoding="utf-8")
        elif block.language == "python":
            exec(compile(block.text, block.place, "exec"), namespace)
        elif block.language == "sh":
            for words, status in commands(block):
                assert run_command(words) == status, f"{block.place}: {shlex.join(words)}"
            printed = capsys.readouterr().out
        else:
            assert block.language in SHOWN_ONLY, f"{block.place}: is this block to be run?"
            if printed:
                assert set(FIRM_LINE.findall(block.text)) <= set(printed.splitlines()), block.place


@pytest.mark.parametrize("block", NOT_RUN, ids=lambda block: block.place)
def test_an_example_that_is_not_run_still_parses(block, capsys):
    if block.language == "python":
        compile(block.text, block.place, "exec")
    for words, _ in commands(block) if block.language == "sh" else ():
        if words[0] == "wsnlife":
            assert main([words[1], "--help"]) == 0
            known = set(re.findall(r"--[\w-]+", capsys.readouterr().out))
            assert {word for word in words if word.startswith("--")} <= known
    pytest.skip(f"{block.place} is not run: {block.why_not_run}")

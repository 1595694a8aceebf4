import inspect

import wsnlife
from wsnlife.cli import generate
from wsnlife.generators import PRESET_NAMES
from wsnlife.generators.overrides import OVERRIDES


def test_it_prints_or_saves_what_the_function_gives(run, tmp_path):
    flags = ["--seed", 5, "--sensors", 30, "--ranges", "20,40", "--energy", "quadratic"]
    flags += ["--radio-range", 40, "--base", "1,2"]
    printed = run("generate", "cardei-arsc", *flags)
    assert run("generate", "cardei-arsc", *flags, "-o", tmp_path / "net.json").out == ""
    assert printed.out == (tmp_path / "net.json").read_text()
    assert "30 sensors, 10 targets, connected to a base; 0 redraws" in printed.err
    overrides = {"ranges": (20, 40), "energy": "quadratic", "radio_range": 40, "base": (1, 2)}
    expected = wsnlife.generate("cardei-arsc", seed=5, sensors=30, **overrides)
    assert wsnlife.read(tmp_path / "net.json") == expected


def test_every_override_is_an_option():
    assert OVERRIDES.keys() <= inspect.signature(generate.command).parameters.keys()


def test_without_a_preset_it_lists_them(run):
    assert [line.split()[0] for line in run("generate").out.splitlines()[1:]] == [*PRESET_NAMES]

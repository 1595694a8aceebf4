"""Everything public says what it takes, what it gives and what it raises."""

import inspect
import re

import pytest

import wsnlife


def public():
    for module in (wsnlife, wsnlife.plots):
        for name in module.__all__:
            if callable(thing := getattr(module, name)):
                yield name, thing
                for member in dir(thing) if inspect.isclass(thing) else ():
                    method = getattr(thing, member)
                    is_ours = (getattr(method, "__module__", None) or "").startswith("wsnlife")
                    if is_ours and inspect.isroutine(method) and not member.startswith("_"):
                        yield f"{name}.{member}", method


PUBLIC = dict(public())
FUNCTIONS = [name for name, thing in PUBLIC.items() if not inspect.isclass(thing)]
CLASSES = [name for name, thing in PUBLIC.items() if inspect.isclass(thing)]
# The other classes are answers or errors, which a user reads and does not build.
BUILT_BY_USERS = ["Instance", "Level", "Radio", "Sensor", "Slot", "Target"]


def sections(thing):
    _, *parts = re.split(r"^(\w+)\n-+\n", inspect.getdoc(thing) or "", flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def arguments(thing):
    return set(inspect.signature(thing).parameters) - {"self"}


def described(thing):
    lines = re.findall(r"^[*\w][^:\n]*", sections(thing).get("Parameters", ""), re.M)
    return set(re.findall(r"\w+", " ".join(lines)))


@pytest.mark.parametrize("name", PUBLIC)
def test_it_has_a_docstring_of_its_own(name):
    text = PUBLIC[name].__doc__
    assert text
    assert not text.startswith(f"{name}(")  # What a dataclass writes for itself.


@pytest.mark.parametrize("name", [*FUNCTIONS, *BUILT_BY_USERS])
def test_the_parameters_described_are_those_that_it_takes(name):
    assert described(PUBLIC[name]) == arguments(PUBLIC[name])


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_says_what_it_returns_and_raises(name):
    function = PUBLIC[name]
    expected = set()
    if inspect.signature(function).return_annotation not in (None, "None"):
        expected.add("Returns")
    if arguments(function):
        expected.add("Raises")
    assert expected - set(sections(function)) == set()

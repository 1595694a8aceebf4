import math
import signal
from dataclasses import dataclass

import pytest

from wsnlife import InputError
from wsnlife.core.deadline import Deadline
from wsnlife.core.parameters import parameter, parse_parameters, recorded
from wsnlife.covers.rounds import whole_rounds


@dataclass(frozen=True)
class Declared:
    step: float = parameter(1.0, "", above=0, most=2)
    count: int = parameter(1, "", least=1)
    plain: bool = parameter(False, "")
    order: str = parameter("up", "", choices=("up", "down"))
    oracles: tuple = parameter((), "")


def test_text_becomes_typed_values():
    text = {"step": "1e-1", "count": "3", "plain": "True", "order": "down", "oracles": "a, b"}
    parsed = parse_parameters(Declared, text, "method")
    assert parsed == Declared(0.1, 3, True, "down", ("a", "b"))
    assert type(parsed.count) is int


def test_a_function_is_recorded_by_name():
    parsed = parse_parameters(Declared, {"oracles": ["a", math.sqrt]}, "method")
    assert recorded(parsed)["oracles"] == ["a", "math:sqrt"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"stepp": 1}, r"has no parameter stepp \(did you mean step\?\)"),
        ({"step": 0}, "step must be above 0"),
        ({"step": 3}, "step must be at most 2"),
        ({"step": "nan"}, "step must be a number"),
        ({"step": True}, "step must be a number"),
        ({"count": 1.5}, "count must be a whole number"),
        ({"count": 0}, "count must be at least 1"),
        ({"plain": "maybe"}, "plain must be true or false"),
        ({"order": "left"}, "order must be up or down"),
    ],
)
def test_a_wrong_parameter_is_named(given, message):
    with pytest.raises(InputError, match=message):
        parse_parameters(Declared, given, "method")


def test_whole_rounds_allow_for_rounding_alone():
    assert whole_rounds([0.3, 0.3 - 1e-8], 0.1).tolist() == [3, 2]


def test_a_first_ctrl_c_expires_the_deadline_and_a_second_raises():
    deadline = Deadline()
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with deadline.catching_interrupts():
            assert not deadline.expired
            signal.raise_signal(signal.SIGINT)
            assert deadline.expired
            with pytest.raises(KeyboardInterrupt):
                signal.raise_signal(signal.SIGINT)
    finally:
        signal.signal(signal.SIGINT, previous)

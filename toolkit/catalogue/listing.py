"""`methods`: what each method does, which conditions it meets, and its parameters."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from wsnlife.catalogue.sources import SOURCES
from wsnlife.catalogue.table import METHODS, Method
from wsnlife.core.parameters import LIMITS

_TYPE_NAMES = {bool: "boolean", int: "integer", float: "number", str: "text", tuple: "list"}


@dataclass(frozen=True, kw_only=True)
class ParameterInfo:
    """A parameter that `--set` or `parameters=` can give a method."""

    name: str
    type: str
    """One of boolean, integer, number, text and list."""
    default: Any
    allowed: str
    """The values allowed, in words; empty if any of the type will do."""
    meaning: str


@dataclass(frozen=True, kw_only=True)
class MethodInfo:
    """What a method does, and what it can be given."""

    name: str
    summary: str
    exact: bool
    honours: tuple[str, ...]
    """The conditions that it can meet, as in `Instance.conditions`."""
    needs: tuple[str, ...]
    parameters: tuple[ParameterInfo, ...]
    source: str = ""
    """The publication that it comes from, if any."""


def methods() -> dict[str, MethodInfo]:
    """Describe the built-in methods.

    Returns
    -------
    dict[str, MethodInfo]
        By the name that `solve` takes.
    """
    return {name: describe_method(method) for name, method in METHODS.items()}


def describe_method(method: Method) -> MethodInfo:
    return MethodInfo(
        name=method.name,
        summary=method.summary,
        exact=method.exact,
        honours=tuple(sorted(method.honours)),
        needs=tuple(sorted(method.needs)),
        parameters=tuple(map(_describe_parameter, dataclasses.fields(method.parameters))),
        source=SOURCES.get(method.name, ""),
    )


def _describe_parameter(field: "dataclasses.Field[Any]") -> ParameterInfo:
    rules = field.metadata
    limits = [
        f"{words} {rules[at]:g}" for at, (words, _) in LIMITS.items() if rules[at] is not None
    ]
    return ParameterInfo(
        name=field.name,
        type=_TYPE_NAMES[type(field.default)],
        default=field.default,
        allowed=" or ".join(rules["choices"] or ()) or ", ".join(limits),
        meaning=rules["meaning"],
    )

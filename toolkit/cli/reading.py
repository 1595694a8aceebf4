"""The FILE argument and the input options, shared by every command that reads an instance."""

import inspect
import os
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wsnlife.cli.options import parse_numbers
from wsnlife.core.errors import InputError

if TYPE_CHECKING:
    from wsnlife.core.instance import Instance

Command = Callable[..., None]

_FORMATS = "wsnlife, neo, zones, orlib, target-lists, matrix, matrix-by-target or positions"


def _option(name: str, kind: Any, metavar: str, panel: str, text: str) -> inspect.Parameter:
    flag = "--" + name.replace("_", "-")
    option = typer.Option(flag, metavar=metavar, help=text, rich_help_panel=panel)
    annotation = Annotated[kind | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def _options(panel: str, *rows: tuple[str, Any, str, str]) -> list[inspect.Parameter]:
    return [_option(name, kind, metavar, panel, text) for name, kind, metavar, text in rows]


_FILE = inspect.Parameter(
    "file",
    inspect.Parameter.KEYWORD_ONLY,
    annotation=Annotated[
        Path, typer.Argument(metavar="FILE", help="The network, in any format.", readable=False)
    ],
)
_CONDITIONS = _options(
    "Conditions",
    ("demand", int, "K", "Every target needs K sensors at once."),
    ("coverage_fraction", float, "SHARE", "A cover may watch just this share of the targets."),
    ("radio_range", float, "DISTANCE", "Awake sensors must be connected by links this long."),
    ("relay_power", float, "POWER", "The power of a sensor that only relays."),
    ("base", str, "X,Y", "The base station. On the globe: LONGITUDE,LATITUDE."),
)
_INPUT = _options(
    "Input",
    ("format", str, "NAME", f"{_FORMATS}. By default, recognised from the content."),
    ("encoding", str, "NAME", "The code page of a file that is not Unicode, such as cp1250."),
    ("battery", float, "ENERGY", "The battery of each sensor that the file gives none."),
) + _options(
    "Tables of positions",
    ("targets", str, "SOURCE", "A table of targets, 'grid:SPACING', or 'sensors' for their sites."),
    ("ranges", str, "R1,R2,…", "The range of each level. On the globe, in metres."),
    ("energy", str, "MODEL", "Power is 'linear' or 'quadratic' in range, and 1 at the longest."),
    ("powers", str, "P1,P2,…", "The power of each level, in place of --energy."),
    ("column", list[str], "FIELD=NAME", "The column of a field, such as x=Easting. Repeatable."),
    ("sheet", str, "NAME", "The sheet of a workbook."),
    ("decimal", str, "MARK", "'point' or 'comma', where numbers such as 1,234 leave it open."),
)


def reads_instance(command: Command) -> Command:
    """Give a command FILE and all input options, in place of its parameter `instance`."""
    return _supplying(command, "instance", [_FILE], [*_CONDITIONS, *_INPUT], _instance)


def takes_conditions(command: Command) -> Command:
    """Give a command the condition options, in place of its parameter `conditions`.

    That is a dict of the ones given, for `Instance.with_conditions`.
    """
    return _supplying(command, "conditions", [], _CONDITIONS, _conditions)


def _supplying(
    command: Command,
    name: str,
    before: list[inspect.Parameter],
    after: list[inspect.Parameter],
    build: Callable[[dict[str, Any]], Any],
) -> Command:
    """`command` with more parameters, from whose values `build` makes its argument `name`."""

    @wraps(command)
    def wrapper(**arguments: Any) -> None:
        _refuse_overwriting(arguments)
        values = {added.name: arguments.pop(added.name, None) for added in (*before, *after)}
        given = {key: value for key, value in values.items() if value is not None}
        command(**arguments, **{name: build(given)})

    # The replaced parameter's type may be imported for type checking alone.
    own = inspect.signature(command, eval_str=True, locals={"Instance": object}).parameters
    kept = [old.replace(kind=old.KEYWORD_ONLY) for old in own.values() if old.name != name]
    parameters = [*before, *kept, *after]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def _refuse_overwriting(arguments: dict[str, Any]) -> None:
    output = arguments.get("output")
    if isinstance(output, Path) and os.path.isfile(output):
        for given in (arguments.get(name) for name in ("file", "targets", "result")):
            if isinstance(given, str | Path) and os.path.isfile(given) and output.samefile(given):
                raise InputError(
                    f"{output}: the output would replace an input: choose another name"
                )


def _instance(given: dict[str, Any]) -> "Instance":
    from wsnlife.formats.files import read
    from wsnlife.formats.source import naming

    path = given.pop("file")
    conditions = _conditions({c.name: given.pop(c.name) for c in _CONDITIONS if c.name in given})
    for listed in ("ranges", "powers"):
        if listed in given:
            given[listed] = parse_numbers(given[listed], f"--{listed}")
    if "column" in given:
        given["columns"] = dict(map(_field_and_column, given.pop("column")))
    instance = read(path, radio_range=conditions.pop("radio_range", None), **given)
    with naming(path):
        return instance.with_conditions(**conditions)


def _conditions(given: dict[str, Any]) -> dict[str, Any]:
    if "base" not in given:
        return given
    base = parse_numbers(given["base"], "--base")
    if base is None or len(base) != 2:
        raise InputError(f"--base takes X,Y, not {given['base']!r}")
    return {**given, "base": base}


def _field_and_column(text: str) -> tuple[str, str]:
    field, equals, column = text.partition("=")
    if not equals:
        raise InputError(f"--column takes FIELD=NAME, such as x=Easting, not {text!r}")
    return field.strip().lower(), column

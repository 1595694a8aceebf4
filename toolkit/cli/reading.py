"""The FILE argument and the input options, shared by every command that reads an instance."""

import inspect
import os
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wsnlife.cli.options import Rounds, number_or_text, parse_numbers
from wsnlife.cli.remembering import recorded_result, remembered_instance
from wsnlife.core.errors import InputError

if TYPE_CHECKING:
    from wsnlife.core.instance import Instance

Command = Callable[..., None]

_FORMATS = (
    "positions, geojson, kml, gpx, shapefile, geopackage, cooja, tsplib, matlab, numpy, graph, "
    "matrix, matrix-by-target, neo, zones, orlib, target-lists or wsnlife"
)
_INPUT_FILES = ("file", "targets", "result", "batteries", "candidates")
_OF_RADIO = ("radio_range", "base", "traffic", "rate")


def _option(name: str, kind: Any, metavar: str, panel: str, text: str) -> inspect.Parameter:
    """An option of the kind `Any` takes a number that may carry a unit."""
    flag = "--" + name.replace("_", "-")
    parser = number_or_text if kind is Any else None
    option = typer.Option(
        flag, metavar=metavar or None, help=text, rich_help_panel=panel, parser=parser
    )
    optional: Any = kind if kind is Any else kind | None
    annotation = Annotated[optional, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def _options(panel: str, *rows: tuple[str, Any, str, str]) -> list[inspect.Parameter]:
    return [_option(name, kind, metavar, panel, text) for name, kind, metavar, text in rows]


_FILE = inspect.Parameter(
    "file",
    inspect.Parameter.KEYWORD_ONLY,
    annotation=Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="The network, in any format, or library:NAME.", readable=False
        ),
    ],
)
_CONDITIONS = _options(
    "Conditions",
    ("demand", int, "K", "Every target needs K sensors at once."),
    ("coverage_fraction", Any, "SHARE", "A cover may watch just this share of the targets."),
    ("radio_range", Any, "DISTANCE", "Awake sensors must be connected by links this long."),
    ("relay_power", Any, "POWER", "The power of a sensor that only relays."),
    ("base", list[str], "X,Y[,Z]", "A base station; on the globe LONGITUDE,LATITUDE. Repeatable."),
    ("sleep_power", Any, "POWER", "What a sensor draws while asleep, such as 5uA."),
    ("reserve", Any, "SHARE", "Keep this share of each battery unspent, such as 0.1 or 10%."),
    ("max_awake", int, "E", "A sensor is awake in at most E consecutive rounds."),
    ("max_watch", int, "M", "A sensor watches a target in at most M consecutive rounds."),
    ("barrier", int, "K", "K chains of touching discs must cross the belt."),
    ("belt", str, "X0,X1", "The ends of the belt. By default, the sensors' extent in x."),
) + _options(
    "Traffic",
    ("traffic", str, "first-order", "Sensors pay for their data, as in the papers on LEACH."),
    ("rate", Any, "BITS", "What a sensor produces per unit of time, such as 4000 or 2kbit/s."),
    ("send", Any, "ENERGY", "The cost of sending a bit, such as 50nJ."),
    ("receive", Any, "ENERGY", "The cost of receiving a bit."),
    ("amplifier", list[str], "COST,EXPONENT", "A bit's cost by distance, as 10pJ,2. Repeatable."),
    ("aggregate", bool, "", "A sensor merges all that it receives with its own data."),
)
_INPUT = [
    *_options(
        "Input",
        ("format", str, "NAME", f"{_FORMATS}. By default, recognised from the content."),
        ("encoding", str, "NAME", "The code page of a file that is not Unicode, such as cp1250."),
        ("battery", Any, "ENERGY", "For each sensor that the file gives none, such as 2400mAh."),
        ("powers", str, "P1,P2,…", "The power of each level, such as 20mA,35mA."),
        ("voltage", Any, "VOLTS", "Needed only where mAh or mA meet J or mW."),
    ),
    *_options(
        "Positions",
        (
            "targets",
            str,
            "SOURCE",
            "A file, sensors, each, grid:SPACING, area[:X0,Y0,X1,Y1|:FILE] or none.",
        ),
        (
            "ranges",
            str,
            "R1,R2,…",
            "The range of each level, or any:MIN:MAX. On the globe, metres.",
        ),
        ("energy", str, "MODEL", "In place of --powers: linear or quadratic, 1 at the longest."),
        ("angle", float, "DEGREES", "The width of the sector that a sensor watches."),
        ("directions", str, "N|any", "With --angle: how many ways a sensor can face."),
        ("drop_unreachable", bool, "", "Leave out what no sensor reaches."),
        ("column", list[str], "FIELD=NAME", "A field's column, such as x=Easting. Repeatable."),
        ("coordinates", str, "KIND", "What x and y are: plane, lat-lon or lon-lat."),
        ("sheet", str, "NAME", "The sheet, the layer of a map, or the variable to read."),
        ("decimal", str, "MARK", "'point' or 'comma', where numbers such as 1,234 leave it open."),
    ),
]


def reads_instance(command: Command) -> Command:
    """Give a command FILE and all input options, in place of its parameter `instance`."""
    return _supplying(command, "instance", [_FILE], [*_CONDITIONS, *_INPUT], _read_instance)


def reads_deployed_instance(command: Command) -> Command:
    """As `reads_instance`, but the typed conditions are new ones, and go to `conditions`."""
    return _supplying(command, "instance", [_FILE], [*_CONDITIONS, *_INPUT], _read_deployed)


def takes_conditions(command: Command) -> Command:
    """Give a command the condition options, in place of its parameter `conditions`.

    That is a dict of the ones given, for `Instance.with_conditions`.
    """
    return _supplying(command, "conditions", [], _CONDITIONS, lambda values, _: _keywords(values))


def _supplying(
    command: Command,
    name: str,
    before: list[inspect.Parameter],
    after: list[inspect.Parameter],
    build: Callable[[dict[str, Any], dict[str, Any]], Any],
) -> Command:
    """`command` with more parameters, from whose values `build` makes its argument `name`."""

    @wraps(command)
    def wrapper(**arguments: Any) -> None:
        _refuse_overwriting(arguments)
        values = {added.name: arguments.pop(added.name, None) for added in (*before, *after)}
        arguments[name] = build(values, arguments)
        if has_time_model and arguments["rounds"] is None:
            arguments["rounds"] = _rounds_by_default(arguments)
        command(**arguments)

    # The replaced parameter's type may be imported for type checking alone.
    own = inspect.signature(command, eval_str=True, locals={"Instance": object}).parameters
    supplied = (name, "conditions")
    kept = [old.replace(kind=old.KEYWORD_ONLY) for old in own.values() if old.name not in supplied]
    has_time_model = any(old.annotation == Rounds for old in kept)
    kept = [old.replace(default=None) if old.annotation == Rounds else old for old in kept]
    parameters = [*before, *kept, *after]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def _rounds_by_default(arguments: dict[str, Any]) -> bool:
    from wsnlife.formats.library import is_meant_for_rounds

    # A result brings its own time model, and a bare schedule has none.
    path = arguments.get("result") or arguments.get("path")
    return is_meant_for_rounds(arguments["instance"]) and recorded_result(path) is None


def _refuse_overwriting(arguments: dict[str, Any]) -> None:
    output = arguments.get("output")
    if isinstance(output, Path) and os.path.isfile(output):
        for given in (arguments.get(name) for name in _INPUT_FILES):
            given = given.removeprefix("area:") if isinstance(given, str) else given
            if isinstance(given, str | Path) and os.path.isfile(given) and output.samefile(given):
                raise InputError(
                    f"{output}: the output would replace an input: choose another name"
                )


def _read_instance(values: dict[str, Any], arguments: dict[str, Any]) -> "Instance":
    try:
        return remembered_instance(_instance, values, arguments)
    except InputError as fault:
        if not arguments.get("rules") or values["targets"] is not None:
            raise
        # Rules may be all that a cover needs.
        with suppress(InputError):
            return remembered_instance(_instance, values | {"targets": "none"}, arguments)
        raise fault


def _read_deployed(values: dict[str, Any], arguments: dict[str, Any]) -> "Instance":
    new = dict.fromkeys([*(option.name for option in _CONDITIONS), "drop_unreachable"])
    conditions = arguments["conditions"] = _keywords({name: values[name] for name in new})
    result, instance = recorded_result(arguments["result"]), None
    if conditions and result is not None and result.network is not None:
        with suppress(InputError):
            instance = _read_instance(values | new, arguments)
    # A result that records less needs its own conditions typed again.
    instance = instance or _read_instance(values, arguments)
    if voltage := instance.options.get("voltage"):
        conditions["voltage"] = voltage
    adds_radio = not conditions.keys().isdisjoint(("radio_range", "traffic", "rate"))
    if adds_radio and instance.radio is None and result is not None:
        # The file gives the unit of the range, and may hold bases that counted for nothing so far.
        typed = {name: values[name] for name in _OF_RADIO if values[name]}
        radio = _instance({**instance.options, "file": values["file"], **typed}).radio
        assert radio is not None
        conditions["radio_range"] = radio.range
        if radio.has_base and not values["base"] and "bases" not in (result.conditions or {}):
            conditions["bases"] = radio.base_positions
    return instance


def _instance(given: dict[str, Any]) -> "Instance":
    from wsnlife.formats.files import read

    keywords = _keywords(given)
    return read(keywords.pop("file"), **keywords)


def _keywords(values: dict[str, Any]) -> dict[str, Any]:
    """The options that were typed, as `read` takes them."""
    given = {key: value for key, value in values.items() if value not in (None, [])}
    for listed in ("ranges", "powers"):
        if listed in given and not given[listed].lower().startswith("any"):
            given[listed] = given[listed].split(",")
    if given.get("directions", "").isdecimal():
        given["directions"] = int(given["directions"])
    if "column" in given:
        given["columns"] = dict(map(_field_and_column, given.pop("column")))
    if "amplifier" in given:
        given["amplifiers"] = given.pop("amplifier")
    if "belt" in given:
        given["belt"] = parse_numbers(given["belt"], "--belt")
    if "base" in given:
        bases = list(map(_position, given.pop("base")))
        given |= {"base": bases[0]} if len(bases) == 1 else {"bases": bases}
    return given


def _position(text: str) -> tuple[float, ...]:
    base = parse_numbers(text, "--base")
    if base is None or len(base) not in (2, 3):
        raise InputError(f"--base takes X,Y or X,Y,Z, not {text!r}")
    return base


def _field_and_column(text: str) -> tuple[str, str]:
    field, equals, column = text.partition("=")
    if not equals:
        raise InputError(f"--column takes FIELD=NAME, such as x=Easting, not {text!r}")
    return field.strip().lower(), column

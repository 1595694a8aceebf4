"""Reads and writes instance and result files."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.core.parts import Position, Traffic
from wsnlife.core.result import Result
from wsnlife.formats.assembly import assembled
from wsnlife.formats.document import Document
from wsnlife.formats.library import LIBRARY_FORMAT, installed_file, is_in_library
from wsnlife.formats.native.instance_json import instance_to_dict
from wsnlife.formats.native.json_text import json_text
from wsnlife.formats.native.result_json import result_from_dict
from wsnlife.formats.output import write_atomically
from wsnlife.formats.request import Request
from wsnlife.formats.source import FilePath, naming

Amount = float | str


def read(
    path: FilePath,
    *,
    format: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str | int] | None = None,
    decimal: str | None = None,
    coordinates: str | None = None,
    battery: Amount | None = None,
    powers: ArrayLike | None = None,
    energy: str | None = None,
    voltage: Amount | None = None,
    ranges: ArrayLike | None = None,
    angle: float | None = None,
    directions: int | str | None = None,
    targets: Any = None,
    drop_unreachable: bool = False,
    demand: int | None = None,
    coverage_fraction: Amount | None = None,
    radio_range: Amount | None = None,
    relay_power: Amount | None = None,
    base: Position | None = None,
    bases: Sequence[Position] | None = None,
    sleep_power: Amount | None = None,
    reserve: Amount | None = None,
    max_awake: int | None = None,
    max_watch: int | None = None,
    traffic: Traffic | str | None = None,
    rate: Amount | None = None,
    send: Amount | None = None,
    receive: Amount | None = None,
    amplifier: Any = None,
    amplifiers: Sequence[Any] | None = None,
    aggregate: bool | None = None,
    barrier: int | None = None,
    belt: Sequence[float] | None = None,
) -> Instance:
    """Read an instance in any format, which is recognised from the content unless it is given.

    Batteries, powers and lengths may carry units, as "2400mAh" or a Pint quantity. Each choice
    that is made for you is a warning on the logger "wsnlife".

    Parameters
    ----------
    path
        The file, or "library:NAME". Nothing in it is run, and no link in it is followed.
    format
        Settles a file that could be several formats, such as "graph" or "target-lists".
    encoding
        The code page of a file that is not Unicode, such as "cp1250".
    sheet
        The sheet of a workbook, the layer of a map, or the variable of a MATLAB or NumPy file.
    columns
        Maps a field to the name of its column, to its number from 1, or to "" to ignore it.
    decimal
        "point" or "comma", for numbers such as 1,234.
    coordinates
        What x and y are: "plane", or degrees in the order "lat-lon" or "lon-lat".
    battery
        For the sensors that the file gives none.
    powers, energy
        The power of each level; or "linear" or "quadratic" in range, with 1 at the longest.
    voltage
        Needed only where charge (mAh, mA) meets energy (J, mW).
    ranges
        The range of each level, or "any:MIN:MAX" for every range between.
    angle, directions
        The width in degrees of the sector that a sensor watches, and how many evenly spaced
        directions it may face, or "any".
    targets
        A file, the name of another sheet, "sensors" or "grid:SPACING". For every point of an
        area: "area", "area:X0,Y0,X1,Y1", "area:FILE", or a Shapely polygon. For covers that rules
        define: "none". A barrier needs no targets. With "each", every sensor must report: it has a
        target that only it watches, needs no range, and by default has a power of 0.
    drop_unreachable
        Leaves out the targets, or the parts of an area, that no sensor reaches.
    radio_range, base, bases
        Add a radio. Its bases are the table's rows of that kind, unless they are given here.
    traffic, rate, send, receive, amplifier, amplifiers, aggregate
        As in `Instance.with_conditions`. Traffic needs a base, but no radio range.
    barrier, belt
        How many barriers a cover must have, and the x of the belt's two ends.
    demand, coverage_fraction, relay_power, sleep_power, reserve, max_awake, max_watch
        As in `Instance.with_conditions`. Give them here with an area, directions or free ranges,
        whose targets and levels depend on them.

    Returns
    -------
    Instance
        Its `source_format` names the format that was chosen.

    Raises
    ------
    InputError
        If the file is unreadable, faulty or ambiguous, or an option is wrong or does not apply.
        The message names the file and the place in it.
    """
    with naming(path):
        request = Request(
            name=Path(path).stem,
            encoding=encoding,
            sheet=sheet,
            columns=columns or None,
            decimal=decimal,
            coordinates=coordinates,
            battery=battery,
            powers=powers,
            energy=energy,
            voltage=voltage,
            ranges=ranges,
            angle=angle,
            directions=directions,
            targets=targets,
            drop_unreachable=drop_unreachable,
            radio_range=radio_range,
            has_barrier=barrier is not None,
            has_traffic=traffic is not None or rate is not None,
        )
        conditions = {
            "demand": demand,
            "coverage_fraction": coverage_fraction,
            "relay_power": relay_power,
            "base": base,
            "bases": bases,
            "sleep_power": sleep_power,
            "reserve": reserve,
            "max_awake": max_awake,
            "max_watch": max_watch,
            "traffic": traffic,
            "rate": rate,
            "send": send,
            "receive": receive,
            "amplifier": amplifier,
            "amplifiers": amplifiers,
            "aggregate": aggregate,
            "barrier": barrier,
            "belt": belt,
        }
        if not is_in_library(path):
            return assembled(Document.open(path, encoding), format, request, conditions)
        instance = assembled(Document.open(installed_file(path)), format, request, conditions)
        vars(instance)["source_format"] = LIBRARY_FORMAT
        return instance


def read_result(path: FilePath) -> Result:
    """Read a result file. `verify` checks it against its instance.

    Parameters
    ----------
    path
        A file from `write` or `wsnlife solve -o`, of any format version so far.

    Returns
    -------
    Result
        As the file has it: its schedule and its bound are not verified.

    Raises
    ------
    InputError
        If the file is unreadable or is not a result file.
    """
    with naming(path):
        return result_from_dict(Document.open(path).content)


def write(instance_or_result: Instance | Result, path: FilePath) -> None:
    """Write an instance or a result as JSON. A failure leaves any earlier file as it was.

    Parameters
    ----------
    instance_or_result
        What to write. `read` or `read_result` reads it back.
    path
        The file, which is replaced if it exists.

    Raises
    ------
    InputError
        If the file cannot be written, or the object is neither an instance nor a result.
    """
    write_atomically(path, file_text(instance_or_result))


def make_folder(path: FilePath) -> None:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot make this folder: {error.strerror}") from error


def file_text(instance_or_result: Instance | Result) -> str:
    """The text that `write` writes."""
    if isinstance(instance_or_result, Instance):
        if instance_or_result.rules:
            raise InputError("a file holds no rules: write the instance without them")
        return json_text(instance_to_dict(instance_or_result))
    if isinstance(instance_or_result, Result):
        return json_text(instance_or_result.to_dict())
    kind = type(instance_or_result).__name__
    raise InputError(f"write takes an Instance or a Result, not {kind}")

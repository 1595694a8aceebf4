"""The study file: which instances, which methods, and under what limits."""

import glob
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    JsonValue,
    ValidationError,
    field_validator,
    model_validator,
)

from wsnlife.catalogue.commands import started_from
from wsnlife.core.errors import InputError
from wsnlife.core.parameters import suggestion
from wsnlife.formats.library import is_in_library

STUDY_VERSION = 3
MAX_RUNS = 5_000_000
_MAX_STUDY_BYTES = 1 << 20

Seconds = Annotated[float, Field(ge=0)]
Grid = dict[str, Annotated[list[JsonValue], Field(min_length=1)]]


class _Table(BaseModel):
    model_config = ConfigDict(frozen=True, strict=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, Mapping) else ():
            if key not in cls.model_fields:
                raise ValueError(f"there is no key {key}{suggestion(key, cls.model_fields)}")
        return given


class Exact(_Table):
    """How `colgen` finds the optimum that runs are scored against."""

    time_limit: Seconds | None = None
    parameters: dict[str, JsonValue] = {}


class MethodChoice(_Table):
    """A method, which is run once for each point of its own grid."""

    name: str
    label: str | None = None
    time_limit: Seconds | None = None
    parameters: dict[str, JsonValue] = {}
    grid: Grid = {}

    @model_validator(mode="after")
    def _check(self) -> Self:
        _refuse_overlap(self.parameters, self.grid)
        return self


class Study(_Table):
    """The content of a study file."""

    format: Literal["wsnlife-study"] = "wsnlife-study"
    version: Literal[1, 3] = 1
    """3 has `rules`, and is numbered as the instance and the result that have them are."""
    name: str = "study"
    preset: str | None = None
    files: list[str] = []
    settings: dict[str, JsonValue] = {}
    grid: Grid = {}
    seeds: Annotated[list[Annotated[int, Field(ge=0, lt=2**63)]], Field(min_length=1)] = [0]
    methods: Annotated[list[MethodChoice], Field(min_length=1)] | None = None
    rules: list[str] | None = None
    rounds: bool | None = None
    """By default continuous time, but for the library's networks, which each have their own."""
    round_length: float | str = 1.0
    """With a unit, it is text until the study is planned."""
    time_unit: str | None = None
    """That of the networks, which planning fills in."""
    time_limit: Seconds = 60.0
    grace: Seconds = 30.0
    exact: Exact = Exact()

    @field_validator("seeds", mode="before")
    @classmethod
    def _count_from_zero(cls, given: Any) -> Any:
        if type(given) is int and not 1 <= given <= MAX_RUNS:
            raise ValueError(f"must be from 1 to {MAX_RUNS:,}, not {given}")
        return list(range(given)) if type(given) is int else given

    @field_validator("methods", mode="before")
    @classmethod
    def _name_alone(cls, given: Any) -> Any:
        if not isinstance(given, list):
            return given
        return [{"name": item} if isinstance(item, str) else item for item in given]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(set(self.seeds)) < len(self.seeds):
            raise ValueError("seeds: a seed is listed twice")
        if "seed" in self.settings or "seed" in self.grid:
            raise ValueError("give the seeds as `seeds`, at the top of the study")
        if "rules" in self.settings or "rules" in self.grid:
            raise ValueError("give the rules as `rules`, at the top of the study")
        _refuse_overlap(self.settings, self.grid)
        return self


def parse_study(content: Mapping[str, Any], source: str) -> Study:
    """Check a study's keys and values; `source` names it in errors."""
    version = content.get("version")
    if type(version) is int and version > STUDY_VERSION:
        raise InputError(
            f"{source}: version {version} is newer than {STUDY_VERSION}, the latest that this "
            "wsnlife reads; upgrade wsnlife"
        )
    try:
        return Study.model_validate(dict(content))
    except ValidationError as error:
        first = error.errors()[0]
        place = [f"number {part + 1}" if type(part) is int else str(part) for part in first["loc"]]
        message = first["msg"].removeprefix("Value error, ")
        message = message[0].lower() + message[1:]
        raise InputError(": ".join([source, *place, message])) from error


def read_study_file(path: Path) -> dict[str, Any]:
    """A study file's keys, with its name filled in and its files found from its own folder."""
    try:
        with path.open("rb") as file:
            raw = file.read(_MAX_STUDY_BYTES + 1)
        if len(raw) > _MAX_STUDY_BYTES:
            raise InputError(f"{path}: a study file is at most {_MAX_STUDY_BYTES:,} bytes")
        content = tomllib.loads(raw.decode("utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except (UnicodeDecodeError, tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not TOML in UTF-8: {error}") from error
    study = parse_study(content, str(path))
    files = [file for pattern in study.files for file in _matches(pattern, path)]
    if "targets" in study.settings:
        content["settings"]["targets"] = _beside(study.settings["targets"], path)
    if study.methods:
        content["methods"] = [started_from(path.parent, choice) for choice in content["methods"]]
    return {"name": path.stem, **content, "files": files}


def _beside(targets: JsonValue, study_path: Path) -> JsonValue:
    """A file of targets, or of an area's outline, is found from the study's folder."""
    if not isinstance(targets, str):
        return targets
    name = targets.removeprefix("area:")
    file = study_path.parent / name
    return targets.removesuffix(name) + str(file) if file.is_file() else targets


def _matches(pattern: str, study_path: Path) -> list[str]:
    if is_in_library(pattern):
        return [pattern]
    folder = study_path.parent
    is_literal = (folder / pattern).is_file()
    found = [pattern] if is_literal else glob.glob(pattern, root_dir=folder, recursive=True)
    files = [str(folder / name) for name in sorted(found) if (folder / name).is_file()]
    if not files:
        raise InputError(f"{study_path}: files: nothing matches {pattern}")
    return files


def _refuse_overlap(fixed: Mapping[str, Any], grid: Grid) -> None:
    for name, values in grid.items():
        if name in fixed:
            raise ValueError(f"{name} is both fixed and in the grid")
        if len({repr(value) for value in values}) < len(values):
            raise ValueError(f"grid: {name}: a value is listed twice")

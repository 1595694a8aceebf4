"""The instances of a study: drawn from a preset, or read from files."""

import inspect
import logging
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.core.parameters import suggestion
from wsnlife.formats.files import read
from wsnlife.formats.library import PREFIX, is_in_library, library
from wsnlife.formats.source import naming
from wsnlife.generators import generate
from wsnlife.scoring.words import one_line, settings_text
from wsnlife.study.definition import Study

_CONDITIONS = tuple(inspect.signature(Instance.with_conditions).parameters)[1:]


class Case(NamedTuple):
    """An instance under a name that no other in the study has, and the seeds to run it with."""

    name: str
    point: Mapping[str, Any]
    seeds: Sequence[int]
    instance: Instance


def study_instances(
    study: Study, given: Sequence[Instance], points: Iterable[Mapping[str, Any]]
) -> Iterator[Case]:
    has_preset = study.preset is not None or "preset" in study.grid
    if has_preset == bool(study.files or given):
        raise InputError("a study needs either a preset or files, and not both")
    if study.preset is not None and "preset" in study.grid:
        raise InputError("preset is both fixed and in the grid")
    taken: Counter[str] = Counter()
    for point in points:
        for case in _drawn(study, point) if has_preset else _read(study, given, point):
            name = base = one_line(case.name)
            while taken[name]:
                taken[base] += 1
                name = f"{base} ({taken[base]})"
            taken[name] += 1
            yield case._replace(name=name)


def _drawn(study: Study, point: Mapping[str, Any]) -> Iterator[Case]:
    overrides: dict[str, Any] = {**study.settings, **point}
    preset = str(overrides.pop("preset", study.preset))
    swept = {name: value for name, value in point.items() if name != "preset"}
    for seed in study.seeds:
        name = f"{preset} {settings_text({**swept, 'seed': seed})}"
        try:
            yield Case(name, point, [seed], generate(preset, seed=seed, **overrides))
        except InputError as error:
            raise InputError(f"{name}: {error}") from error


def _with_sets_listed(files: Iterable[str]) -> Iterator[str]:
    for file in files:
        if is_in_library(file):
            yield from (PREFIX + entry.name for entry in library(file))
        else:
            yield file


def _read(study: Study, given: Sequence[Instance], point: Mapping[str, Any]) -> Iterator[Case]:
    options: dict[str, Any] = {**study.settings, **point}
    known = [*list(inspect.signature(read).parameters)[1:], *_CONDITIONS]
    for name in options:
        if name not in known:
            raise InputError(f"files have no setting {name}{suggestion(name, known)}")
        if given and name not in _CONDITIONS:
            logging.getLogger("wsnlife").warning("%s applies to files, and not to instances.", name)
    conditions = {name: options[name] for name in _CONDITIONS if name in options}
    links = options.pop("links", None)  # The one condition that `read` does not take.
    sources: list[str | Instance] = [*_with_sets_listed(study.files), *given]
    for source in sources:
        instance = read(source, **options) if isinstance(source, str) else source
        with naming(source if isinstance(source, str) else instance.name):
            late = {"links": links} if isinstance(source, str) else conditions
            instance = instance.with_conditions(**late)
        yield Case(f"{instance.name} {settings_text(point)}".rstrip(), point, study.seeds, instance)

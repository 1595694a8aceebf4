"""Expands a study into its instances and the jobs to run on them."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from wsnlife.catalogue.table import METHODS, find_method
from wsnlife.core import limits, units, validation
from wsnlife.core.conditions import check_covers_are_defined, check_time_model
from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance, Rules
from wsnlife.core.parameters import parse_parameters, recorded
from wsnlife.formats.library import LibraryEntry, is_meant_for_rounds, stored_values
from wsnlife.formats.source import naming
from wsnlife.scoring.words import settings_text
from wsnlife.study.definition import MAX_RUNS, Grid, MethodChoice, Study
from wsnlife.study.fingerprints import OwnCode, digest, own_code, package_digest, tied_to_files
from wsnlife.study.instances import study_instances
from wsnlife.study.jobs import Job, Record, pack
from wsnlife.study.store import STORED, Entry, Plan
from wsnlife.study.stored_instances import stored_content

EXACT_METHOD = "colgen"


@dataclass(frozen=True)
class Work:
    """A plan, and the distinct jobs behind its entries."""

    plan: Plan
    jobs: Mapping[str, Job]
    own_files: Mapping[str, bytes]
    stored: Sequence[tuple[Job, Record]]
    """The library's values, each in place of an exact solve."""


class _Variant(NamedTuple):
    """A method with every parameter decided."""

    label: str
    method: str
    parameters: Mapping[str, Any]
    time_limit: float
    code: OwnCode


def plan_study(
    study: Study,
    given: Sequence[Instance],
    rules: Rules,
    keep_instance: Callable[[str, bytes], None],
) -> Work:
    """Build every instance and check every method, so that bad input stops a study at once."""
    choices = study.methods or [
        MethodChoice(name=name)
        for name, method in METHODS.items()
        if name == EXACT_METHOD or not method.exact
    ]
    copies = _size(study.grid) * len(study.seeds) * max(1, len(study.files) + len(given))
    limits.check_count(copies * sum(_size(choice.grid) for choice in choices), MAX_RUNS, "runs")
    variants = [variant for choice in choices for variant in _variants(choice, study)]
    label, count = Counter(variant.label for variant in variants).most_common(1)[0]
    if count > 1:
        raise InputError(f"methods: {label} is listed twice; give one of them a label")
    (exact,) = _variants(MethodChoice(name=EXACT_METHOD, **dict(study.exact)), study)

    jobs: dict[str, Job] = {}
    stored: list[tuple[Job, Record]] = []
    entries: list[Entry] = []
    for name, point, seeds, instance in study_instances(study, given, _points(study.grid)):
        with naming(name):
            instance = instance.with_conditions(rules=rules or None)
            check_covers_are_defined(instance)
            rounds = is_meant_for_rounds(instance) if study.rounds is None else study.rounds
            check_time_model(instance, rounds)
            study = _timed(study, instance, is_first=not entries)
        instance_key = _kept(instance, keep_instance)
        values = stored_values(instance, float(study.round_length) if rounds else None)
        runs = [(exact if values is None else _looked_up(values), seeds[0], True)] + [
            (variant, seed, False)
            for seed in seeds
            for variant in variants
            if study.methods or _runs_by_default(variant.method, instance, values)
        ]
        for variant, seed, is_reference in runs:
            job = tied_to_files(_job(study, variant, instance_key, rounds, seed), instance.name)
            if is_reference and values is not None:
                stored.append((job, _record(values)))
            else:
                jobs[job.key] = job
            entries.append(
                Entry(
                    instance=name,
                    point=point,
                    label=variant.label,
                    seed=seed,
                    parameters=variant.parameters,
                    is_reference=is_reference,
                    run_key=job.key,
                )
            )
    if not jobs:
        raise InputError("no built-in heuristic applies to these networks: name the methods to run")
    files = {path: text for one in (exact, *variants) for path, text in one.code.files.items()}
    time_models = {job.rounds for job in jobs.values()}
    if len(time_models) == 1:
        study = study.model_copy(update={"rounds": time_models.pop()})
    return Work(Plan(study, tuple(entries)), jobs, files, stored)


def _runs_by_default(method: str, instance: Instance, values: LibraryEntry | None) -> bool:
    return METHODS[method].applies_to(instance) and (values is None or method != EXACT_METHOD)


def _looked_up(values: LibraryEntry) -> _Variant:
    """The values are its parameters, so that better ones make another job."""
    return _Variant(STORED, STORED, asdict(values), 0.0, OwnCode("", {}))


def _record(values: LibraryEntry) -> Record:
    return Record(
        status="optimal" if values.proven else "feasible",
        lifetime=values.lifetime,
        upper_bound=values.upper_bound,
        min_target_bound=values.min_target_bound,
    )


def _timed(study: Study, instance: Instance, is_first: bool) -> Study:
    """The study in the time unit of its networks, which must share one for means to make sense."""
    if instance.time_unit != study.time_unit and (study.time_unit or not is_first):
        own, others = (unit or "no unit" for unit in (instance.time_unit, study.time_unit))
        raise InputError(f"its times are in {own}, and the study's in {others}: run it apart")
    length = units.duration(study.round_length, instance.time_unit, "round_length")
    changes = {"round_length": validation.positive(length, "round_length")}
    return study.model_copy(update={**changes, "time_unit": instance.time_unit})


def _size(grid: Grid) -> int:
    return math.prod(len(values) for values in grid.values())


def _points(grid: Grid) -> Iterator[dict[str, Any]]:
    for values in itertools.product(*grid.values()):
        yield dict(zip(grid, values, strict=True))


def _variants(choice: MethodChoice, study: Study) -> Iterator[_Variant]:
    method = find_method(choice.name)
    time_limit = study.time_limit if choice.time_limit is None else choice.time_limit
    for point in _points(choice.grid):
        chosen = choice.parameters | point
        parameters = recorded(parse_parameters(method.parameters, chosen, choice.name))
        label = f"{choice.label or choice.name} {settings_text(point if choice.label else chosen)}"
        code = own_code(choice.name, parameters)
        yield _Variant(label.rstrip(), choice.name, parameters, time_limit, code)


def _kept(instance: Instance, keep_instance: Callable[[str, bytes], None]) -> str:
    content = stored_content(instance)
    key = digest(content)
    keep_instance(key, pack(content))
    return key


def _job(study: Study, variant: _Variant, instance_key: str, rounds: bool, seed: int) -> Job:
    inputs: dict[str, Any] = {
        "instance_key": instance_key,
        "method": variant.method,
        "parameters": variant.parameters,
        "rounds": rounds,
        "round_length": study.round_length,
        "time_limit": variant.time_limit,
        "seed": seed,
    }
    return Job(key=digest([inputs, package_digest(), variant.code.digest]), **inputs)

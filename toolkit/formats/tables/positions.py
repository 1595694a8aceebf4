"""Builds an instance from tables of positions."""

from dataclasses import dataclass, replace

from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.core.parts import Radio, Target
from wsnlife.core.validation import positive
from wsnlife.formats.benchmarks.words import is_number
from wsnlife.formats.source import warn
from wsnlife.formats.tables.cells import Table
from wsnlife.formats.tables.equipment import Equipment, equipped
from wsnlife.formats.tables.grid import grid_targets
from wsnlife.formats.tables.position_columns import Layout
from wsnlife.formats.tables.sites import Site, sites_by_kind, target_at

_OWN_SITES = "sensors"


@dataclass(frozen=True)
class Survey:
    """What one table, or two together, place on the map."""

    sensors: list[Site]
    targets: tuple[Target, ...]
    base: Site | None
    geographic: bool


def is_rule(targets: object) -> bool:
    """Whether `--targets` says how to place them, and is not the name of a file."""
    return isinstance(targets, str) and targets.partition(":")[0] in (_OWN_SITES, "grid")


def survey_of(table: Table, layout: Layout, usual_kind: str) -> Survey:
    records, geographic = layout.records(table)
    sites = sites_by_kind(records, geographic, usual_kind)
    if not sites[usual_kind]:
        raise InputError(f"the table has no {usual_kind}s")
    targets = tuple(map(target_at, sites["target"]))
    return Survey(sites["sensor"], targets, next(iter(sites["base"]), None), geographic)


def with_targets(survey: Survey, source: Survey | str) -> Survey:
    """The survey with the targets of another table, or with targets placed by a rule."""
    if survey.targets:
        raise InputError("the table has its own targets: leave out --targets")
    if isinstance(source, Survey):
        if source.geographic != survey.geographic:
            raise InputError("sensors and targets must both have x and y, or both be on the globe")
        if source.base and survey.base and source.base[1:3] != survey.base[1:3]:
            raise InputError("the sensors' table and the targets' have different bases")
        return replace(survey, targets=source.targets, base=survey.base or source.base)
    if source == _OWN_SITES:
        return replace(survey, targets=tuple(map(target_at, survey.sensors)))
    spacing = source.removeprefix("grid:").strip()
    if not is_number(spacing):
        raise InputError(f"--targets takes a spacing, as in grid:10, not {source!r}")
    step = positive(float(spacing), "the spacing of the grid")
    points = [(site.x, site.y) for site in survey.sensors]
    return replace(survey, targets=grid_targets(points, step, survey.geographic))


def instance_from_survey(
    survey: Survey, name: str, equipment: Equipment, radio_range: float | None
) -> Instance:
    if not survey.targets:
        raise InputError(
            "positions need targets: give --targets with a file, grid:SPACING or sensors, "
            "or add a kind column that says sensor or target"
        )
    sensors = equipped(survey.sensors, equipment)
    base, radio = survey.base, None
    if radio_range is not None:
        radio = Radio(range=radio_range, base=(base.x, base.y) if base else None)
    elif base:
        warn(f"line {base.record.line}: the base counts only with --radio-range")
    return Instance(
        name=name,
        sensors=sensors,
        targets=survey.targets,
        radio=radio,
        geographic=survey.geographic,
    )

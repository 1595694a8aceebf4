"""Builds an instance from tables of positions."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wsnlife.core import units
from wsnlife.core.arrays import Floats
from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.core.network import Network
from wsnlife.core.parts import Target
from wsnlife.core.validation import positive
from wsnlife.formats.frame import Frame
from wsnlife.formats.request import EACH, Request
from wsnlife.formats.systems import System
from wsnlife.formats.tables.cells import Table
from wsnlife.formats.tables.degrees import refuse_likely_degrees
from wsnlife.formats.tables.equipment import equipped
from wsnlife.formats.tables.headings import Heading
from wsnlife.formats.tables.position_columns import Contents, Layout
from wsnlife.formats.tables.sites import Site, sites_by_kind, target_at
from wsnlife.notices import warn
from wsnlife.shapes.grid import grid_targets

OWN_SITES = "sensors"
NO_TARGETS = "none"


@dataclass(frozen=True)
class Survey:
    """What one table, or two together, place on the map."""

    sensors: list[Site]
    targets: tuple[Target, ...]
    bases: list[Site]
    headings: Mapping[str, Heading]
    may_be_degrees: bool
    frame: Frame


def is_rule(targets: object) -> bool:
    """Whether `--targets` says how to place them, and is not the name of a file."""
    rules = (OWN_SITES, EACH, NO_TARGETS, "grid")
    return isinstance(targets, str) and targets.partition(":")[0] in rules


def survey_of(
    table: Table, layout: Layout, usual_kind: str, beside: Frame | None, assumed: System | None
) -> Survey:
    """The sites of a table, in the frame of the sensors that it stands `beside`, if any.

    Sensors whose x and y have neither a system nor a unit are in the `assumed` system.
    """
    contents = layout.contents(table)
    own = frame_of(contents, beside)
    if assumed and own == Frame(False, None) and not assumed.geographic:
        own = Frame.of(assumed)
        warn(f"x and y state no system: they are taken to be in the targets', {assumed.name}")
    sites = sites_by_kind(contents, usual_kind, own.unit)
    if not sites[usual_kind]:
        advice = ": --column kind= ignores what it calls its rows" * bool(contents.records)
        raise InputError(f"the table has no {usual_kind}s{advice}")
    frame = beside or own.for_sensors(_points(sites[usual_kind]), layout.keeps_plane)
    if frame != own:
        sites = {kind: _placed(found, own, frame) for kind, found in sites.items()}
    targets = tuple(map(target_at, sites["target"]))
    is_open = contents.may_be_degrees and not frame.geographic
    return Survey(sites["sensor"], targets, sites["base"], contents.headings, is_open, frame)


def frame_of(contents: Contents, beside: Frame | None) -> Frame:
    """The frame in which a table's own numbers are to be read."""
    if contents.system:
        return Frame.of(contents.system)
    headings, geographic = contents.headings, contents.geographic
    unit = "m" if geographic else headings["x"].unit or headings["y"].unit
    return beside.for_unstated(geographic, unit) if beside else Frame(geographic, unit)


def _points(sites: list[Site]) -> Floats:
    return np.array([(site.x, site.y) for site in sites])


def _placed(sites: list[Site], own: Frame, frame: Frame) -> list[Site]:
    if not sites:
        return sites
    points, factor = frame.placed(_points(sites), own).tolist(), frame.per_unit_of(own)
    return [
        site._replace(x=x, y=y, z=site.z and site.z * factor)
        for site, (x, y) in zip(sites, points, strict=True)
    ]


def with_targets(survey: Survey, source: Survey | str) -> Survey:
    """The survey with the targets of another table, or with targets placed by a rule."""
    if survey.targets:
        raise InputError("the table has its own targets: leave out --targets")
    if isinstance(source, Survey):
        bases = {site[1:4]: site for site in (*survey.bases, *source.bases)}
        return replace(survey, targets=source.targets, bases=list(bases.values()))
    if source == NO_TARGETS:
        return survey
    if source in (OWN_SITES, EACH):
        return replace(survey, targets=tuple(map(target_at, survey.sensors)))
    spacing = source.removeprefix("grid").removeprefix(":").strip()
    if not any(map(str.isdigit, spacing)):
        raise InputError(f"--targets takes a spacing, as in grid:10, not {source!r}")
    what = "the spacing of the grid"
    step = positive(units.length(spacing, what, survey.frame.unit), what)
    points = [(site.x, site.y) for site in survey.sensors]
    return replace(survey, targets=grid_targets(points, step, survey.frame.geographic))


def instance_from_survey(survey: Survey, request: Request) -> Instance:
    """The instance, as yet without its radio."""
    needs_targets = not request.has_barrier and request.targets != NO_TARGETS
    if needs_targets and not survey.targets and request.has_traffic:
        raise InputError(
            "positions need targets: give --targets each if every sensor must report, "
            "or else --ranges, and --targets with a file, grid:SPACING, area or sensors"
        )
    if needs_targets and not survey.targets:
        lacks_ranges = request.ranges is None and "range" not in survey.headings
        raise InputError(
            f"positions need targets{' and sensing ranges' * lacks_ranges}: give "
            f"{'--ranges, and ' * lacks_ranges}--targets with a file, grid:SPACING, area or "
            "sensors, or add a kind column that says sensor or target"
        )
    sensors, found = equipped(survey.sensors, survey.headings, request, survey.frame.unit)
    if survey.may_be_degrees:
        longest = max(
            level.range or 0 for levels in {s.levels for s in sensors} for level in levels
        )
        points = {(site.x, site.y) for site in survey.sensors}
        points.update((target.x or 0.0, target.y or 0.0) for target in survey.targets)
        refuse_likely_degrees(list(points), longest)
    heights = [part.z for part in sensors] + [part.z for part in survey.targets]
    if None in heights and any(heights):
        warn(
            f"{heights.count(None):,} of the sensors and targets have no height, and stand at 0; "
            "--column z= ignores all heights"
        )
    # A power of 0 is valid only with the traffic, and adding that checks the whole instance.
    build = _unchecked if request.has_traffic else Instance
    return build(
        name=request.name,
        sensors=sensors,
        targets=survey.targets,
        geographic=survey.frame.geographic,
        time_unit=found.time_unit,
        power_unit=found.power_unit,
    )


def _unchecked(**fields: Any) -> Instance:
    instance = object.__new__(Instance)
    Network.__init__(instance, **fields)
    return instance

"""Builds the solvers' arrays from an instance."""

from collections.abc import Sequence

import numpy as np

from wsnlife.core import limits
from wsnlife.core.arrays import (
    Indices,
    indices,
    keep_entries,
    row_of_entries,
    row_starts,
    take_rows,
    transpose,
)
from wsnlife.core.in_range import positions
from wsnlife.core.instance import Instance
from wsnlife.core.network import lowest_level
from wsnlife.core.parts import BASE, RELAY_LEVEL, Level, Radio, Target
from wsnlife.covers import geometry
from wsnlife.covers.belt import belt_ends
from wsnlife.covers.hops import with_least_draws
from wsnlife.covers.problem import Problem


def flatten(instance: Instance) -> Problem:
    """Every level of every sensor as written, after its relay level if the radio has one.

    The batteries are without their reserve, and all the bases are one node. With traffic, a power
    is only the least that its option draws.
    """
    sensors, radio = instance.sensors, instance.radio
    can_relay = lowest_level(instance) == RELAY_LEVEL
    relay = (Level(power=radio.relay_power or 0.0),) if radio and can_relay else ()
    if radio is not None and radio.range is None and radio.links is None:
        radio = None  # Any hop is possible, so every cover is connected.
    levels = [level for sensor in sensors for level in (*relay, *sensor.levels)]
    option_start = row_starts([len(relay) + len(sensor.levels) for sensor in sensors])
    owner = row_of_entries(option_start)
    number = indices(np.arange(len(levels)) - option_start[owner] + 1 - len(relay))
    demand = indices([target.demand for target in targets_of(instance)])
    if instance.targets:
        target_start, targets = _coverage(instance, levels, owner, number)
    else:
        target_start, targets = _implied_coverage(instance, owner, number)
    watcher_start, watchers = transpose(target_start, targets, len(demand))
    link_start, links = _links(instance, radio)
    problem = Problem(
        battery=np.array([sensor.battery for sensor in sensors]) * (1 - instance.reserve),
        demand=demand,
        required=instance.required_targets or len(demand),
        option_start=option_start,
        sensor=owner,
        level=number,
        power=np.array([level.power for level in levels]),
        target_start=target_start,
        targets=targets,
        watcher_start=watcher_start,
        watchers=watchers,
        has_radio=radio is not None,
        has_base=radio is not None and radio.has_base,
        link_start=link_start,
        links=links,
    )
    return problem if instance.traffic is None else with_least_draws(instance, problem)


def targets_of(instance: Instance) -> Sequence[Target]:
    """With none of its own, targets that every cover watches anyway, for the bounds to start from.

    They are the ends of a barrier's belt, or else one that any awake sensor watches.
    """
    if instance.targets:
        return instance.targets
    if instance.barrier is None:
        return [Target(id="the field")]
    count = instance.barrier.count
    return [Target(id=f"the belt's {end} end", demand=count) for end in ("left", "right")]


def _implied_coverage(
    instance: Instance, owner: Indices, number: Indices
) -> tuple[Indices, Indices]:
    everyone = [indices(np.arange(len(owner)))]
    watchers = everyone if instance.barrier is None else belt_ends(instance, owner, number)
    return transpose(row_starts([len(it) for it in watchers]), np.concatenate(watchers), len(owner))


def _coverage(
    instance: Instance, levels: list[Level], owner: Indices, number: Indices
) -> tuple[Indices, Indices]:
    has_covers = np.array([sensor.covers is not None for sensor in instance.sensors])[owner]
    by_range = np.flatnonzero(~has_covers & (number > 0))
    by_list = np.flatnonzero(has_covers & (number > 0))
    relays = np.flatnonzero(number == 0)
    ranged_start, ranged = _targets_in_range(instance, levels, owner, by_range)
    if len(by_range) == len(levels):
        return ranged_start, ranged
    place = {target.id: at for at, target in enumerate(instance.targets)}
    lists = [watched for sensor in instance.sensors for watched in sensor.covers or ()]
    lengths = np.concatenate(
        (np.diff(ranged_start), [len(watched) for watched in lists], np.zeros(len(relays)))
    )
    limits.check_count(lengths.sum(), limits.MAX_COVERAGE_PAIRS, "coverage pairs")
    listed = indices([at for watched in lists for at in sorted(map(place.__getitem__, watched))])
    order = np.argsort(np.concatenate((by_range, by_list, relays)))
    return take_rows(row_starts(indices(lengths)), np.concatenate((ranged, listed)), order)


def _targets_in_range(
    instance: Instance, levels: list[Level], owner: Indices, chosen: np.ndarray
) -> tuple[Indices, Indices]:
    if len(chosen) == 0:
        return indices([0]), indices([])
    on_globe = instance.geographic
    sites, points = positions(instance.sensors)[owner[chosen]], positions(instance.targets)
    ranges = np.array([level.range for level in levels], dtype=np.float64)[chosen]
    limit = limits.MAX_COVERAGE_PAIRS
    starts, near = geometry.within_range(sites, ranges, points, on_globe, limit, "coverage pairs")
    if not any(level.angle for level in levels):
        return starts, near
    row = row_of_entries(starts)
    sectors = np.array([(level.direction or 0, level.angle or 360) for level in levels])
    bearing = geometry.bearings(sites[row], points[near], on_globe)
    return keep_entries(starts, near, geometry.within_sector(bearing, *sectors[chosen[row]].T))


def _links(instance: Instance, radio: Radio | None) -> tuple[Indices, Indices]:
    node_count = len(instance.sensors) + 1
    if radio is None:
        return indices(np.zeros(node_count + 1)), indices([])
    if radio.links is not None:
        place = {sensor.id: at for at, sensor in enumerate(instance.sensors)}
        place[BASE] = node_count - 1
        ends = np.array([[place[end] for end in link] for link in radio.links], dtype=np.int64)
        both_ways = np.concatenate((ends.reshape(-1, 2), ends.reshape(-1, 2)[:, ::-1]))
        tails, heads = np.unique(both_ways, axis=0).T
    else:
        nodes = positions(instance.sensors, radio.base_positions)
        ranges, on_globe = np.full(len(nodes), radio.range), instance.geographic
        starts, heads = geometry.within_range(
            nodes, ranges, nodes, on_globe, limits.MAX_LINKS, "links"
        )
        tails = row_of_entries(starts)
        if radio.bases:
            ends = np.minimum((tails, heads), node_count - 1).astype(np.int64)
            tails, heads = np.divmod(np.unique(ends[0] * node_count + ends[1]), node_count)
    distinct = tails != heads
    return row_starts(np.bincount(tails[distinct], minlength=node_count)), indices(heads[distinct])

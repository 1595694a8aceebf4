"""Explains the instances that plainly have no cover."""

from decimal import ROUND_UP, Context

import numpy as np

from wsnlife.core.arrays import Flags, Indices, row_of_entries
from wsnlife.core.imports import repays_scipy
from wsnlife.core.in_range import distances, positions
from wsnlife.core.instance import Instance
from wsnlife.core.parts import Target
from wsnlife.covers.dominance import affordable_options
from wsnlife.covers.flatten import targets_of
from wsnlife.covers.geometry import points_in_space
from wsnlife.covers.min_target import cheapest_watchers
from wsnlife.covers.problem import Problem, keep_options, watchers_of

_NAMES_SHOWN = 5
_FEW_LINKS = 200
# A hint is worth only a fraction of a second.
_MOST_STEPS = 3_000_000


def why_impossible(instance: Instance, problem: Problem, round_length: float | None) -> str | None:
    """One line on why no cover exists, or None if counting watchers does not show it."""
    affordable = affordable_options(problem, round_length)
    usable = problem if affordable.all() else keep_options(problem, affordable)
    target, sensor, _ = cheapest_watchers(usable)
    short = _short_targets(problem, target)
    if len(short) > len(problem.demand) - problem.required:
        reason = _too_few_watchers(instance, problem, short[0], sensor[target == short[0]])
        return _with_count(instance, reason, short)
    if not problem.has_radio:
        return None
    part = radio_parts(usable)
    home = _home(problem, part, target, sensor)
    inside = part[sensor] == home
    short = _short_targets(problem, target[inside])
    if len(short) <= len(problem.demand) - problem.required:
        return None
    goal = "the base"
    if not problem.has_base:
        goal = f"{instance.sensors[sensor[inside][0]].id}, whose part of the network watches most"
    linked = sensor[inside & (target == short[0])]
    reason = _with_count(instance, _cut_off(instance, short[0], linked, goal), short)
    if reach := _range_to_connect(instance, usable, part, home):
        shown = Context(prec=3, rounding=ROUND_UP).create_decimal(f"{reach:.12g}")
        unit = " m" if instance.geographic else ""
        reason += f"; a radio range of {float(shown):.12g}{unit} would connect enough watchers"
    return reason


def cut_off_targets(problem: Problem) -> list[int]:
    """Those with too few watchers that have a path to a base, or to the main part."""
    target, sensor, _ = cheapest_watchers(problem)
    if not problem.has_radio or not len(target):
        return []
    part = radio_parts(problem)
    return _short_targets(problem, target[part[sensor] == _home(problem, part, target, sensor)])


def _home(problem: Problem, part: Indices, target: Indices, sensor: Indices) -> int:
    """The part of the network with the base, or else the one that watches most."""
    parts = [part[-1]] if problem.has_base else np.unique(part[sensor])
    # Only a part of the network with enough (target, sensor) pairs can hold a cover.
    pair_counts = np.bincount(part[sensor], minlength=len(part))
    parts = sorted(parts, key=lambda label: -pair_counts[label])
    hopeful = [label for label in parts if pair_counts[label] >= problem.required] or parts[:1]
    return int(
        min(hopeful, key=lambda at: len(_short_targets(problem, target[part[sensor] == at])))
    )


def _range_to_connect(
    instance: Instance, usable: Problem, part: Indices, home: int
) -> float | None:
    """The least that joins enough watchers to `home`, by Prim's method on the parts."""
    from scipy.spatial import cKDTree

    if instance.radio is None or instance.radio.range is None:
        return None
    bases, on_globe = instance.radio.base_positions, instance.geographic
    sites = positions(instance.sensors, bases)
    points = np.column_stack((points_in_space(sites[:, :2], on_globe), sites[:, 2]))
    labels = np.append(part[:-1], np.full(len(bases), part[-1]))
    is_apart = np.append(np.diff(usable.option_start) > 0, np.ones(len(bases), dtype=np.bool_))
    target, sensor, _ = cheapest_watchers(usable)
    gaps, needed = np.full(len(sites), np.inf), 0.0
    for _ in range(2 + _MOST_STEPS // (len(sites) + len(target))):
        joined = np.flatnonzero(labels == home)
        is_apart[joined] = False
        short = _short_targets(usable, target[~is_apart[sensor]])
        if len(short) <= len(usable.demand) - usable.required:
            return needed
        rest = np.flatnonzero(is_apart)
        nearest = joined[cKDTree(points[joined]).query(points[rest])[1]]
        gaps[rest] = np.minimum(gaps[rest], distances(sites[nearest], sites[rest], on_globe))
        closest = rest[np.argmin(gaps[rest])]
        needed, home = max(needed, float(gaps[closest])), labels[closest]
    return None


def radio_parts(problem: Problem) -> Indices:
    """A label per node, equal for nodes joined through the base and sensors that have options."""
    return linked_parts(problem, np.append(np.diff(problem.option_start) > 0, problem.has_base))


def linked_parts(problem: Problem, alive: Flags) -> Indices:
    """A label per node, equal for nodes joined through those that are `alive`."""
    tails, heads = row_of_entries(problem.link_start), problem.links
    kept = alive[tails] & alive[heads]
    if not repays_scipy(len(tails), _FEW_LINKS):
        label, before = np.arange(len(alive)), np.full(len(alive), -1)
        while (label != before).any():
            before, label = label, label[label]
            np.minimum.at(label, tails[kept], label[heads[kept]])
        return np.unique(label, return_inverse=True)[1].astype(np.int32)
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(kept.sum()), (tails[kept], heads[kept])), shape=(len(alive),) * 2)
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int32)


def _short_targets(problem: Problem, target_of_pairs: Indices) -> list[int]:
    watcher_counts = np.bincount(target_of_pairs, minlength=len(problem.demand))
    return list(np.flatnonzero(watcher_counts < problem.demand).tolist())


def _too_few_watchers(instance: Instance, problem: Problem, at: int, able: Indices) -> str:
    target = targets_of(instance)[at]
    reaching = np.unique(problem.sensor[watchers_of(problem, at)])
    if len(reaching) == 0:
        return f"no sensor reaches {_called(target)}"
    if len(able) == 0:
        return f"no sensor that reaches {_called(target)} has the energy to watch it"
    one = len(able) == 1
    verb = "reaches it" if one else "reach it"
    if len(able) < len(reaching):
        verb = f"{'has' if one else 'have'} the energy to watch it"
    only = f"only {_sensors(instance, able)} {verb}"
    return f"{_called(target)} needs {target.demand} sensors and {only}"


def _cut_off(instance: Instance, at: int, linked: Indices, goal: str) -> str:
    target = targets_of(instance)[at]
    if len(linked) == 0:
        return f"no watcher of {_called(target)} has a path to {goal}"
    have = f"{_sensors(instance, linked)} {'has' if len(linked) == 1 else 'have'}"
    return f"{_called(target)} needs {target.demand} sensors and only {have} a path to {goal}"


def _with_count(instance: Instance, reason: str, short: list[int]) -> str:
    if len(short) > 1:
        reason += (
            f"; {_listed([targets_of(instance)[at].id for at in short[1:]])} cannot be watched"
        )
        reason += " either"
    if instance.required_targets < len(instance.targets):
        reason += f"; a cover must watch {instance.required_targets} of {len(instance.targets)}"
    return reason


def _called(target: Target) -> str:
    """A bare number would read as a count."""
    return f"target {target.id}" if target.id.isdigit() else target.id


def _sensors(instance: Instance, chosen: Indices) -> str:
    return _listed([instance.sensors[at].id for at in chosen])


def _listed(names: list[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more} more" if more > 0 else "")

"""Checks a schedule against its instance.

It works from the instance as written, and shares no code with the solvers or their arrays, so
that one mistake cannot be made on both sides.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsnlife.core.errors import VerificationError
from wsnlife.core.instance import EARTH_RADIUS, TOLERANCE, Instance
from wsnlife.core.parts import BASE, RELAY_LEVEL
from wsnlife.core.result import OPTIMAL_GAP, Result
from wsnlife.core.schedule import Slot

_Integers = NDArray[np.int64]
_CELLS_PER_BATCH = 1 << 22


class _Settings(NamedTuple):
    sensors: list[int]
    levels: list[int]


def verify_result(instance: Instance, result: Result) -> None:
    """Check the schedule, and that the result's own figures and status agree with it."""
    in_rounds = result.time_model == "rounds"
    total = verify_schedule(instance, result.schedule, result.round_length if in_rounds else None)
    if not math.isclose(result.lifetime, total, rel_tol=TOLERANCE):
        raise VerificationError(f"the lifetime is {result.lifetime}, but the slots sum to {total}")
    if not total <= result.upper_bound * (1 + 2 * TOLERANCE):
        raise VerificationError(f"the upper bound {result.upper_bound} is below the lifetime")
    if (result.status in ("optimal", "feasible")) != (total > 0):
        raise VerificationError(f"the status is {result.status}, but the lifetime is {total:g}")
    if result.status == "infeasible" and result.upper_bound != 0:
        raise VerificationError("the status is infeasible, but the upper bound is not 0")
    shortfall = result.upper_bound - total
    allowed = result.round_length / 2 if in_rounds else OPTIMAL_GAP * result.upper_bound
    if result.status == "optimal" and not shortfall <= allowed * (1 + TOLERANCE):
        raise VerificationError(f"the status is optimal, but the gap is {result.gap:.3g}")


def verify_schedule(
    instance: Instance, schedule: Sequence[Slot], round_length: float | None = None
) -> float:
    """Return the lifetime, or raise `VerificationError` naming the slot (from 1) and the fault."""
    if not schedule:
        return 0.0
    for number, slot in enumerate(schedule, start=1):
        _check_duration(number, slot.duration, round_length)
    slots, sensors, powers = _check_covers(instance, schedule)
    durations = np.array([slot.duration for slot in schedule], dtype=np.float64)
    _check_batteries(instance, slots, sensors, durations[slots] * powers)
    return math.fsum(durations)


def verify_cover(instance: Instance, active: Mapping[str, int]) -> None:
    """Check that these levels meet every condition, whatever the batteries hold."""
    _check_covers(instance, [Slot(1.0, active)])


def _check_covers(
    instance: Instance, schedule: Sequence[Slot]
) -> tuple[_Integers, _Integers, NDArray[np.float64]]:
    """Return the slot, the sensor and the power of every entry of the schedule."""
    slots, sensors, levels = _awake(instance, schedule)
    # Each (sensor, level) in use is a setting, and is worked out once however often it is used.
    first_code = np.cumsum([0, *(len(sensor.levels) + 1 for sensor in instance.sensors)])
    codes = first_code[sensors] + levels
    is_used = np.bincount(codes, minlength=first_code[-1]) > 0
    setting_of_entry = (np.cumsum(is_used) - 1)[codes]
    used = np.flatnonzero(is_used)
    owners = np.searchsorted(first_code, used, side="right") - 1
    settings = _Settings(owners.tolist(), (used - first_code[owners]).tolist())
    _check_coverage(instance, len(schedule), slots, setting_of_entry, settings)
    if instance.radio is not None:
        _check_radio(instance, schedule)
    relay_power = instance.radio and instance.radio.relay_power
    powers = [
        relay_power if level == RELAY_LEVEL else instance.sensors[at].levels[level - 1].power
        for at, level in zip(*settings, strict=True)
    ]
    return slots, sensors, np.array(powers, dtype=np.float64)[setting_of_entry]


def _check_duration(number: int, duration: float, round_length: float | None) -> None:
    if not 0 < duration < math.inf:
        raise VerificationError(f"slot {number}: the duration {duration} is not a positive number")
    if round_length is not None:
        count = duration / round_length
        if math.isinf(count) or abs(count - round(count)) > min(TOLERANCE * count, 1e-3):
            raise VerificationError(
                f"slot {number}: the duration {duration} is not whole rounds of {round_length:g}"
            )


def _awake(instance: Instance, schedule: Sequence[Slot]) -> tuple[_Integers, _Integers, _Integers]:
    """The slot, the sensor and the level of every entry of the schedule."""
    place = {sensor.id: at for at, sensor in enumerate(instance.sensors)}
    slots = np.repeat(np.arange(len(schedule)), [len(slot.active) for slot in schedule])
    names = list(chain.from_iterable(slot.active for slot in schedule))
    given = list(chain.from_iterable(slot.active.values() for slot in schedule))
    try:
        sensors = np.fromiter(map(place.__getitem__, names), dtype=np.int64, count=len(names))
    except KeyError as error:
        number = slots[names.index(error.args[0])] + 1
        raise VerificationError(f"slot {number}: there is no sensor {error.args[0]}") from None
    can_relay = instance.radio is not None and instance.radio.relay_power is not None
    highest = np.array([len(sensor.levels) for sensor in instance.sensors])[sensors]
    are_plain = set(map(type, given)) <= {int} and all(map(_is_level, set(given)))
    numbers = given if are_plain else [level if _is_level(level) else -1 for level in given]
    levels = np.array(numbers, dtype=np.int64)
    for entry in np.flatnonzero((levels < (0 if can_relay else 1)) | (levels > highest))[:1]:
        raise VerificationError(
            f"slot {slots[entry] + 1}: sensor {names[entry]} has no level {given[entry]!r}"
        )
    return slots, sensors, levels


def _is_level(value: Any) -> bool:
    is_integer = isinstance(value, int | np.integer) and type(value) is not bool
    return is_integer and 0 <= value < 2**31


def _check_batteries(
    instance: Instance, slots: _Integers, sensors: _Integers, energy: NDArray[np.float64]
) -> None:
    allowed = np.array([sensor.battery for sensor in instance.sensors]) * (1 + TOLERANCE)
    drawn = np.bincount(sensors, weights=energy, minlength=len(allowed))
    for at in np.flatnonzero(drawn > allowed)[:1]:
        own = sensors == at
        number = slots[own][np.argmax(np.cumsum(energy[own]) > allowed[at])] + 1
        sensor = instance.sensors[at]
        raise VerificationError(
            f"slot {number}: sensor {sensor.id} runs out: "
            f"the schedule draws {drawn[at]:.12g} from its battery of {sensor.battery:.12g}"
        )


def _check_coverage(
    instance: Instance,
    slot_count: int,
    slots: _Integers,
    setting_of_entry: _Integers,
    settings: _Settings,
) -> None:
    from scipy.sparse import csr_array

    seen = _seen_targets(instance, settings)
    target_count = len(instance.targets)
    starts = np.cumsum([0, *map(len, seen)])
    columns = np.fromiter(chain.from_iterable(seen), dtype=np.int64, count=starts[-1])
    sees = csr_array((np.ones(len(columns)), columns, starts), shape=(len(seen), target_count))
    slot_starts = np.searchsorted(slots, np.arange(slot_count + 1))
    uses = csr_array(
        (np.ones(len(slots)), setting_of_entry, slot_starts), shape=(slot_count, len(seen))
    )
    demand = np.array([target.demand for target in instance.targets])
    batch = max(1, _CELLS_PER_BATCH // target_count)
    for first in range(0, slot_count, batch):
        part = uses if batch >= slot_count else uses[first : first + batch]
        watchers = (part @ sees).toarray()
        watched = (watchers >= demand).sum(axis=1)
        for row in np.flatnonzero(watched < instance.required_targets)[:1]:
            missed = int(np.argmax(watchers[row] < demand))
            fault = f"target {instance.targets[missed].id} is not watched"
            if watchers[row, missed]:
                fault += f": it has {watchers[row, missed]:g} of its {demand[missed]} sensors"
            if instance.required_targets < target_count:
                fault += f"; {instance.required_targets} must be, and only {watched[row]} are"
            raise VerificationError(f"slot {first + row + 1}: {fault}")


def _seen_targets(instance: Instance, settings: _Settings) -> list[Sequence[int]]:
    place = {target.id: at for at, target in enumerate(instance.targets)}
    seen: list[Sequence[int]] = [()] * len(settings.sensors)
    ranged, centres, ranges = [], [], []
    for row, (at, level) in enumerate(zip(*settings, strict=True)):
        sensor = instance.sensors[at]
        if level == RELAY_LEVEL:
            continue
        if sensor.covers is not None:
            seen[row] = [place[name] for name in sensor.covers[level - 1]]
        else:
            ranged.append(row)
            centres.append((sensor.x, sensor.y))
            ranges.append(sensor.levels[level - 1].range)
    if ranged:
        sites = [(target.x, target.y) for target in instance.targets]
        for row, near in zip(ranged, _in_range(instance, centres, ranges, sites), strict=True):
            seen[row] = near
    return seen


def _in_range(instance: Instance, centres: Any, ranges: Any, sites: Any) -> list[list[int]]:
    from scipy.spatial import cKDTree

    radii = np.array(ranges, dtype=np.float64) * (1 + TOLERANCE)
    if instance.geographic:
        centres, sites = _on_globe(centres), _on_globe(sites)
        chords = 2 * EARTH_RADIUS * np.sin(radii / (2 * EARTH_RADIUS))
        radii = np.where(radii < math.pi * EARTH_RADIUS, chords, np.inf)
    workers = 2 if len(radii) > 20_000 else 1
    return list(
        cKDTree(sites).query_ball_point(centres, radii, workers=workers, return_sorted=False)
    )


def _on_globe(positions: Any) -> NDArray[np.float64]:
    east, north = np.radians(np.array(positions, dtype=np.float64)).T
    axes = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    return np.asarray(EARTH_RADIUS * np.stack(axes, axis=1))


def _check_radio(instance: Instance, schedule: Sequence[Slot]) -> None:
    import networkx

    radio = instance.radio
    assert radio is not None
    graph = networkx.Graph(list(radio.links or ()))
    graph.add_nodes_from([BASE, *(sensor.id for sensor in instance.sensors)])
    if radio.range is not None:
        ever_awake = set(chain.from_iterable(slot.active for slot in schedule))
        sites = {s.id: (s.x, s.y) for s in instance.sensors if s.id in ever_awake}
        sites.update({BASE: radio.base} if radio.base else {})
        names, points = list(sites), list(sites.values())
        for at, near in enumerate(_in_range(instance, points, [radio.range] * len(points), points)):
            graph.add_edges_from((names[at], names[other]) for other in near if other > at)
    base = [BASE] if radio.has_base else []
    for number, slot in enumerate(schedule, start=1):
        nodes = [*base, *slot.active]
        # A routing tree is a quicker witness than a search, and must be right in any case.
        if slot.routes is not None and _is_routing_tree(graph, nodes, slot):
            continue
        reached = networkx.node_connected_component(graph.subgraph(nodes), nodes[0])
        for name in nodes:
            if name not in reached:
                goal = "the base" if base else f"sensor {nodes[0]}"
                raise VerificationError(f"slot {number}: sensor {name} has no path to {goal}")
        if slot.routes is not None:
            raise VerificationError(f"slot {number}: the routes are not a tree of its links")


def _is_routing_tree(graph: Any, nodes: list[str], slot: Slot) -> bool:
    import networkx

    routes = slot.routes or {}
    if BASE in routes or len(routes) != len(nodes) - 1:
        return False
    tree = networkx.empty_graph(nodes)
    tree.add_edges_from(routes.items())
    on_links = all(graph.has_edge(*hop) for hop in routes.items())
    return on_links and len(tree) == len(nodes) and bool(networkx.is_connected(tree))

"""What a result was solved for: it records a digest of the network, and the conditions."""

import hashlib
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import fields, replace
from operator import attrgetter
from typing import Any

import numpy as np

from wsnlife.core.errors import InputError, MismatchError, VerificationError
from wsnlife.core.in_range import positions
from wsnlife.core.instance import Instance, Rules
from wsnlife.core.network import unchecked_copy
from wsnlife.core.parts import Barrier, Radio, Sensor, Target
from wsnlife.core.result import Changes, Result
from wsnlife.core.traffic_options import traffic_content, traffic_from
from wsnlife.core.verifier import verify_schedule

_NETWORK = ("sensors", "targets", "name", "geographic", "time_unit", "power_unit", "outline")
_OF_INSTANCE: dict[str, Any] = {
    field.name: field.default
    for field in fields(Instance)
    if field.compare
    and field.name not in (*_NETWORK, "radio", "traffic", "barrier", "rules", "free")
}
_OF_TARGETS = {"demand": 1, "max_watch": None}
_OF_RADIO = {"radio_range": "range", "links": "links", "relay_power": "relay_power"}
_KEYS = (*_OF_TARGETS, *_OF_INSTANCE, *_OF_RADIO, "bases", "traffic", "barrier", "belt")


def stamp(result: Result, instance: Instance, original: Instance | None = None) -> Result:
    """The result with a record of `instance`, for which it was solved.

    `original` is the same network before a replan changed it.
    """
    return replace(
        result,
        network=network_digest(instance),
        conditions=conditions_of(instance),
        rules=tuple(rule.name for rule in instance.rules),
        options=dict((original or instance).options),
        time_unit=instance.time_unit,
        changes=None if original is None else _changes(original, instance),
    )


def as_solved(instance: Instance, result: object, stated: Collection[str] = ()) -> Instance:
    """The instance under the conditions that a result records, if it records any.

    The instance may lack a condition of the result, unless its name is among those `stated`.
    Any other difference raises `MismatchError`, but for one that a replan records as its own.
    """
    if not isinstance(result, Result) or result.network is None:
        return instance
    recorded, changes = dict(result.conditions or {}), result.changes
    digest, own = network_digest(instance), conditions_of(instance)
    if changes is not None and digest != changes.network:
        changes = None
    left = instance if changes is None else _left_of(instance, changes)
    if (digest if changes is None else network_digest(left)) != result.network:
        raise MismatchError(_another_network(instance, result))
    if result.changes is None and own == recorded:
        return instance
    try:
        _check_conditions(instance, result, own, stated)
        return under_conditions(left, recorded)
    except MismatchError:
        raise
    except (InputError, TypeError) as error:
        raise InputError(f"the result's conditions are wrong: {error}") from error


def _check_conditions(
    instance: Instance, result: Result, own: Mapping[str, Any], stated: Collection[str]
) -> None:
    recorded, changes = result.conditions or {}, result.changes
    before = changes.conditions if changes else {}
    for key in _KEYS:
        is_new = changes is not None and key in changes.new_conditions
        was_replaced = is_new and _agree(key, own.get(key), before.get(key), instance, changes)
        is_asked = key in stated or (key in own and not was_replaced)
        if is_asked and not _agree(key, own.get(key), recorded.get(key), instance, changes):
            _refuse(instance, result, key, own.get(key))
        must_stay = key in before and not is_new
        if must_stay and not _agree(key, before[key], recorded.get(key), instance, changes):
            _refuse(instance, result, key, before[key])


def _agree(key: str, one: Any, other: Any, instance: Instance, changes: Changes | None) -> bool:
    """Whether two values of a condition are the same for the sensors and targets that are left."""
    if one == other or changes is None:
        return bool(one == other)
    if key in _OF_TARGETS:
        left = {target.id for target in instance.targets} - set(changes.dropped)
        return all(_of_target(key, one, name) == _of_target(key, other, name) for name in left)
    if key == "links" and None not in (one, other):
        removed = set(changes.removed)
        return list(filter(removed.isdisjoint, one)) == list(filter(removed.isdisjoint, other))
    return False


def under_conditions(instance: Instance, conditions: Mapping[str, Any]) -> Instance:
    """With exactly these, which are as `conditions_of` gives them."""
    return replace(instance, **_fields(instance.targets, conditions))


def with_rules_of(instance: Instance, result: object, rules: Rules | None) -> Instance:
    """The deployed network with these rules, which must include all that a result records.

    They see the network under the result's conditions, and before any failure.
    """
    if rules:
        solved = as_solved(instance, result)
        instance = under_conditions(instance, conditions_of(solved)).with_conditions(rules=rules)
    if isinstance(result, Result):
        given = Counter(_short_name(rule.name) for rule in instance.rules)
        for name in result.rules:
            given[_short_name(name)] -= 1
            if given[_short_name(name)] < 0:
                raise MismatchError(f"the result was solved under a rule: give --rule {name}")
    return instance


def under_recorded_rules(instance: Instance, result: Result) -> Instance:
    """Without the further rules, under which a false bound could pass for a true one."""
    left = Counter(map(_short_name, result.rules))
    kept = []
    for rule in instance.rules:
        left[_short_name(rule.name)] -= 1
        if left[_short_name(rule.name)] >= 0:
            kept.append(rule)
    return instance if len(kept) == len(instance.rules) else replace(instance, rules=tuple(kept))


def _short_name(name: str) -> str:
    """Without its module, which is `__main__` in a script and has a name when it is imported."""
    return name.rpartition(":")[2]


def conditions_of(instance: Instance) -> dict[str, Any]:
    """The settings that differ from their defaults, as JSON, under `with_conditions`'s names."""
    found: dict[str, Any] = {}
    for key, default in _OF_TARGETS.items():
        values = list(map(attrgetter(key), instance.targets))
        if len(set(values)) > 1:
            pairs = zip(instance.targets, values, strict=True)
            found[key] = {target.id: value for target, value in pairs if value != default}
        elif values and values[0] != default:
            found[key] = values[0]
    for key, default in _OF_INSTANCE.items():
        if getattr(instance, key) != default:
            found[key] = getattr(instance, key)
    if radio := instance.radio:
        found |= {key: getattr(radio, name) for key, name in _OF_RADIO.items()}
        found["bases"] = radio.base_positions or None
    if traffic := instance.traffic:
        found["traffic"] = traffic_content(traffic)
    if barrier := instance.barrier:
        found |= {"barrier": barrier.count, "belt": (barrier.left, barrier.right)}
    return {key: as_lists(value) for key, value in found.items() if value is not None}


def network_digest(instance: Instance) -> str:
    """Of all but the name and the conditions. The order of sensors and targets does not count."""
    sensors = sorted(instance.sensors, key=attrgetter("id"))
    targets = sorted(instance.targets, key=attrgetter("id"))
    parts: list[Sensor | Target] = [*sensors, *targets]
    # Most sensors share one tuple of levels.
    levels = {
        key: _digits([(level.power, level.range, level.direction, level.angle) for level in own])
        for key, own in {id(sensor.levels): sensor.levels for sensor in sensors}.items()
    }
    ids = "\0".join([part.id for part in parts])
    own = [(s.id, s.covers, s.sleep_power, s.max_awake) for s in sensors if _has_own(s)]
    words = f"{bool(instance.geographic)} {instance.time_unit} {ids} {own!a}"
    digest = hashlib.sha256(words.encode(errors="backslashreplace"))
    digest.update(_digits(positions(parts)))
    digest.update(_digits([sensor.battery for sensor in sensors]))
    digest.update(b"|".join(levels[id(sensor.levels)] for sensor in sensors))
    return digest.hexdigest()[:32]


def as_lists(value: Any) -> Any:
    """Nested tuples as JSON has them."""
    return list(map(as_lists, value)) if isinstance(value, tuple) else value


def _has_own(sensor: Sensor) -> bool:
    return bool(sensor.covers or sensor.max_awake) or sensor.sleep_power is not None


def _digits(rows: object) -> bytes:
    """Rounded to 36 bits, since derived positions differ in their last bits between machines."""
    numbers = np.array(rows, dtype=np.float64) + 0.0  # Adding 0 turns −0 into 0.
    return ((numbers.view(np.uint64) + (1 << 15)) >> 16).astype("<u8").tobytes()


def _changes(original: Instance, solved: Instance) -> Changes:
    before = {sensor.id: sensor.battery for sensor in original.sensors}
    after = {sensor.id: sensor.battery for sensor in solved.sensors}
    kept = {target.id for target in solved.targets}
    old, new = conditions_of(original), conditions_of(solved)
    changes = Changes(
        network=network_digest(original),
        conditions=old,
        removed=tuple(name for name in before if name not in after),
        batteries={name: battery for name, battery in after.items() if battery != before[name]},
        dropped=tuple(target.id for target in original.targets if target.id not in kept),
    )
    differing = (k for k in _KEYS if not _agree(k, old.get(k), new.get(k), original, changes))
    return replace(changes, new_conditions=tuple(differing))


def _left_of(instance: Instance, changes: Changes) -> Instance:
    """Not yet validated, since its conditions may still name what is gone."""
    removed, dropped = set(changes.removed), set(changes.dropped)
    sensors = tuple(
        replace(sensor, battery=changes.batteries.get(sensor.id, sensor.battery))
        for sensor in instance.sensors
        if sensor.id not in removed
    )
    targets = tuple(target for target in instance.targets if target.id not in dropped)
    return unchecked_copy(instance, sensors=sensors, targets=targets)


def _of_target(key: str, value: Any, name: str) -> Any:
    """A target's own share of a condition, which is one value for all or a mapping by id."""
    own = value.get(name) if isinstance(value, Mapping) else value
    return _OF_TARGETS[key] if own is None else own


def _fields(targets: tuple[Target, ...], recorded: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of `Instance` that give it exactly these conditions."""
    for key in recorded.keys() - _KEYS:
        raise InputError(f"unknown key {key!r}")
    radio = {name: recorded[key] for key, name in _OF_RADIO.items() if key in recorded}
    barrier = None
    if "barrier" in recorded:
        ends = dict(zip(("left", "right"), recorded.get("belt", ()), strict=False))
        barrier = Barrier(count=recorded["barrier"], **ends)
    return {
        "barrier": barrier,
        "traffic": traffic_from(recorded["traffic"]) if "traffic" in recorded else None,
        **{key: recorded.get(key, default) for key, default in _OF_INSTANCE.items()},
        "radio": Radio(**radio, bases=recorded.get("bases", ()))
        if radio or "bases" in recorded
        else None,
        "targets": tuple(
            replace(target, **{k: _of_target(k, recorded.get(k), target.id) for k in _OF_TARGETS})
            for target in targets
        ),
    }


def _another_network(instance: Instance, result: Result) -> str:
    other = f" ({result.instance}, not {instance.name})" if result.instance != instance.name else ""
    return (
        f"the result is of another network{other}: "
        "its sensors, batteries, levels or targets differ from these"
    )


def _refuse(instance: Instance, result: Result, key: str, own: Any) -> None:
    recorded = (result.conditions or {}).get(key)
    message = f"the result was solved with {setting_words(key, recorded)}"
    message += f", which contradicts {setting_words(key, own)}"
    if not result.conditions and not result.changes:
        # The user asks for more than was solved, and is best told where the schedule falls short.
        try:
            verify_schedule(instance, result.schedule, result.whole_round)
        except VerificationError as fault:
            raise VerificationError(f"{fault}; {message}") from None
        except InputError:
            pass
    raise MismatchError(message)


def setting_words(key: str, value: Any) -> str:
    name = key.replace("_", " ")
    if value is None:
        return f"{name} 1" if key in ("demand", "coverage_fraction") else f"no {name}"
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    return f"{name} {text if len(text) <= 60 else text[:59] + '…'}"

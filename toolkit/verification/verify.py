"""`verify`: checks a result or a schedule, whichever tool made it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from wsnlife.core import units, validation
from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance, Rules
from wsnlife.core.parts import TOLERANCE
from wsnlife.core.provenance import as_solved, setting_words, under_recorded_rules, with_rules_of
from wsnlife.core.result import Result
from wsnlife.core.schedule import Schedule, Slot
from wsnlife.core.verifier import verify_result, verify_schedule
from wsnlife.core.views import first_names


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """What `verify` established for itself."""

    lifetime: float
    upper_bound: float | None
    """The bound derived afresh, or None if none was asked for."""
    changes: tuple[str, ...] = ()
    """In words, what a replan says has changed in the network. That is taken on trust."""


def verify(
    instance: Instance,
    result: Result | Sequence[Slot] | Sequence[Mapping[str, Any]] | Mapping[str, Any],
    *,
    bound: bool = False,
    rounds: bool = False,
    round_length: float | str | None = None,
    time_limit: float | None = 60.0,
    rules: Rules | None = None,
) -> Verdict:
    """Check a result or a bare schedule, as objects or as the content of their files.

    Parameters
    ----------
    instance
        The network. A result brings the conditions that it was solved under.
    result
        A `Result`, a list of slots, or the content of a file of either.
    bound
        Whether to derive the result's upper bound again, without the engine.
    rounds, round_length
        With either, every duration must be whole rounds. The length is by default the result's.
    time_limit
        Seconds for `bound`, or None for no limit.
    rules
        Your own rules, which every cover must keep. They must include those that a result names.

    Returns
    -------
    Verdict
        The lifetime, and with `bound` the upper bound that was derived.

    Raises
    ------
    VerificationError
        For a fault, naming the slot and the sensor or target. Also for a bound that is false, or
        that could not be confirmed; the message then gives the bound that was.
    InputError
        If an argument is wrong, a bound is asked of a bare schedule, or the result is of another
        network, of conditions that contradict the instance's, or of a rule that is not given.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"verify takes an Instance, not {type(instance).__name__}: see read()")
    given = result_or_schedule(result, "verify")
    deployed, instance = instance, as_solved(with_rules_of(instance, given, rules), given)
    round_length = required_round(instance, given, rounds, round_length)
    if not isinstance(given, Result):
        if bound:
            raise InputError("a bare schedule has no bound to check: that takes a whole result")
        return Verdict(lifetime=verify_schedule(instance, given, round_length), upper_bound=None)
    verify_result(instance, given)
    if round_length is not None:
        verify_schedule(instance, given.schedule, round_length)
    confirmed = None
    if bound:
        from wsnlife.verification.certificate import verify_bound

        confirmed = verify_bound(under_recorded_rules(instance, given), given, time_limit)
    changes = tuple(_change_words(deployed, given))
    return Verdict(lifetime=given.lifetime, upper_bound=confirmed, changes=changes)


def _change_words(deployed: Instance, result: Result) -> Iterator[str]:
    changes = result.changes
    if changes is None:
        return
    if changes.removed:
        yield f"failed sensors: {first_names(changes.removed)}"
    full = {sensor.id: sensor.battery for sensor in deployed.sensors}
    lowered: list[str] = []
    raised: list[str] = []
    for name, battery in changes.batteries.items():
        if (before := full.get(name, battery)) != battery:
            kind = raised if battery > before * (1 + TOLERANCE) else lowered
            kind.append(f"{name} from {before:g} to {battery:g}")
    if raised:
        yield f"batteries raised above full: {first_names(raised)}"
    if lowered:
        yield f"batteries lowered: {first_names(lowered)}"
    if changes.dropped:
        yield f"targets left out: {first_names(changes.dropped)}"
    for key in changes.new_conditions:
        now, was = (result.conditions or {}).get(key), changes.conditions.get(key)
        yield f"{setting_words(key, now)}, in place of {setting_words(key, was)}"


def required_round(
    instance: Instance, given: Result | Schedule, rounds: bool, round_length: float | str | None
) -> float | None:
    """The length of a round, if the arguments ask for whole ones."""
    if round_length is not None:
        return checked_round_length(round_length, instance)
    if not rounds:
        return None
    return given.round_length if isinstance(given, Result) else 1.0


def checked_round_length(given: float | str, instance: Instance) -> float:
    """In the instance's unit of time."""
    length = units.duration(given, instance.time_unit, "--round-length")
    return validation.positive(length, "the round length")


def result_or_schedule(given: object, taker: str) -> Result | Schedule:
    if isinstance(given, Result):
        return given
    if isinstance(given, list | tuple) and all(isinstance(slot, Slot) for slot in given):
        return tuple(given)
    from wsnlife.formats.native.result_json import result_from_dict, schedule_from_list

    if isinstance(given, list | tuple):
        return schedule_from_list(list(given))
    if isinstance(given, Mapping):
        is_bare = "format" not in given and "schedule" in given
        return schedule_from_list(given["schedule"]) if is_bare else result_from_dict(dict(given))
    kind = type(given).__name__
    raise InputError(f"{taker} takes a Result or a list of slots, not {kind}: see read_result()")

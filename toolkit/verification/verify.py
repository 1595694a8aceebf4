"""`verify`: checks a result or a schedule, whichever tool made it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from wsnlife.core import validation
from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.core.result import Result
from wsnlife.core.schedule import Schedule, Slot
from wsnlife.core.verifier import verify_result, verify_schedule


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """What `verify` established for itself."""

    lifetime: float
    upper_bound: float | None
    """The bound derived afresh, or None if none was asked for."""


def verify(
    instance: Instance,
    result: Result | Sequence[Slot] | Sequence[Mapping[str, Any]] | Mapping[str, Any],
    *,
    bound: bool = False,
    rounds: bool = False,
    round_length: float | None = None,
    time_limit: float | None = 60.0,
) -> Verdict:
    """Check a result or a bare schedule, as objects or as the content of their files.

    A fault raises `VerificationError`, which names the slot and the sensor or target. With `rounds`
    or a `round_length`, every duration must be whole rounds. With `bound`, the result's upper bound
    is derived again from its prices, without the engine and within `time_limit` seconds.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"verify takes an Instance, not {type(instance).__name__}: see read()")
    given = _result_or_schedule(result)
    if round_length is not None:
        round_length = validation.positive(round_length, "the round length")
    elif rounds:
        round_length = given.round_length if isinstance(given, Result) else 1.0
    if not isinstance(given, Result):
        if bound:
            raise InputError("a bare schedule has no bound to check: that takes a whole result")
        return Verdict(lifetime=verify_schedule(instance, given, round_length), upper_bound=None)
    verify_result(instance, given)
    if round_length is not None:
        verify_schedule(instance, given.schedule, round_length)
    if not bound:
        return Verdict(lifetime=given.lifetime, upper_bound=None)
    from wsnlife.verification.certificate import verify_bound

    return Verdict(lifetime=given.lifetime, upper_bound=verify_bound(instance, given, time_limit))


def _result_or_schedule(given: object) -> Result | Schedule:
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
    raise InputError(f"verify takes a Result or a list of slots, not {kind}: see read_result()")

"""`verify_library` and `submit`: no value enters the table, or stays there, unchecked."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf
from os import PathLike
from typing import Any

from wsnlife.core.errors import InputError, VerificationError
from wsnlife.core.provenance import conditions_of
from wsnlife.core.result import Result
from wsnlife.curation.archive import Archive
from wsnlife.formats.library import LibraryEntry, one_entry, selected
from wsnlife.formats.native.schedules import read_schedule
from wsnlife.formats.source import FilePath
from wsnlife.scoring.words import one_line
from wsnlife.verification.verify import result_or_schedule, verify


def verify_library(
    name: str | None = None, *, time_limit: float | None = 10.0, clone: FilePath = "."
) -> dict[str, bool]:
    """Verify the library's stored schedules, and derive its bounds again without the engine.

    Parameters
    ----------
    name
        A set or a network. By default, all.
    time_limit
        Seconds for each bound, or None for no limit.
    clone
        A clone of wsnlife, since the schedules are not installed.

    Returns
    -------
    dict
        By name, whether the bound was confirmed. If not, it was not refuted either.

    Raises
    ------
    VerificationError
        If a schedule is invalid, a bound is refuted, or the table differs from a stored result.
    InputError
        If the name is unknown, or a file is missing or damaged.
    """
    archive, confirmed = Archive(clone), {}
    for entry in selected(archive.table, name):
        try:
            confirmed[entry.name] = _is_confirmed(archive, entry, time_limit)
        except VerificationError as error:
            raise VerificationError(f"{entry.name}: {error}") from error
    return confirmed


def _is_confirmed(archive: Archive, entry: LibraryEntry, time_limit: float | None) -> bool:
    from wsnlife.verification.certificate import UNFINISHED  # `submit` needs no Pyomo.

    instance, result = archive.network(entry.name), archive.result(entry.name)
    listed = entry.lifetime, entry.upper_bound, entry.proven, 1 if entry.rounds else None
    stored = result.lifetime, result.upper_bound, result.status == "optimal", result.whole_round
    if listed != stored or result.changes or result.conditions != conditions_of(instance):
        raise VerificationError("the table's values are not those of the stored result")
    try:
        verify(instance, result, bound=True, time_limit=time_limit)
    except VerificationError as error:
        if not str(error).startswith(UNFINISHED):
            raise
        return False
    return True


def submit(
    name: str,
    schedule: FilePath | Result | Sequence[Any] | Mapping[str, Any],
    *,
    credit: str,
    clone: FilePath = ".",
) -> LibraryEntry:
    """Verify a better schedule for a network of the library, and put it in a clone's table.

    Parameters
    ----------
    name
        The network.
    schedule
        Whatever `verify` takes, or its file. A result's bound and conditions are ignored.
    credit
        Who or what found it, for the table.
    clone
        The clone of wsnlife whose table, stored result and page of values are rewritten.

    Returns
    -------
    LibraryEntry
        The new values.

    Raises
    ------
    VerificationError
        If the schedule is invalid, is no better than the best known, or refutes the stored bound.
    InputError
        If the name is unknown, the credit is empty, or a file cannot be read.
    """
    archive, credit = Archive(clone), one_line(credit).strip()
    entry = one_entry(archive.table, name)
    if not credit:
        raise InputError("the credit must say who or what found the schedule")
    instance = archive.network(entry.name)
    if isinstance(schedule, str | PathLike):
        schedule = read_schedule(schedule, instance)
    given = result_or_schedule(schedule, "submit")
    slots = given.schedule if isinstance(given, Result) else given
    lifetime = verify(instance, slots, rounds=entry.rounds).lifetime
    found = replace(archive.result(entry.name), schedule=slots, lifetime=lifetime, upper_bound=inf)
    improved = archive.improve(entry, found, credit)
    if improved.lifetime == entry.lifetime:
        raise VerificationError(
            f"the schedule is valid, but its lifetime of {lifetime:.9g} does not beat the best "
            f"known, {entry.lifetime:.9g}"
        )
    return improved

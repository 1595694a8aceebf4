"""`export`: a program for another solver, or a timetable for the nodes."""

from pathlib import Path

from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.core.result import Result
from wsnlife.core.schedule import Schedule
from wsnlife.core.validation import positive
from wsnlife.core.verifier import verify_schedule
from wsnlife.formats.native.timetable import timetable_text
from wsnlife.formats.output import check_writable, write_atomically
from wsnlife.formats.source import FilePath

_FORMAT_OF_SUFFIX = {".lp": "lp", ".mps": "mps", ".csv": "timetable"}


def export(
    instance: Instance,
    path: FilePath,
    result: Result | Schedule | None = None,
    *,
    format: str | None = None,
    rounds: bool = False,
    round_length: float = 1.0,
) -> None:
    """Write a file in the format "lp", "mps" or "timetable"; by default, that of its suffix.

    LP and MPS hold the integer program, or with a `result` the final master: the packing program
    over its covers. A result brings its own time model, and its schedule is verified first.
    """
    chosen = export_format(format, path)
    check_writable(path)
    write_atomically(path, export_text(instance, result, chosen, rounds, round_length))


def export_format(format: str | None, path: FilePath | None) -> str:
    chosen = format or _FORMAT_OF_SUFFIX.get(Path(path or "").suffix.lower())
    if chosen is None:
        raise InputError("name the output .lp, .mps or .csv, or give --as lp, mps or timetable")
    if chosen.lower() not in _FORMAT_OF_SUFFIX.values():
        raise InputError(f"an export is lp, mps or timetable, not {chosen!r}")
    return chosen.lower()


def export_text(
    instance: Instance,
    result: Result | Schedule | None,
    format: str,
    rounds: bool = False,
    round_length: float = 1.0,
) -> str:
    whole_round = positive(round_length, "the round length") if rounds else None
    if isinstance(result, Result) and not rounds and result.time_model == "rounds":
        whole_round = result.round_length
    schedule = result.schedule if isinstance(result, Result) else result
    if schedule is not None:
        verify_schedule(instance, schedule, whole_round)
    if format == "timetable":
        if schedule is None:
            raise InputError("a timetable needs a result: make one with `wsnlife solve -o`")
        return timetable_text(instance, schedule)
    from wsnlife.models.export import integer_program_text, packing_program_text

    if schedule is None:
        return integer_program_text(instance, format, round_length=whole_round)
    return packing_program_text(instance, schedule, format, round_length=whole_round)

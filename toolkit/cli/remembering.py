"""A result records the options that its instance was read with, so they need not be typed again."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wsnlife.core.errors import InputError, MismatchError, VerificationError

if TYPE_CHECKING:
    from wsnlife.core.instance import Instance
    from wsnlife.core.result import Result

Build = Callable[[dict[str, Any]], "Instance"]


def remembered_instance(
    build: Build, values: Mapping[str, Any], arguments: Mapping[str, Any]
) -> "Instance":
    """What `build` makes of the typed options, and of those recorded in the command's result.

    `values` holds "file" and every input option, with None for those that were not typed.
    """
    from wsnlife.core.provenance import as_solved

    typed = {key: value for key, value in values.items() if _is_given(value)}
    path = arguments.get("result") or arguments.get("path")
    result = recorded_result(path)
    if result is None:
        return _built(build, typed)
    recorded = {key: value for key, value in result.options.items() if key in values}
    faults: list[InputError] = []
    # The recorded options do not apply if FILE is now the converted twin of a table.
    for given in [recorded | typed, typed] if recorded.keys() - typed.keys() else [typed]:
        try:
            instance = _built(build, given)
            as_solved(instance, result, stated=typed)
            _note_overrides(build, instance, given.keys() - typed.keys(), typed["file"])
            return instance
        except MismatchError as fault:
            faults.append(MismatchError(f"{path}: {fault}{_differences(recorded, typed)}"))
        except VerificationError as fault:
            raise VerificationError(f"{path}: {fault}") from fault
        except (InputError, TypeError, AttributeError) as fault:
            if given is typed and not isinstance(fault, InputError):
                raise
            hint = "" if given is typed else f" (with the options recorded in {path})"
            faults.append(InputError(f"{fault}{hint}"))
    raise next((fault for fault in faults if isinstance(fault, MismatchError)), faults[0])


def _is_given(value: Any) -> bool:
    return value is not None and value is not False and value != []


def _built(build: Build, given: dict[str, Any]) -> "Instance":
    from wsnlife.core.network import unchecked_copy

    options = {
        key: os.fspath(value) if isinstance(value, Path) else value
        for key, value in given.items()
        if key != "file"
    }
    return unchecked_copy(build(dict(given)), options=options)


def recorded_result(path: object) -> "Result | None":
    """None for a schedule of another kind, and for a pipe, which the command itself must read.

    A missing or damaged result is reported now, before the network is found to lack its options.
    """
    from wsnlife.formats.files import read_result

    if not isinstance(path, Path) or (os.path.exists(path) and not os.path.isfile(path)):
        return None
    try:
        return read_result(path)
    except InputError:
        with suppress(OSError), path.open("rb") as file:
            if b'"wsnlife-result"' not in file.read(200):
                return None
        raise


def _note_overrides(build: Build, instance: "Instance", recorded: set[str], file: Path) -> None:
    """Warn where an option that was not typed replaces a condition of an instance file."""
    from wsnlife.core.provenance import conditions_of, setting_words
    from wsnlife.notices import warn

    if not recorded or instance.source_format != "wsnlife" or not os.path.isfile(file):
        return
    solved = conditions_of(instance)
    for key, value in conditions_of(build({"file": file})).items():
        if solved.get(key) != value and recorded & {key, key.removesuffix("s")}:
            now, own = setting_words(key, solved.get(key)), setting_words(key, value)
            warn(f"the result was solved with {now}, in place of the {own} of {file}")


def _differences(recorded: Mapping[str, Any], typed: Mapping[str, Any]) -> str:
    def spelt(key: str) -> str:
        flag, value = "--" + key.replace("_", "-"), recorded.get(key)
        if value is None:
            return f"no {flag}"
        return " ".join(f"{flag} {each}" for each in (value if type(value) is list else [value]))

    changed = [key for key in typed if key != "file" and typed[key] != recorded.get(key)]
    return f" (it records {', '.join(map(spelt, changed))})" if changed and recorded else ""

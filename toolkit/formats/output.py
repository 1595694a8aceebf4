"""Writes files whole or not at all."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from wsnlife.core.errors import InputError

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace the file at `path` in one step, so that a failure leaves the old one as it was."""
    data = _encoded(content)
    with _explaining(path):
        if _is_stream(Path(path)):
            Path(path).write_bytes(data)
            return
        with _draft(path) as (draft, place):
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if place.exists():
                shutil.copymode(place, draft)
            draft.replace(place)


def write_or_print(path: str | os.PathLike[str] | None, content: str | bytes) -> None:
    """Write a file, or with no `path` the same UTF-8 bytes to standard output."""
    if path is None:
        sys.stdout.flush()
        sys.stdout.buffer.write(_encoded(content))
    else:
        write_atomically(path, content)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise now the error that `write_atomically` would raise after a long solve."""
    with _explaining(path):
        if not _is_stream(Path(path)):
            with _draft(path):
                pass


def spreadsheet_text(name: str) -> str:
    """`name` as a CSV cell that no spreadsheet runs as a formula."""
    return f"'{name}" if _needs_guard(name) else name


def unguarded_text(cell: str) -> str:
    """The name that `spreadsheet_text` made this cell from."""
    return cell[1:] if cell.startswith("'") and _needs_guard(cell) else cell


def _encoded(content: str | bytes) -> bytes:
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


def _needs_guard(name: str) -> bool:
    # A name that already looks guarded is guarded again, so that the step can be undone.
    return name.lstrip("' ").startswith(_FORMULA_STARTS)


def _is_stream(path: Path) -> bool:
    """A device or a pipe, such as /dev/null, which must be written to and never replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


@contextmanager
def _draft(path: str | os.PathLike[str]) -> Iterator[tuple[Path, Path]]:
    """A new, empty file beside the real place of `path`, and that place."""
    place = Path(os.path.realpath(path))
    if place.is_dir() or os.fspath(path).endswith(("/", os.sep)):
        raise InputError(f"{path}: cannot write: it is a folder")
    if not place.parent.is_dir():
        raise InputError(f"{path}: cannot write: there is no folder {Path(path).parent}")
    if place.exists() and not os.access(place, os.W_OK):
        raise InputError(f"{path}: cannot write: the file is read-only")
    draft = place.with_name(f".wsnlife-{os.urandom(8).hex()}.tmp")
    draft.touch(exist_ok=False)
    try:
        yield draft, place
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _explaining(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror or error}") from error

"""Lines of words separated by spaces, and the numbers among them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from wsnlife.core import limits
from wsnlife.core.errors import InputError
from wsnlife.formats.source import within

_WHOLE = re.compile(r"\+?([0-9]{1,30})(\.0*)?")
_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")


class Line(NamedTuple):
    number: int
    words: list[str]


def lines_of(text: str) -> Iterator[Line]:
    """The lines that hold something. `#` starts a comment."""
    number, counted_to = 1, 0
    for line in re.finditer(r"\S.*", text):
        number += text.count("\n", counted_to, line.start())
        counted_to = line.end()
        if words := line[0].partition("#")[0].split():
            yield Line(number, words)


def check_line_count(text: str, limit: int, what: str) -> None:
    """Refuse a text with too many lines that hold something, before it is parsed."""
    if text.count("\n") >= limit:
        limits.check_count(len(re.findall(r"^[^\S\n]*[^\s#%]", text, re.MULTILINE)), limit, what)


def is_whole(word: str) -> bool:
    return _WHOLE.fullmatch(word) is not None


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None


def whole_number(word: str, line: int, what: str) -> int:
    match = _WHOLE.fullmatch(word)
    if match is None:
        raise InputError(f"line {line}: {what} must be a whole number, not {word!r}")
    return int(match[1])


def declared_count(word: str, line: int, what: str, limit: int) -> int:
    """A count from a header, refused here if it is past the limit."""
    count = whole_number(word, line, f"the number of {what}")
    if count == 0:
        raise InputError(f"line {line}: the number of {what} must be at least 1")
    with within(f"line {line}"):
        limits.check_count(count, limit, what)
    return count

"""Target lists, as the programs of Zorbas and Glynos read them: a target, then its sensors."""

import re
from itertools import islice

from wsnlife.core import limits
from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.formats.benchmarks.incidence import single_level_instance
from wsnlife.formats.benchmarks.words import check_line_count, is_number, lines_of
from wsnlife.formats.tables.cells import SAMPLE_ROWS

_NAME = re.compile(r"\w[\w.-]*:?")
# Any words would parse, so only those that no sentence or measurement has count as a sign.
_SENSOR_ID = re.compile(r"\w{1,2}|(?=.*\d)\w[\w-]*")


def looks_like_target_lists(text: str) -> bool:
    top = [line.words for line in islice(lines_of(text), SAMPLE_ROWS)]
    names = [words[0] for words in top]
    ids = [word for words in top for word in words[1 : SAMPLE_ROWS + 1]]
    if not ids or not all(map(_NAME.fullmatch, names)) or not all(map(_SENSOR_ID.fullmatch, ids)):
        return False
    if not all(map(is_number, names)):
        return True
    counts_up = [[str(first + at) for at in range(len(names))] for first in (0, 1)]
    return len(names) > 1 and names in counts_up


def parse_target_lists(text: str, name: str) -> Instance:
    check_line_count(text, limits.MAX_TARGETS, "targets")
    watched: dict[str, list[str]] = {}
    line_of: dict[str, int] = {}
    pair_count = 0
    for line, (first, *sensors) in lines_of(text):
        target = first.removesuffix(":") or first
        if line_of.setdefault(target, line) != line:
            raise InputError(f"line {line}: target {target} is also on line {line_of[target]}")
        pair_count += len(sensors)
        limits.check_count(pair_count, limits.MAX_COVERAGE_PAIRS, "or more coverage pairs")
        for sensor in sensors:
            targets = watched.setdefault(sensor, [])
            if targets[-1:] == [target]:
                raise InputError(f"line {line}: target {target}: sensor {sensor} is listed twice")
            targets.append(target)
        limits.check_count(len(watched), limits.MAX_SENSORS, "or more sensors")
    batteries = [1.0] * len(watched)
    return single_level_instance(name, list(watched), batteries, watched.values(), list(line_of))

"""The zones format: two counts, the sensors' lifetimes, then each sensor's zones."""

from itertools import islice

from wsnlife.core import limits, validation
from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.formats.benchmarks.incidence import numbered, single_level_instance
from wsnlife.formats.benchmarks.words import Line, declared_count, is_number, lines_of, whole_number


def looks_like_zones(text: str) -> bool:
    head = list(islice(lines_of(text), 2))
    return bool(head) and all(len(words) == 1 and is_number(words[0]) for _, words in head)


def parse_zones(text: str, name: str) -> Instance:
    lines = lines_of(text)
    sensor_count = _count(next(lines, None), "sensors", limits.MAX_SENSORS)
    zone_count = _count(next(lines, None), "zones", limits.MAX_TARGETS)
    lifetimes = next(lines, None)
    if lifetimes is None:
        raise InputError("the file is cut off before the sensors' lifetimes")
    batteries = _batteries(lifetimes, sensor_count)
    rows = _sensor_lines(list(islice(lines, sensor_count + 1)), lifetimes.number, sensor_count)
    pair_count = sum(len(row.words) for row in rows)
    limits.check_count(pair_count, limits.MAX_COVERAGE_PAIRS, "coverage pairs")
    targets = numbered("target", zone_count)
    zones = {target[1:]: target for target in targets}
    watched = (_watched(row, at, zones) for at, row in enumerate(rows, start=1))
    sensors = numbered("sensor", sensor_count)
    return single_level_instance(name, sensors, batteries, watched, targets)


def _count(line: Line | None, what: str, limit: int) -> int:
    if line is None:
        raise InputError(f"the file is cut off before the number of {what}")
    return declared_count(" ".join(line.words), line.number, what, limit)


def _batteries(line: Line, sensor_count: int) -> list[float]:
    if len(line.words) != sensor_count:
        raise InputError(
            f"line {line.number}: there are {len(line.words)} lifetimes for {sensor_count} sensors"
        )
    return [
        validation.non_negative(
            float(word) if is_number(word) else word, f"line {line.number}: sensor s{at}: lifetime"
        )
        for at, word in enumerate(line.words, start=1)
    ]


def _sensor_lines(rows: list[Line], after: int, sensor_count: int) -> list[Line]:
    if len(rows) > sensor_count:
        raise InputError(f"line {rows[-1].number}: one line too many for {sensor_count} sensors")
    if len(rows) == sensor_count:
        return rows
    last = rows[-1].number if rows else after
    if last - after != sensor_count:
        raise InputError(
            f"line {last}: the file is cut off: it lists the zones of {len(rows)} "
            f"of its {sensor_count} sensors"
        )
    # The blank lines make up the count exactly, so each is a sensor that watches nothing.
    listed = dict(rows)
    return [Line(number, listed.get(number, [])) for number in range(after + 1, last + 1)]


def _watched(row: Line, sensor: int, zones: dict[str, str]) -> tuple[str, ...]:
    watched: dict[str, None] = {}
    for word in row.words:
        zone = zones.get(word) or zones.get(str(whole_number(word, row.number, "a zone")))
        if zone is None or zone in watched:
            fault = "is listed twice" if zone else f"is not among the zones 1 to {len(zones)}"
            raise InputError(f"line {row.number}: sensor s{sensor}: zone {word} {fault}")
        watched[zone] = None
    return tuple(watched)

"""The library in a clone, where each network has a stored result behind its values."""

import json
import lzma
from dataclasses import asdict, replace
from pathlib import Path

from wsnlife.core.errors import InputError, VerificationError
from wsnlife.core.instance import Instance
from wsnlife.core.result import Result
from wsnlife.curation.page import page_text
from wsnlife.formats.files import make_folder, read
from wsnlife.formats.library import TABLE_NAME, LibraryEntry, read_table
from wsnlife.formats.native.result_json import result_from_dict
from wsnlife.formats.output import write_atomically
from wsnlife.formats.source import FilePath, naming, read_bytes, refusing_damage
from wsnlife.scoring.yardstick import reaches, yardstick
from wsnlife.verification.verify import verify


class Archive:
    def __init__(self, clone: FilePath) -> None:
        self.folder = Path(clone, "instances", "library")
        self.page = Path(clone, "docs", "library", "values.md")
        if not (self.folder / "schedules").is_dir():
            raise InputError(
                f"there is no {self.folder / 'schedules'}: the schedules are not installed, so "
                "run this in a clone of wsnlife, or give --clone"
            )
        with naming(self.folder / TABLE_NAME), refusing_damage("table"):
            self.table = read_table(self.folder)

    def network(self, name: str) -> Instance:
        return read(self.folder / f"{name}.json")

    def result(self, name: str) -> Result:
        with naming(self._path(name)), refusing_damage("stored result"):
            return result_from_dict(json.loads(lzma.decompress(read_bytes(self._path(name)))))

    def improve(self, entry: LibraryEntry, found: Result, origin: str) -> LibraryEntry:
        """Keep the longer schedule and the lower bound. The caller vouches for `found`'s bound."""
        stored, step = self.result(entry.name), found.whole_round
        known = yardstick([stored, found], step)
        for result in (stored, found):
            if objection := known.objection(result.upper_bound):
                raise VerificationError(
                    f"{entry.name}: {objection}. That is a bug in wsnlife: please report it, "
                    "with the schedule"
                )
        # A gain within the tolerance takes no one's credit, unless it completes the proof.
        completes = known.optimum is not None and not entry.proven
        best = stored
        if _gains(stored.lifetime, found.lifetime, step, completes):
            best = replace(best, schedule=found.schedule, lifetime=found.lifetime)
            entry = replace(entry, lifetime_from=origin)
        if _gains(found.upper_bound, stored.upper_bound, step, completes):
            best = replace(found, schedule=best.schedule, lifetime=best.lifetime)
            entry = replace(entry, bound_from=origin)
        return entry if best is stored else self.store(entry, best)

    def store(self, entry: LibraryEntry, result: Result) -> LibraryEntry:
        """Write the result, without what differs from run to run, then the table and the page."""
        bound = max(result.upper_bound, result.lifetime)
        proven = reaches(result.lifetime, bound, result.whole_round)
        result = replace(
            result,
            upper_bound=bound,
            status="optimal" if proven else "feasible",
            stop_reason="proved" if proven else "finished",
            seconds=0.0,
            iterations=(),
            statistics={},
            explanation=None,
        )
        verify(self.network(entry.name), result)
        text = json.dumps(result.to_dict(), separators=(",", ":"))
        write_atomically(self._path(entry.name), lzma.compress(text.encode()))
        entry = replace(entry, lifetime=result.lifetime, upper_bound=bound, proven=proven)
        self.table[entry.name] = entry
        lines = (json.dumps(asdict(each)) + "\n" for each in self.table.values())
        write_atomically(self.folder / TABLE_NAME, "".join(lines))
        make_folder(self.page.parent)
        write_atomically(self.page, page_text(list(self.table.values())))
        return entry

    def _path(self, name: str) -> Path:
        return self.folder / "schedules" / f"{name}.json.xz"


def _gains(lower: float, higher: float, whole_round: float | None, by_any: bool) -> bool:
    return lower < higher and (by_any or not reaches(lower, higher, whole_round))

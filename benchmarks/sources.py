"""Where each group's instances come from."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from measuring import Source

FIELD_100K = "field-100k"


@dataclass(frozen=True)
class Sources:
    seeds: tuple[int, ...]
    folder: Path | None
    prefers_files: bool
    """Whether a file called FAMILY-SEED.json stands in for the generated instance."""

    def families(self, names: Iterable[str]) -> list[Source]:
        return [self.family(name, seed) for name in names for seed in self.seeds]

    def family(self, family: str, seed: int) -> Source:
        name = f"{family}-{seed}"
        if self.prefers_files and (files := self.named(name)):
            return files[0]
        if family == FIELD_100K:
            return Source(name, "field-10k", seed, {"sensors": 100_000, "targets": 10_000})
        return Source(name, family, seed)

    def named(self, stem: str) -> list[Source]:
        """The first outside file with this name, if there is one."""
        found = [path for path in self._files() if path.stem == stem][:1]
        return [Source(f"{path.name} (file)", path) for path in found]

    def neo(self) -> list[Source]:
        return [
            Source(f"{path.stem}, demand {demand}", path, demand=demand)
            for path in self._files()
            if _is_neo(path)
            for demand in (1, 2)
        ]

    def _files(self) -> list[Path]:
        return sorted(filter(Path.is_file, self.folder.rglob("*"))) if self.folder else []


def _is_neo(path: Path) -> bool:
    if path.suffix.lower() not in (".wsn", ".json"):
        return False
    try:
        content = json.loads(path.read_bytes())
    except ValueError:
        return False
    return isinstance(content, dict) and {"sensors", "points"} <= content.keys()

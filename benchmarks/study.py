"""Times two whole `wsnlife bench` commands: a new user's first study, and 600 networks.

python benchmarks/study.py [quick] [paper-sized]
"""

import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

STUDIES = Path(__file__).parents[1] / "instances" / "studies"


class Trial(NamedTuple):
    study: str
    jobs: int
    is_first_run: bool
    """Whether it starts with no kernel compiled."""
    target_seconds: int


TRIALS = (
    Trial("quick", 1, True, 60),
    Trial("quick", 1, False, 60),
    Trial("paper-sized", 2, False, 180),
)


def bench(study: str, out: Path, cache: Path, *options: str) -> float:
    command = [sys.executable, "-m", "wsnlife", "bench", str(STUDIES / f"{study}.toml")]
    started = time.perf_counter()
    subprocess.run(
        [*command, "--out", str(out), *options],
        env={**os.environ, "NUMBA_CACHE_DIR": str(cache)},
        stdout=sys.stderr,
        check=True,
    )
    return time.perf_counter() - started


def main(names: list[str]) -> None:
    if not set(names) <= {trial.study for trial in TRIALS}:
        sys.exit(__doc__)
    lines = [
        "| study | kernels | jobs | runs | optima proven | seconds | target |",
        "| --- " * 7 + "|",
    ]
    with tempfile.TemporaryDirectory() as scratch:
        cache = Path(scratch, "kernels")
        for number, trial in enumerate(TRIALS):
            if names and trial.study not in names:
                continue
            out = Path(scratch, str(number))
            if not trial.is_first_run:
                bench(trial.study, Path(scratch, "warm-up"), cache, "--seeds", "1", "--no-report")
            seconds = bench(trial.study, out, cache, "--jobs", str(trial.jobs))
            with (out / "results.csv").open(newline="", encoding="utf-8") as file:
                rows = list(csv.DictReader(file))
            is_proven = {row["instance"]: bool(row["optimum"]) for row in rows}
            kernels = "first run" if trial.is_first_run else "compiled"
            lines.append(
                f"| `{trial.study}` | {kernels} | {trial.jobs} | {len(rows):,} "
                f"| {sum(is_proven.values())} of {len(is_proven)} "
                f"| {seconds:.1f} | {trial.target_seconds} |"
            )
    print("\n".join(lines))


if __name__ == "__main__":
    main(sys.argv[1:])

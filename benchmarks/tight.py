"""Measures the default solve on networks with no single bottleneck, and prints Markdown.

Each network is solved in its own time model, and by every heuristic that applies for 1 s.
"""

import argparse
import statistics
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import report
from measuring import Run, timed_solve, warm_up

import wsnlife
from wsnlife.generators import meant_for_rounds

GRAPHS = (
    *(("queen", {"size": size}) for size in (10, 11, 12)),
    ("cube", {"size": 8}),
    *(("halved-cube", {"size": size}) for size in (8, 9)),
    ("random", {"seed": 1}),
    ("hubs", {"seed": 1}),
)
Case = tuple[wsnlife.Instance, bool]


def planned(seeds: range) -> Iterator[Case]:
    for seed in seeds:
        yield wsnlife.generate("mixed-planned", seed), meant_for_rounds("mixed-planned", seed)


def graphs() -> Iterator[Case]:
    return ((wsnlife.generate(preset, **settings), True) for preset, settings in GRAPHS)  # type: ignore[arg-type]


def large() -> Iterator[Case]:
    yield wsnlife.generate("partial-90", sensors=5000, targets=1000), False
    sensors = np.random.default_rng(1).uniform(0, 100, (20_000, 2))
    grid = np.stack(np.meshgrid(*[np.arange(0, 101, 2.0)] * 2), axis=-1).reshape(-1, 2)
    settings = {"ranges": [10, 20], "powers": [0.25, 1], "batteries": 10, "name": "crowded"}
    yield wsnlife.Instance.from_positions(sensors, grid, **settings), False  # type: ignore[arg-type]


def best_heuristic(case: Case, seconds: float, only: str | None) -> tuple[float, str]:
    (instance, rounds), found = case, [(0.0, "none")]
    for name, method in wsnlife.methods().items():
        if not method.exact and only in (None, name):
            try:
                result = wsnlife.solve(instance, name, rounds=rounds, time_limit=seconds)
            except wsnlife.UnsupportedError:
                continue
            found.append((result.lifetime, name))
    return max(found)


def measure(
    title: str, cases: Iterator[Case], limit: float, rival: tuple[float, str | None]
) -> None:
    """`rival` is the heuristics' time limit, where 0 leaves them out, and the only one to run."""
    report.heading(title, "instance", "lifetime", "bound", "gap", "time", "best heuristic")
    runs: list[tuple[Run, bool]] = []
    beaten = 0
    for instance, rounds in cases:
        run = timed_solve(instance, rounds, limit)
        other, name = best_heuristic((instance, rounds), *rival) if rival[0] else (0.0, "not run")
        beaten += other > run.lifetime * (1 + 1e-6)
        runs.append((run, instance.radio is not None))
        figures = f"{run.lifetime:.7g}", f"{run.upper_bound:.7g}", report.percent(run.gap)
        report.row(instance.name, *figures, report.seconds(run.seconds), f"{other:.7g} ({name})")
    gaps, radio_gaps = [run.gap for run, _ in runs], [run.gap for run, radio in runs if radio]
    print(
        f"\n{sum(run.status == 'optimal' for run, _ in runs)} of {len(runs)} proven; "
        f"gap: mean {statistics.mean(gaps):.2%}, "
        f"with a radio {statistics.mean(radio_gaps or [0]):.2%}, "
        f"median {statistics.median(gaps):.2%}, worst {max(gaps):.2%}; "
        f"median time {statistics.median(run.seconds for run, _ in runs):.2f} s, "
        f"longest {max(run.seconds for run, _ in runs):.2f} s; {beaten} below a heuristic"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    groups = ["planned", "graphs", "large"]
    parser.add_argument("--groups", nargs="*", choices=groups, default=groups)
    parser.add_argument("--first", type=int, default=1, help="the first of 48 planned seeds")
    parser.add_argument("--files", nargs="+", type=Path, help="solved in rounds if named -rounds")
    parser.add_argument("--heuristic-seconds", type=float, default=1.0, help="0 leaves them out")
    given = parser.parse_args()
    print(report.hardware())
    warm_up()
    rival = given.heuristic_seconds, None
    if given.files:
        cases = ((wsnlife.read(path), "-rounds" in path.name) for path in given.files)
        measure("Files", cases, 10.0, rival)
    if "planned" in given.groups:
        measure("Planned networks", planned(range(given.first, given.first + 48)), 10.0, rival)
    if "graphs" in given.groups:
        measure("Graphs", graphs(), 10.0, rival)
    if "large" in given.groups:
        measure("Large networks", large(), 5.0, (5.0, "arsc"))


if __name__ == "__main__":
    main()

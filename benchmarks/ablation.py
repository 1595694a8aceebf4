"""Leaves out one stage of the engine at a time, and prints what that costs as Markdown.

A solve is repeatable, so a stage that took no step on a network cannot matter there. Each network
is solved again only without the stages that it used.
"""

import argparse
import json
import multiprocessing
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import report
import tight
from measuring import Run, timed_solve, warm_up
from restrictions import apart
from solve_groups import PAPER_SIZED
from sources import Sources

import wsnlife

WHOLE = ""
"""In place of a stage's name: nothing is left out."""

# Added to each time, so that the noise of the quickest solves does not decide a ratio.
_SHIFT_SECONDS = 0.05


class Case(NamedTuple):
    group: str
    instance: wsnlife.Instance
    rounds: bool


def paper_sized(given: Sources) -> Iterator[tight.Case]:
    for source in given.families(PAPER_SIZED):
        for rounds in False, True:
            yield source.load(), rounds


def large(given: Sources) -> Iterator[tight.Case]:
    yield from tight.large()
    for preset in "field-10k", "ten-400", "dense-100":
        yield given.family(preset, given.seeds[0]).load(), False


def radios(given: Sources) -> Iterator[tight.Case]:
    """Planned networks with a radio. Their bounds take several seconds to move."""
    drawn = tight.planned(range(given.seeds[0], given.seeds[0] + 48))
    return ((instance, rounds) for instance, rounds in drawn if instance.radio)


def twenty_awake(cover: Any, instance: wsnlife.Instance) -> Iterator[Any]:
    yield sum(cover.awake[sensor.id] for sensor in instance.sensors) >= 20


def conditions(given: Sources) -> Iterator[tight.Case]:
    """Rules, barriers, traffic and limits on staying awake, which have stages of their own."""
    for seed in given.seeds:
        network = wsnlife.generate("cardei-p2", seed, sensors=120, targets=40)
        instances = (
            network.with_conditions(rules=[apart]),
            network.with_conditions(rules=[twenty_awake]),
            wsnlife.generate("belt", seed, sensors=1000),
            wsnlife.generate("belt", seed, sensors=100, levels=3, barrier=1),
            wsnlife.generate("watching", seed),
        )
        yield from product(instances, (False, True))
        yield wsnlife.generate("gathering", seed, sensors=4), True
        tiny = wsnlife.generate("cardei-p2", seed, sensors=8, targets=4)
        for instance in tiny, network, wsnlife.generate("connected-base", seed):
            yield instance.with_conditions(max_awake=2), True


GROUPS: dict[str, Callable[[Sources], Iterator[tight.Case]]] = {
    "planned": lambda given: tight.planned(range(given.seeds[0], given.seeds[0] + 32)),
    "paper-sized": paper_sized,
    "graphs": lambda given: tight.graphs(),
    "neO": lambda given: ((source.load(), True) for source in given.neo()),
    "large": large,
    "conditions": conditions,
    "radios": radios,
}


def solve_without_each(case: Case, limit: float, choices: list[str] | None) -> dict[str, Run]:
    """By what was left out: a stage, or several with commas between."""
    warm_up()
    runs = {WHOLE: timed_solve(case.instance, case.rounds, limit)}
    used = runs[WHOLE].stages
    for choice in choices or sorted(used):
        without = choice.split(",")
        if used.intersection(without):
            runs[choice] = timed_solve(case.instance, case.rounds, limit, without=without)
    return runs


def cost(choice: str, cases: list[dict[str, Run]]) -> str:
    """The change in the number proven and in the mean gap, and the ratio of the times."""
    if not any(choice in runs for runs in cases):
        return "–"
    pairs = [(runs[WHOLE], runs.get(choice, runs[WHOLE])) for runs in cases]
    proven = sum((less.gap <= 1e-6) - (whole.gap <= 1e-6) for whole, less in pairs)
    gap = statistics.mean(less.gap - whole.gap for whole, less in pairs)
    time = statistics.geometric_mean(
        (less.seconds + _SHIFT_SECONDS) / (whole.seconds + _SHIFT_SECONDS) for whole, less in pairs
    )
    return f"{proven:+d}, {100 * gap:+.2f}, ×{time:.2f}"


def print_table(groups: dict[str, list[dict[str, Run]]]) -> None:
    report.heading("Proven, points of mean gap, and time", "without", *groups)
    wholes = [[runs[WHOLE] for runs in cases] for cases in groups.values()]
    report.row("nothing", *map(_digest, wholes))
    choices = {choice for cases in groups.values() for runs in cases for choice in runs}
    for choice in sorted(choices - {WHOLE}):
        report.row(f"`{choice}`", *(cost(choice, cases) for cases in groups.values()))


def _digest(runs: list[Run]) -> str:
    proven = sum(run.gap <= 1e-6 for run in runs)
    return f"{proven} of {len(runs)}, {statistics.mean(run.gap for run in runs):.2%}"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--groups", nargs="+", choices=list(GROUPS), default=list(GROUPS))
    add("--seeds", nargs="+", type=int, default=[101, 102, 103], metavar="N")
    add("--files", type=Path, metavar="DIR", help="searched for the neO files")
    add("--time-limit", type=float, default=5.0, metavar="SECONDS")
    add("--without", nargs="+", metavar="A,B", help="what to leave out (default: each stage)")
    add("--workers", type=int, default=1, help="networks that are solved side by side")
    add("--log", type=Path, metavar="FILE", help="gets every run, as lines of JSON")
    return parser.parse_args()


def main() -> None:
    arguments = parse_arguments()
    given = Sources(tuple(arguments.seeds), arguments.files, prefers_files=False)
    cases = [Case(name, *case) for name in arguments.groups for case in GROUPS[name](given)]
    measure = partial(solve_without_each, limit=arguments.time_limit, choices=arguments.without)
    print(report.hardware())
    warm_up()
    groups = defaultdict(list)
    with ProcessPoolExecutor(arguments.workers, multiprocessing.get_context("spawn")) as pool:
        for case, runs in zip(cases, pool.map(measure, cases), strict=True):
            groups[case.group].append(runs)
            if arguments.log:
                _log(arguments.log, case, runs)
    print_table(groups)


def _log(path: Path, case: Case, runs: dict[str, Run]) -> None:
    figures = {choice: (run.lifetime, run.upper_bound, run.seconds) for choice, run in runs.items()}
    entry = {"group": case.group, "name": case.instance.name, "rounds": case.rounds}
    with path.open("a") as log:
        print(json.dumps(entry | {"runs": figures}), file=log)


if __name__ == "__main__":
    main()

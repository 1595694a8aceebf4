"""Times the heuristics through `wsnlife.solve`, verification included, against their targets.

python benchmarks/heuristics.py [--seeds N] [--cpu]
"""

import argparse
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import wsnlife

PAPER_SIZED = ("cardei-p2", "cardei-p6", "cardei-quadratic", "khan-p4", "hef-150", "lu-500")
GREEDY = (
    "arsc",
    "arsc-distributed",
    "arsc-p",
    "arsc-sp",
    "hef",
    "naive-greedy",
    "greedy-msc",
    "bgop",
)


class Case(NamedTuple):
    method: str
    parameters: dict[str, float]
    presets: tuple[str, ...]
    target_seconds: float | None


def cases() -> Iterator[Case]:
    for method in GREEDY:
        yield Case(method, {}, PAPER_SIZED, 0.05)
    yield Case("hef", {"w": 0.002}, ("hef-150",), 2.0)
    yield Case("garg-konemann", {"epsilon": 0.1}, ("hef-150",), 2.0)
    yield Case("arsc", {}, ("field-10k",), 10.0)
    yield Case("hef", {}, ("field-10k",), 10.0)
    yield Case("lp-rounding", {}, PAPER_SIZED, None)
    yield Case("tc", {}, ("connected-base", "connected-free"), None)
    yield Case("asr-csc", {}, ("connected-base", "connected-free"), None)


def measure(case: Case, seeds: int, clock: Callable[[], float]) -> list[float]:
    """For each instance the median of three runs, which a first compilation does not move."""
    seconds = []
    for preset in case.presets:
        for seed in range(1, seeds + 1):
            instance, runs = wsnlife.generate(preset, seed=seed), []
            for _ in range(3):
                started = clock()
                result = wsnlife.solve(instance, case.method, parameters=case.parameters)
                runs.append(clock() - started)
                if result.stop_reason not in ("finished", "proved"):
                    sys.exit(f"{case.method} did not finish {instance.name}")
            seconds.append(statistics.median(runs))
    return seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="instances of each family")
    parser.add_argument("--cpu", action="store_true", help="CPU time, for a busy machine")
    arguments = parser.parse_args()
    print("| method | instances | median | slowest | target |\n| --- | --- | ---: | ---: | --- |")
    missed = False
    for case in cases():
        clock = time.process_time if arguments.cpu else time.perf_counter
        seconds = measure(case, arguments.seeds, clock)
        settings = "".join(f", {name} = {value}" for name, value in case.parameters.items())
        families = "paper-sized" if case.presets == PAPER_SIZED else ", ".join(case.presets)
        verdict = ""
        if case.target_seconds is not None:
            is_met = max(seconds) < case.target_seconds
            missed |= not is_met
            verdict = f"{case.target_seconds * 1000:,.0f} ms, {'met' if is_met else 'MISSED'}"
        times = [f"{figure(seconds) * 1000:,.0f} ms" for figure in (statistics.median, max)]
        cells = [f"`{case.method}`{settings}", f"{len(seconds)} {families}", *times, verdict]
        print(f"| {' | '.join(cells)} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())

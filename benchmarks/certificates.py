"""Confirms the bound in rounds of each instance given, and tries to pass off one a round lower.

python benchmarks/certificates.py FILE...
"""

import argparse
import time
from dataclasses import replace

import wsnlife
from wsnlife.core.instance import Instance
from wsnlife.core.result import Result


def a_round_shorter(result: Result) -> Result:
    """A valid schedule without its last round, which claims to be optimal."""
    *slots, last = result.schedule
    if last.duration > 1:
        slots.append(replace(last, duration=last.duration - 1))
    shorter = result.lifetime - 1
    return replace(result, schedule=tuple(slots), lifetime=shorter, upper_bound=shorter)


def is_confirmed(instance: Instance, result: Result, seconds: float) -> bool:
    try:
        wsnlife.verify(instance, result, bound=True, time_limit=seconds)
    except wsnlife.VerificationError:
        return False
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--time-limit", type=float, default=60.0, help="for each solve and check")
    parser.add_argument("--lowered-limit", type=float, default=10.0, help="for each false bound")
    given, failures = parser.parse_args(), 0
    for file in given.files:
        instance = wsnlife.read(file)
        result = wsnlife.solve(instance, rounds=True, time_limit=given.time_limit)
        if result.status != "optimal":
            print(f"{instance.name}: not proven", flush=True)
            continue
        started = time.perf_counter()
        holds = is_confirmed(instance, result, given.time_limit)
        seconds = time.perf_counter() - started
        is_fooled = is_confirmed(instance, a_round_shorter(result), given.lowered_limit)
        failures += is_fooled or not holds
        print(
            f"{instance.name}: {result.lifetime:g} {'confirmed' if holds else 'NOT CONFIRMED'} "
            f"in {seconds:.2f} s; a round less {'ACCEPTED' if is_fooled else 'refused'}",
            flush=True,
        )
    return int(failures > 0)


if __name__ == "__main__":
    raise SystemExit(main())

"""Looks for a false bound among planted schedules, one case a seed: `make soak`.

A seed fixes the method, the time model and the instance, so any range of seeds can run on its own.
"""

import argparse
import sys
from collections import Counter
from dataclasses import replace

import wsnlife
from support.planted import planted
from wsnlife.models import tolerances
from wsnlife.verification.certificate import verify_bound

METHODS = ("colgen", "packing-lp", "ip", "ip-pulp")
_SECONDS = 0.5
_CASES_PER_LINE = 500


def case_of(seed, method):
    """The integer program has a slot for each round, so it gets few. One in five is continuous."""
    rounds = seed % 5 > 0
    if not method.startswith("ip"):
        return planted(seed), rounds
    return planted(seed, 16, 6) if rounds else planted(seed, most_sensors=4), rounds


def false_bounds(case, result):
    """The names of the result's bounds that are below a schedule."""
    reached = max(case.lifetime, result.lifetime)
    in_rounds = result.time_model == "rounds"
    lowest = reached - case.round_length / 2 if in_rounds else reached * (1 - 1e-9)
    bounds = {step.stage: step.upper_bound for step in result.iterations}
    bounds |= {"upper_bound": result.upper_bound, "min_target_bound": result.min_target_bound}
    # In continuous time this one proves nothing, and is shown as the solver gave it.
    tolerance = 1 if in_rounds else 1 + 1e-5
    bounds["program_bound"] = result.statistics.get("program_bound", reached) * tolerance
    false = [name for name, bound in bounds.items() if bound < lowest]
    return false + ["discarded"] * ("discarded_bounds" in result.statistics)


def confirms_too_little(case, result, seconds):
    """Whether the certificate accepts a bound just below a schedule."""
    reached = max(case.lifetime, result.lifetime)
    claim = reached - case.round_length if result.time_model == "rounds" else reached * (1 - 1e-5)
    try:
        verify_bound(case.instance, replace(result, upper_bound=max(claim, 0.0)), seconds)
    except wsnlife.VerificationError:
        return False
    return True


def run_case(seed, method, seconds=_SECONDS):
    case, rounds = case_of(seed, method)
    result = wsnlife.solve(
        case.instance, method, rounds=rounds, round_length=case.round_length, time_limit=seconds
    )
    return case, result


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--cases", type=int, default=20_000)
    parser.add_argument("--methods", nargs="+", default=METHODS, choices=METHODS)
    parser.add_argument("--most-counted", type=float, help="trust a MIP this far, to calibrate")
    given = parser.parse_args()
    tolerances.MOST_COUNTED = given.most_counted or tolerances.MOST_COUNTED
    counts, end = {method: Counter() for method in given.methods}, given.first + given.cases
    for seed in range(given.first, end):
        method = given.methods[seed % len(given.methods)]
        count = counts[method]
        count["cases"] += 1
        try:
            case, result = run_case(seed, method)
            false = false_bounds(case, result)
            if seed % 7 == 0:
                count["certificates tried"] += 1
                false += ["certificate"] * confirms_too_little(case, result, _SECONDS)
        except wsnlife.UnsupportedError:  # A loose first bound gives the program too many slots.
            count["refused"] += 1
            continue
        except Exception as error:  # A crash is counted, and the run goes on.
            count["errors"] += 1
            print(f"seed {seed}, {method}: {error!r}", flush=True)
            continue
        count[result.status] += 1
        count["short of the planted lifetime"] += result.lifetime < case.lifetime * (1 - 1e-6)
        count["false bounds"] += bool(false)
        if false:
            print(f"seed {seed}, {method}: false {', '.join(false)}", flush=True)
        if (seed + 1 - given.first) % _CASES_PER_LINE == 0:
            print(f"done up to seed {seed}", flush=True)
    print(f"seeds {given.first} to {end - 1}")
    for method, count in counts.items():
        print(f"{method}: " + ", ".join(f"{name} {number}" for name, number in count.items()))
    return int(any(count["false bounds"] or count["errors"] for count in counts.values()))


if __name__ == "__main__":
    sys.exit(main())

"""Solves each file in rounds with limits on staying awake, and checks each schedule and proof.

python benchmarks/awake.py FILE...
"""

import argparse
import time

import wsnlife


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--demand", type=int, default=2)
    parser.add_argument("--max-awake", type=int, default=2)
    parser.add_argument("--max-watch", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=4.5, help="for each solve")
    parser.add_argument("--most-seconds", type=float, default=5.0, help="for a verified answer")
    parser.add_argument("--proven-up-to", type=int, default=20, help="in sensors")
    parser.add_argument("--check-limit", type=float, default=20.0, help="0 checks no bound")
    given, failures, proofs = parser.parse_args(), 0, 0
    for file in given.files:
        instance = wsnlife.read(file).with_conditions(
            demand=given.demand, max_awake=given.max_awake, max_watch=given.max_watch
        )
        result = wsnlife.solve(instance, rounds=True, time_limit=given.time_limit)
        is_proven = result.stop_reason == "proved"
        needs_proof = len(instance.sensors) <= given.proven_up_to
        is_late = result.seconds > given.most_seconds or result.status == "unknown"
        has_failed, check = is_late or (needs_proof and not is_proven), ""
        if given.check_limit:
            started = time.perf_counter()
            try:
                wsnlife.verify(instance, result, bound=True, time_limit=given.check_limit)
                check = f"; bound confirmed in {time.perf_counter() - started:.2f} s"
            except wsnlife.VerificationError as error:
                has_failed, check = True, f"; {error}"
        failures, proofs = failures + has_failed, proofs + is_proven
        print(
            f"{instance.name}: {result.lifetime:g} of at most {result.upper_bound:g}, "
            f"{result.status} in {result.seconds:.2f} s{check}{' FAILED' * has_failed}",
            flush=True,
        )
    print(f"{proofs} of {len(given.files)} proven, {failures} failed")
    return int(failures > 0)


if __name__ == "__main__":
    raise SystemExit(main())

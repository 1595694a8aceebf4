"""Times each instance's solve with sleep power against the same solve without it.

python benchmarks/sleep.py FILE...
"""

import argparse
from typing import Any

import wsnlife
from wsnlife.core.instance import Instance
from wsnlife.core.result import Result


def fastest(instance: Instance, repeats: int, **options: Any) -> Result:
    results = (wsnlife.solve(instance, **options) for _ in range(repeats))
    return min(results, key=lambda result: result.seconds)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument(
        "--shares",
        type=float,
        nargs="+",
        default=[0.001, 0.01, 0.1],
        help="the sleep powers, as shares of the least power awake",
    )
    parser.add_argument("--repeats", type=int, default=3, help="the fastest counts")
    parser.add_argument("--time-limit", type=float, default=20.0)
    parser.add_argument("--most-ratio", type=float, default=5.0)
    given, failures = parser.parse_args(), 0
    for file in given.files:
        instance = wsnlife.read(file)
        powers = [level.power for sensor in instance.sensors for level in sensor.levels]
        least = min(*powers, (instance.radio and instance.radio.relay_power) or max(powers))
        for rounds in False, True:
            options = {"rounds": rounds, "time_limit": given.time_limit}
            plain = fastest(instance, given.repeats, **options)
            for share in given.shares:
                sleepy = instance.with_conditions(sleep_power=share * least)
                result = fastest(sleepy, given.repeats, **options)
                ratio = result.seconds / plain.seconds
                failures += ratio > given.most_ratio
                print(
                    f"{instance.name} {result.time_model} sleep {share:g}: {result.lifetime:.7g} "
                    f"{result.status} in {result.statistics['sleepless_solves']:g} solves, "
                    f"{result.seconds:.3f} s against {plain.seconds:.3f} s, ratio {ratio:.1f}",
                    flush=True,
                )
    print(f"{failures} above a ratio of {given.most_ratio:g}")
    return int(failures > 0)


if __name__ == "__main__":
    raise SystemExit(main())

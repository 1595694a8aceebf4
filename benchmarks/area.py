"""Times building the targets of an exact area: three ranges, and about 30 watchers a point.

python benchmarks/area.py [--sensors N ...] [--seeds N]
"""

import argparse
import math
import sys
import time

import numpy as np

import wsnlife

RANGES = (10, 20, 30)
WATCHERS = 30
TARGET_SENSORS, TARGET_SECONDS = 1000, 10.0


def measure(sensors: int, seed: int) -> tuple[int, float]:
    """The number of targets, and the seconds that they took."""
    side = max(RANGES) * math.sqrt(math.pi * sensors / WATCHERS)
    sites = np.random.default_rng(seed).uniform(0, side, (sensors, 2))
    network = wsnlife.Instance.from_positions(sites, sites, ranges=RANGES, powers=(1, 2, 3))
    started = time.perf_counter()
    shaped = wsnlife.with_shapes(network, area=True)
    return len(shaped.targets), time.perf_counter() - started


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sensors", type=int, nargs="+", default=[500, 1000, 2000, 4000])
    parser.add_argument("--seeds", type=int, default=2)
    arguments = parser.parse_args()
    measure(30, 0)  # Loads the libraries and the kernel.
    print("| sensors | seed | targets | seconds | ms a sensor |\n" + "| ---: " * 5 + "|")
    missed = False
    for sensors in arguments.sensors:
        for seed in range(1, arguments.seeds + 1):
            targets, seconds = measure(sensors, seed)
            missed |= sensors <= TARGET_SENSORS and seconds >= TARGET_SECONDS
            each = 1000 * seconds / sensors
            print(
                f"| {sensors:,} | {seed} | {targets:,} | {seconds:.2f} | {each:.2f} |", flush=True
            )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())

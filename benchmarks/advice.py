"""Times `advise --add 1` for 500 candidates on 200 sensors, and can check it against solving all.

python benchmarks/advice.py [--seeds N] [--candidates N] [--check] [--hard]
"""

import argparse
import sys
import time
from dataclasses import replace
from typing import Any

import numpy as np
from measuring import warm_up

import wsnlife

TARGET_SECONDS = 10.0
CASES: dict[str, tuple[str, dict[str, Any]]] = {
    "3 ranges": ("cardei-quadratic", {}),
    "6 ranges": ("cardei-p6", {}),
    "500 targets": ("lu-500", {}),
    "demand 2": ("demand-2", {}),
}
# On these a single solve may take the whole time, so they get the target as their time limit.
HARD_CASES: dict[str, tuple[str, dict[str, Any]]] = {
    "partial": ("partial-90", {}),
    "radio": ("cardei-quadratic", {"radio_range": 25, "base": (0, 50)}),
    "planned": ("mixed-planned", {}),
}


def best_by_solving_all(
    network: wsnlife.Instance, like: str | None, sites: np.ndarray, rounds: bool
) -> float:
    model = next(sensor for sensor in network.sensors if sensor.id == like)
    added = (replace(model, id="new", x=x, y=y) for x, y in sites.tolist())
    networks = (replace(network, sensors=(*network.sensors, sensor)) for sensor in added)
    return max(wsnlife.solve(each, rounds=rounds, time_limit=2).lifetime for each in networks)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--candidates", type=int, default=500)
    parser.add_argument("--check", action="store_true", help="also solve every candidate")
    parser.add_argument("--hard", action="store_true", help="partial, radio and planned networks")
    arguments = parser.parse_args()
    warm_up()
    columns = ["network", "seed", "time", "today", "advised", "proven", "solves", "seconds"]
    columns += ["solving all"] * arguments.check
    print(f"| {' | '.join(columns)} |\n{'| --- ' * len(columns)}|")
    missed = False
    for name, (preset, overrides) in (HARD_CASES if arguments.hard else CASES).items():
        for seed in range(1, arguments.seeds + 1):
            network = wsnlife.generate(preset, seed, sensors=200, **overrides)
            corner = np.array([(sensor.x, sensor.y) for sensor in network.sensors]).max(axis=0)
            sites = np.random.default_rng([seed, 1]).uniform(0, corner, (arguments.candidates, 2))
            for rounds in (False, True):
                limit, started = TARGET_SECONDS if arguments.hard else 60, time.perf_counter()
                advice = wsnlife.advise(network, candidates=sites, rounds=rounds, time_limit=limit)
                seconds, (added,) = time.perf_counter() - started, advice.additions
                missed |= not arguments.hard and seconds >= TARGET_SECONDS
                cells = [name, seed, advice.today.time_model, f"{advice.lifetime:.6g}"]
                cells += [f"{added.lifetime:.6g}", added.proven, advice.solves, f"{seconds:.2f}"]
                if arguments.check:
                    best = best_by_solving_all(network, advice.like, sites, rounds)
                    missed |= best > added.lifetime * (1 + 1e-5)
                    cells.append(f"{best:.6g}")
                print(f"| {' | '.join(map(str, cells))} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())

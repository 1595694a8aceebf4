"""The record of how the library's networks were drawn. It writes only those that have no file.

The files are the networks: another NumPy may draw others from these seeds. To add a network, add
its recipe at the end of its set, run this and then library_values.py, and pin its digest in
tests/toolkit/library/digests.txt.
"""

import json
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

import wsnlife
from wsnlife.formats.native.instance_json import instance_from_dict, instance_to_dict

FOLDER = Path(__file__).parents[1] / "instances" / "library"
FIRST_SEED, SEEDS_PER_NETWORK, NETWORKS_PER_SET = 5001, 100, 100
CLEARANCE = 1e-7
"""No distance is this close to a range, as a share of it, so every program sees one coverage."""
MIXED_CONDITIONS = ("plain", "demand", "partial", "radio")


class Recipe(NamedTuple):
    name: str
    rounds: bool
    preset: str
    overrides: dict[str, Any]
    condition: str | None = None
    """Of the mixed family, in which the seed chooses it."""


def family(kind: str, preset: str, sizes: str, **overrides: Any) -> Iterator[Recipe]:
    """A recipe for each size, such as "50 100r". One with an r is in rounds."""
    condition = overrides.pop("condition", None)
    for size in sizes.split():
        number, rounds = int(size.removesuffix("r")), size.endswith("r")
        key = "size" if preset in ("queen", "cube", "halved-cube", "hubs", "random") else "sensors"
        yield Recipe(f"{kind}-{size}", rounds, preset, {key: number, **overrides}, condition)


def whole(*powers: int) -> dict[str, Any]:
    """The papers' powers, which sum to half the battery, scaled to whole numbers."""
    return {"powers": powers, "battery": 2 * sum(powers)}


def tiny() -> Iterator[Recipe]:
    small = {"targets": 6, "battery_spread": 0.5, "battery": 6}
    one = {**small, "ranges": [55], "powers": [1]}
    two = {**small, "ranges": [35, 60], "powers": [1, 2]}
    three = {**small, "ranges": [25, 45, 65], "powers": [1, 2, 4]}
    yield from family("tiny-single", "cardei-p2", "8 10r 12 14r", **one)
    yield from family("tiny-levels", "cardei-p2", "6 7r 8 9r", **two)
    yield from family("tiny-three", "cardei-p2", "7 8r", **three)
    yield from family("tiny-demand", "cardei-p2", "9 10r", **two, demand=2)
    yield from family("tiny-partial", "cardei-p2", "7 8r", **two, coverage_fraction=0.8)
    radio = {"radio_range": 45, "relay_power": 0.5, "base": (0, 50)}
    yield from family("tiny-radio", "cardei-p2", "8 9r", **two, **radio)
    belt = {"size": 30, "barrier": 1, "belt": (0, 30)}
    yield from family("tiny-barrier", "belt", "9 10r", **belt)
    yield from family("tiny-traffic", "gathering", "5 6r", battery=0.05)


def paper() -> Iterator[Recipe]:
    yield from family("paper-two", "cardei-p2", "50 75r 100 150r 200 250r", **whole(1, 2))
    yield from family("paper-six", "cardei-p6", "80r 100 125r 150", **whole(1, 2, 3, 4, 5, 6))
    squares = whole(1, 4, 9)
    yield from family("paper-quadratic", "cardei-quadratic", "75 100r 150 200r 250", **squares)
    yield from family("paper-four", "khan-p4", "30r 40 50r 70 90r", **whole(3, 4, 5, 6))
    yield from family("paper-single", "hef-150", "50 75r 100 150r 200", battery=3)
    yield from family("paper-targets", "lu-500", "100r 125 150r 200 250", **squares)


def planned() -> Iterator[Recipe]:
    sizes = {
        "plain": "50 60r 80 100r 120 150r 200 300 400 600",
        "demand": "50r 60 80r 100 150 200r 300 500",
        "partial": "50 60r 80 100r 150 200r 300 120",
    }
    for kind, listed in sizes.items():
        yield from family(f"planned-{kind}", "mixed-planned", listed, condition=kind)


def connected() -> Iterator[Recipe]:
    yield from family("connected-base", "liu-connected", "50 75r 100 125r 150 200r", battery=60)
    yield from family("connected-free", "lu-asr-csc", "80r 100 125r 150 200", **whole(1, 2, 3))
    yield from family("connected-mixed", "mixed", "60 80r 120 200r 300", condition="radio")
    sizes = "40r 50 60r 80 100 250"
    yield from family("connected-planned", "mixed-planned", sizes, condition="radio")


def graphs() -> Iterator[Recipe]:
    yield from family("queen", "queen", "5r 6r 7r 8 8r 9r 10r 11r 12r")
    yield from family("cube", "cube", "4r 5r 6 6r 7r 8r")
    yield from family("halved-cube", "halved-cube", "6r 7r 8r")
    yield from family("hubs", "hubs", "60r 100 150r 300")
    yield from family("random", "random", "120 100r 150r 250r")


def barrier() -> Iterator[Recipe]:
    yield from family("barrier-one", "belt", "100 200r 500 1000r", barrier=1)
    yield from family("barrier-two", "belt", "150r 300 600r 1500")
    yield from family("barrier-three", "belt", "250 400r", barrier=3)
    levels = {"ranges": [5, 10, 15], "powers": [1, 2, 3]}
    yield from family("barrier-levels", "belt", "40r 60 100 200", barrier=1, **levels)
    yield from family("barrier-two-levels", "belt", "50 150", **levels)
    watching = {"barrier": 1, "belt": (0, 100), **whole(1, 2)}
    yield from family("barrier-targets", "cardei-p2", "50r 80", **watching)


def traffic() -> Iterator[Recipe]:
    yield from family("traffic-gathering", "gathering", "20r 30 50 75 100 200", battery=0.5)
    yield from family("traffic-merging", "merging", "15r 20 30 50 100", battery=0.25)
    yield from family("traffic-watching", "watching", "100r 150 200 300 400", battery=2)
    yield from family("traffic-crowded", "crowded", "250 200", battery=2, targets=40)


def large() -> Iterator[Recipe]:
    yield from family("large-field", "field-10k", "2000 3000r 5000 10000r", **whole(1, 4, 9))
    squares = whole(*(level**2 for level in range(1, 11)))
    yield from family("large-ten", "ten-1000", "1000", **squares)
    yield from family("large-mixed", "mixed", "2000r", condition="demand")
    yield from family("large-planned", "mixed-planned", "1200", condition="plain")
    yield from family("large-barrier", "belt", "3000 5000r")


SETS = (tiny, paper, planned, connected, graphs, barrier, traffic, large)


def recipes() -> Iterator[tuple[str, Recipe, int]]:
    """Each with its set, and the first of its own seeds."""
    for set_number, listing in enumerate(SETS):
        for number, recipe in enumerate(listing(), start=set_number * NETWORKS_PER_SET):
            yield listing.__name__, recipe, FIRST_SEED + number * SEEDS_PER_NETWORK


def drawn(recipe: Recipe, first_seed: int) -> wsnlife.Instance:
    """From the first seed that gives the condition, clear distances and a schedule."""
    overrides = recipe.overrides
    if recipe.preset == "field-10k":
        overrides = {**overrides, "targets": overrides["sensors"] // 10}
    for seed in count(first_seed):
        if recipe.condition not in (None, MIXED_CONDITIONS[seed % len(MIXED_CONDITIONS)]):
            continue
        instance = rounded(wsnlife.generate(recipe.preset, seed, **overrides))
        if is_clear(instance) and has_schedule(instance, recipe.rounds):
            return replace(instance, name=recipe.name)
    raise AssertionError


def rounded(instance: wsnlife.Instance) -> wsnlife.Instance:
    def shorter(content: dict[str, Any]) -> dict[str, Any]:
        lengths = content.keys() & {"x", "y", "range", "left", "right", "battery"}
        return content | {key: round(content[key], 2) for key in lengths}

    text = json.dumps(instance_to_dict(instance))
    return instance_from_dict(json.loads(text, object_hook=shorter))


def is_clear(instance: wsnlife.Instance) -> bool:
    """Whether every distance that decides who watches, hears or touches is clear of its range."""
    if instance.sensors[0].x is None:
        return True
    sensors = np.array([(sensor.x, sensor.y) for sensor in instance.sensors])
    ranges = [level.range for level in instance.sensors[0].levels if level.range]
    checks: list[tuple[list[Any], list[float]]] = []
    if ranges and instance.targets:
        checks.append(([(target.x, target.y) for target in instance.targets], ranges))
    if instance.radio and instance.radio.range:
        checks.append(([*sensors, *instance.radio.base_positions], [instance.radio.range]))
    if belt := instance.barrier:
        checks.append((list(sensors), [one + other for one in ranges for other in ranges]))
        to_ends = np.abs(np.subtract.outer(sensors[:, 0], np.array([belt.left, belt.right])))
        if np.isclose(to_ends[..., np.newaxis], ranges, rtol=CLEARANCE, atol=0).any():
            return False
    tree = cKDTree(sensors)
    for points, limits in checks:
        radii = np.outer(limits, [1 - CLEARANCE, 1 + CLEARANCE]).ravel()
        pairs = tree.count_neighbors(cKDTree(points), radii)
        if (pairs[::2] != pairs[1::2]).any():
            return False
    return True


def has_schedule(instance: wsnlife.Instance, rounds: bool) -> bool:
    return wsnlife.solve(instance, rounds=rounds, gap=0.99).lifetime > 0


def main() -> None:
    for _, recipe, seed in recipes():
        if not (path := FOLDER / f"{recipe.name}.json").exists():
            wsnlife.write(drawn(recipe, seed), path)
            print(recipe.name, flush=True)


if __name__ == "__main__":
    main()

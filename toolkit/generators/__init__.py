"""Seeded random networks, after the set-ups of the papers."""

from typing import Any, NamedTuple

import numpy as np

from wsnlife.core import validation
from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.covers.flatten import flatten
from wsnlife.covers.reachability import radio_parts, why_impossible
from wsnlife.generators.deployment import build_instance, deploy, move_targets, out_of_reach
from wsnlife.generators.overrides import customised
from wsnlife.generators.presets import Setup

# Among more targets than this, some are nearly always out of reach, so only those are drawn again.
_MOST_TARGETS_REDRAWN_WHOLE = 1000
# A hopeless set-up is given up after drawing about this many sensors and targets.
_PATIENCE = 500_000


class Draw(NamedTuple):
    """A network, and how many draws were rejected before it."""

    instance: Instance
    redraws: int


def generate(
    preset: str, *, seed: int = 0, name: str | None = None, redraw: bool = True, **overrides: Any
) -> Instance:
    """Draw a network from a preset, with overrides such as `sensors=50` or `energy="quadratic"`.

    Unless `redraw` is false, it draws again until every target is in reach and, with a radio, a
    connected cover exists. The default name records how often: `cardei-arsc-7-redrawn-2`.
    """
    return draw(preset, seed=seed, name=name, redraw=redraw, **overrides).instance


def draw(
    preset: str, *, seed: int = 0, name: str | None = None, redraw: bool = True, **overrides: Any
) -> Draw:
    """`generate`, with the count of rejected draws."""
    setup = customised(preset, overrides)
    seed = validation.whole(seed, "the seed", 0)
    if redraw and setup.demand > setup.sensors:
        raise InputError(f"a demand of {setup.demand} needs at least as many sensors")
    random = np.random.default_rng(seed)
    deployment = deploy(setup, random)
    is_huge = bool(setup.ranges) and setup.targets > _MOST_TARGETS_REDRAWN_WHOLE
    nodes = setup.sensors + setup.targets
    attempts = min(1000, max(40, _PATIENCE // nodes))
    for redraws in range(attempts):
        missed = out_of_reach(setup, deployment)
        fault = "leaves a target out of reach"
        if not (redraw and missed.any()):
            suffix = f"-redrawn-{redraws}" if redraws else ""
            instance = build_instance(setup, deployment, name or f"{preset}-{seed}{suffix}")
            if not redraw or _is_connected(setup, instance):
                return Draw(instance, redraws)
            fault = "leaves the radio disconnected"
        if is_huge and missed.any():
            move_targets(setup, deployment, missed, random)
        else:
            deployment = deploy(setup, random)
    raise InputError(
        f"{preset}: none of {attempts:,} draws will do, and the last {fault}; "
        "add sensors, lengthen the ranges, or turn redrawing off"
    )


def _is_connected(setup: Setup, instance: Instance) -> bool:
    if instance.radio is None:
        return True
    problem = flatten(instance)
    if setup.all_linked and len(np.unique(radio_parts(problem)[:-1])) > 1:
        return False
    return why_impossible(instance, problem, None) is None

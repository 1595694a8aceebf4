"""Runs a user's own heuristic, a plain function, as if it were a row of the method table."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, make_dataclass
from functools import partial
from numbers import Integral, Real
from types import SimpleNamespace
from typing import Any

from wsnlife.core.errors import InputError, SolverError, VerificationError
from wsnlife.core.instance import Instance
from wsnlife.core.parameters import function_name, parameter
from wsnlife.core.parts import BASE
from wsnlife.core.plugins import described, load_function
from wsnlife.core.schedule import Slot
from wsnlife.core.verifier import verify_schedule
from wsnlife.covers.flatten import flatten
from wsnlife.covers.problem import sensor_options, watched_by
from wsnlife.covers.task import Outcome, Task, flat_schedule
from wsnlife.heuristics.shared.partial_schedule import finishing_seconds

_FROM_THE_SOLVE = ("rounds", "round_length", "seed", "time_limit")
_SLOT_SHAPE = "a Slot, or a pair of a duration and a dict from sensor id to level"
_ROUTES_SHAPE = 'a dict from each awake sensor to its next hop or "base"'


def watched_targets(instance: Instance) -> dict[str, dict[int, frozenset[str]]]:
    """List what each sensor watches at each of its levels, for a heuristic of your own.

    Parameters
    ----------
    instance
        The network. Its heights and directions are taken into account.

    Returns
    -------
    dict[str, dict[int, frozenset[str]]]
        Target ids by sensor id and level, from 1: `watched_targets(instance)["s1"][2]`.

    Raises
    ------
    InputError
        If the network has more (level, target) pairs than the size limit.
    """
    problem = flatten(instance)
    names = [target.id for target in instance.targets]
    return {
        sensor.id: {
            int(problem.level[option]): frozenset(
                names[target] for target in watched_by(problem, option).tolist() if names
            )
            for option in sensor_options(problem, at)
            if problem.level[option] > 0
        }
        for at, sensor in enumerate(instance.sensors)
    }


def own_module(source: str | Callable[..., Any]) -> SimpleNamespace:
    """A function, or the one named `module:function`, in the shape of a method's module."""
    function = load_function(source) if isinstance(source, str) else source
    name = source if isinstance(source, str) else function_name(function)
    try:
        arguments = list(inspect.signature(function).parameters.values())[1:]
    except (TypeError, ValueError):
        arguments = []
    named = [it for it in arguments if it.kind in (it.KEYWORD_ONLY, it.POSITIONAL_OR_KEYWORD)]
    wanted = [it.name for it in named if it.name in _FROM_THE_SOLVE]
    fields = []
    for argument in named:
        if argument.name in wanted:
            continue
        if argument.default is argument.empty:
            raise InputError(f"{name}: give its argument {argument.name} a default")
        if type(argument.default) in (bool, int, float, str):
            fields.append((argument.name, type(argument.default), parameter(argument.default, "")))
    declared = make_dataclass("Parameters", fields, frozen=True)
    return SimpleNamespace(
        name=name, run=partial(_run, function, name, wanted), Parameters=declared
    )


def _run(
    function: Callable[..., Any], name: str, wanted: list[str], task: Task, parameters: Any
) -> Outcome:
    figures = (task.rounds, task.round_length, task.seed, task.deadline.remaining)
    offered = dict(zip(_FROM_THE_SOLVE, figures, strict=True))
    arguments = asdict(parameters) | {key: offered[key] for key in wanted}
    try:
        slots, cut_short = _collect(task, function(task.instance, **arguments))
    except _ShapeError as error:
        raise VerificationError(f"{name} gave an invalid schedule: {error}") from None
    except (Exception, SystemExit) as error:  # The user's code may raise anything.
        raise SolverError(f"{name} failed: {described(error, __file__)}") from error
    return checked_outcome(name, task, slots, cut_short)


def checked_outcome(
    name: str, task: Task, slots: Sequence[Slot], cut_short: bool = False
) -> Outcome:
    try:
        verify_schedule(task.instance, slots, task.whole_round)
    except VerificationError as error:
        raise VerificationError(f"{name} gave an invalid schedule: {error}") from None
    covers, durations = flat_schedule(task.instance, task.problem, slots)
    return Outcome(covers=covers, durations=durations, cut_short=cut_short)


class _ShapeError(Exception):
    """What the function gave is not made of slots."""


def _collect(task: Task, given: Any) -> tuple[list[Slot], bool]:
    """The slots, and whether the deadline stopped a generator of them."""
    if not isinstance(given, Iterable) or isinstance(given, str | Mapping):
        raise _ShapeError(f"expected a list of slots, each {_SLOT_SHAPE}, not {given!r:.60}")
    slots: list[Slot] = []
    set_aside = 0.0
    for item in given:
        slots.append(_slot(item, len(slots) + 1, task.instance.traffic is not None))
        # These slots are verified twice: as given, for the user's sake, and in the result.
        set_aside += 2 * finishing_seconds(task, len(slots[-1].active))
        if isinstance(given, Iterator) and task.deadline.remaining <= set_aside:
            return slots, True
    return slots, False


def _slot(item: Any, number: int, has_traffic: bool) -> Slot:
    """Without traffic, routes cost nothing, so the solve finds its own."""
    match item:
        case Slot(duration, active, routes) | (duration, active, routes):
            pass
        case (duration, active):
            routes = None
        case _:
            duration = active = routes = None
    if isinstance(duration, bool) or not (
        isinstance(duration, Real) and isinstance(active, Mapping)
    ):
        raise _ShapeError(f"slot {number}: expected {_SLOT_SHAPE}, not {item!r:.60}")
    for sensor, level in active.items():
        if type(level) is not int and not isinstance(level, Integral):
            raise _ShapeError(f"slot {number}: sensor {sensor} has no level {level!r}")
    hops = _routes(routes, active, number) if has_traffic else None
    return Slot(float(duration), dict(active), hops)


def _routes(routes: Any, active: Mapping[str, int], number: int) -> dict[str, str]:
    """Those of the awake sensors, so that a protocol may keep one table for all."""
    if not isinstance(routes, Mapping):
        raise _ShapeError(f"slot {number}: with traffic, give its routes too: {_ROUTES_SHAPE}")
    for sensor in active:
        hop = routes.get(sensor)
        if hop is None:
            raise _ShapeError(f"slot {number}: sensor {sensor} is awake, and has no route")
        if not isinstance(hop, str) or (hop != BASE and hop not in active):
            raise _ShapeError(
                f"slot {number}: sensor {sensor} sends to {hop!r}, "
                'which is neither an awake sensor nor "base"'
            )
    return {sensor: routes[sensor] for sensor in active}

"""`compare`: every method on one instance, each scored against the optimum."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from wsnlife.catalogue.commands import is_outside
from wsnlife.catalogue.table import METHODS, Method, find_method
from wsnlife.core import units, validation
from wsnlife.core.conditions import check_covers_are_defined, check_time_model
from wsnlife.core.energy import residual_energy
from wsnlife.core.errors import InputError, VerificationError
from wsnlife.core.instance import Instance, Rules
from wsnlife.core.parameters import parse_parameters
from wsnlife.formats.library import LibraryEntry, stored_values
from wsnlife.scoring.attempt import attempt, cover_count, warm_up
from wsnlife.scoring.isolation import Failure, Worker
from wsnlife.scoring.rows import FAILURES
from wsnlife.scoring.scoreboard import Comparison, ComparisonRow
from wsnlife.scoring.yardstick import Yardstick, yardstick

Choice = str | Callable[..., Any]

_REFERENCE = "colgen"
# Unless they are asked for, the other exact methods are cross-checks, and can be very slow.
_CROSS_CHECK_SHARE = 0.1
_LATE_SECONDS = 1.0
_HUNG_SECONDS = 3.0


def compare(
    instance: Instance,
    methods: Sequence[Choice] | None = None,
    *,
    extra: Sequence[Choice] = (),
    rounds: bool = False,
    round_length: float | str = 1.0,
    time_limit: float | None = 60.0,
    seed: int = 0,
    parameters: Mapping[Choice, Mapping[str, Any]] | None = None,
    on_start: Callable[[str], None] | None = None,
    rules: Rules | None = None,
) -> Comparison:
    """Solve the instance with `colgen`, and score other methods against that optimum.

    They run in a separate process, so one that fails or hangs is a marked row. Ctrl-C keeps the
    rows so far. A network of the library, under its own conditions and time model, is scored
    against its stored values, and an exact method then runs only if it is named.

    Parameters
    ----------
    instance
        The network.
    methods
        Names, functions, `module:function`, `run:COMMAND` or `stored:PATTERN`, as for `solve`.
        By default, every built-in one that applies.
    extra
        Methods to run besides those.
    rounds, round_length, seed
        As for `solve`.
    time_limit
        Seconds for each method, or None for no limit.
    parameters
        By method, as in `{"hef": {"w": 0.25}}`.
    on_start
        Called with each method's name before it runs.
    rules
        Your own conditions on every cover: functions that yield linear Pyomo constraints.

    Returns
    -------
    Comparison
        A row for each method, in running order.

    Raises
    ------
    InputError
        If a method, a parameter or an option is wrong. That is found before anything runs.
    VerificationError
        If a valid schedule outlasts the library's stored bound.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"compare takes an Instance, not {type(instance).__name__}: see read()")
    instance = instance.with_conditions(rules=rules or None)
    check_covers_are_defined(instance)
    check_time_model(instance, rounds)
    length = units.duration(round_length, instance.time_unit, "the round length")
    limit = validation.time_limit(time_limit)
    shared = {
        "rounds": bool(rounds),
        "round_length": validation.positive(length, "the round length"),
        "seed": validation.whole(seed, "the seed", 0),
    }
    asked = [*_listed(methods or ()), *_listed(extra)]
    chosen = choose_methods(instance, methods, extra)
    settings = _checked_parameters(chosen, parameters or {})
    stored = stored_values(instance, shared["round_length"] if rounds else None)
    if stored is not None:
        chosen = [(choice, one) for choice, one in chosen if choice in asked or not one.exact]
    runs: list[ComparisonRow] = []
    interrupted = False
    worker = Worker()
    try:
        for choice, method in chosen:
            if on_start:
                on_start(method.name)
            is_cross_check = method.exact and choice not in (_REFERENCE, *asked)
            seconds = limit * _CROSS_CHECK_SHARE if is_cross_check else limit
            arguments = {**shared, "time_limit": seconds, "parameters": settings.get(choice)}
            runs.append(_run(worker, instance, choice, method, arguments))
    except KeyboardInterrupt:
        interrupted = True
    finally:
        worker.close()
    return score(instance, runs, bool(rounds), shared["round_length"], seed, interrupted, stored)


def choose_methods(
    instance: Instance, methods: Sequence[Choice] | None, extra: Sequence[Choice]
) -> list[tuple[Choice, Method]]:
    """What to run, once each and in order."""
    if methods is None:
        methods = [name for name, method in METHODS.items() if method.applies_to(instance)]
    choices: list[Choice] = []
    for choice in (_REFERENCE, *_listed(methods), *_listed(extra)):
        if choice not in choices:
            choices.append(choice)
    return [(choice, find_method(choice)) for choice in choices]


def _listed(choices: Sequence[Choice]) -> list[Choice]:
    return [choices] if isinstance(choices, str) or callable(choices) else list(choices)


def _checked_parameters(
    chosen: list[tuple[Choice, Method]], parameters: Mapping[Choice, Mapping[str, Any]]
) -> dict[Choice, dict[str, Any]]:
    """A mistake in them is the caller's, and should not wait for a long exact solve."""
    checked = {}
    for key, given in parameters.items():
        matching = [pair for pair in chosen if key in (pair[0], pair[1].name)]
        if not matching or not isinstance(given, Mapping):
            raise InputError(f"parameters go by method, and {key} is not among those compared")
        for choice, method in matching:
            parse_parameters(method.parameters, given, method.name)
            checked[choice] = dict(given)
    return checked


def _run(
    worker: Worker, instance: Instance, choice: Choice, method: Method, arguments: dict[str, Any]
) -> ComparisonRow:
    limit = arguments["time_limit"]
    patience = 1.1 * limit + _HUNG_SECONDS
    prepare = partial(warm_up, method.name, arguments["rounds"])
    result = worker.call(prepare, partial(attempt, instance, choice, **arguments), patience)
    row = partial(ComparisonRow, method=method.name)
    if isinstance(result, Failure):
        row = partial(row, mark=FAILURES[result.status], note=result.error)
        if result.status == "hung" and not is_outside(choice):
            note = f"it ignored the time limit of {limit:g} s, and was stopped"
            return row(note=note, seconds=patience)
        return row()
    row = partial(row, result=result, seconds=result.seconds)
    if result.seconds > limit + _LATE_SECONDS:
        return row(mark="overran", note=f"it ran past the time limit of {limit:g} s")
    if result.stop_reason == "time_limit":
        return row(mark="time_limit", note=f"stopped at the time limit of {limit:g} s")
    if result.statistics.get("unnested_sensors"):
        return row(note="it assumes that ranges nest, which they do not here")
    return row()


def score(
    instance: Instance,
    runs: Sequence[ComparisonRow],
    rounds: bool,
    round_length: float,
    seed: int,
    interrupted: bool,
    stored: LibraryEntry | None = None,
) -> Comparison:
    """Fill in each run's figures, against the best schedule and the best bound of them all."""
    known = yardstick([stored, *(run.result for run in runs)], round_length if rounds else None)
    if stored is not None and (objection := known.objection(stored.upper_bound)):
        raise VerificationError(f"the library is wrong about {stored.name}: {objection}")
    return Comparison(
        instance=instance.name,
        time_model="rounds" if rounds else "continuous",
        round_length=round_length,
        seed=seed,
        optimum=known.optimum,
        best_lifetime=known.best or 0.0,
        upper_bound=known.bound,
        min_target_bound=known.min_target,
        total_energy=math.fsum(sensor.battery for sensor in instance.sensors),
        interrupted=interrupted,
        time_unit=instance.time_unit,
        stored=stored,
        rows=tuple(_row(instance, run, known) for run in runs),
    )


def _row(instance: Instance, run: ComparisonRow, known: Yardstick) -> ComparisonRow:
    if (result := run.result) is None:
        return run
    if objection := known.objection(result.upper_bound):
        return ComparisonRow(method=run.method, mark="failed", note=objection)
    gaps = known.gaps(result.lifetime)
    return replace(
        run,
        status=result.status,
        lifetime=result.lifetime,
        gap=None if known.optimum is None else gaps.at_most,
        gap_at_least=gaps.at_least,
        gap_at_most=gaps.at_most,
        min_target_gap=gaps.to_min_target,
        covers=cover_count(result),
        residual_energy=math.fsum(residual_energy(instance, result.schedule)),
    )

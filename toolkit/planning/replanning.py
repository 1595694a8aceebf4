"""`replan`: a new schedule from part of the way through an old one."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from wsnlife.core import units, validation
from wsnlife.core.errors import InputError, UnsupportedError
from wsnlife.core.instance import Instance, Rules
from wsnlife.core.parameters import suggestion
from wsnlife.core.parts import TOLERANCE, Sensor
from wsnlife.core.provenance import (
    as_solved,
    conditions_of,
    network_digest,
    stamp,
    under_conditions,
    under_recorded_rules,
    with_rules_of,
)
from wsnlife.core.result import Iteration, Result
from wsnlife.core.verifier import verify_result
from wsnlife.core.views import first_names
from wsnlife.notices import warn
from wsnlife.planning.progress import cut, moment_of, still_valid, usable_energy
from wsnlife.shapes import reached_targets
from wsnlife.solving.solve import solve


def replan(
    instance: Instance,
    result: Result,
    at: float | str | date,
    *,
    start: str | date | None = None,
    failed: str | Iterable[str] = (),
    batteries: Mapping[str, Any] | str | os.PathLike[str] | None = None,
    method: str | Callable[..., Any] = "colgen",
    time_limit: float | None = 60.0,
    gap: float = 0.0,
    seed: int = 0,
    parameters: Mapping[str, Any] | None = None,
    on_iteration: Callable[[Iteration], None] | None = None,
    rules: Rules | None = None,
    drop_unreachable: bool = False,
    **conditions: Any,
) -> Result:
    """Solve what is left of a network once part of its schedule has run.

    Parameters
    ----------
    instance
        The network as it was deployed, also when `result` is itself from `replan`.
    result
        The schedule that has been running. The new one has its conditions and time model.
    at
        How long it has run: a number, or a time with a unit, such as "30d". Or the date now.
    start
        The date at which it began. A result of `replan` with a date knows its own.
    failed
        The ids of the sensors that are gone.
    batteries
        Measured charges by id, or a table of them. Each is a number, has a unit, or is a share of
        the sensor's full battery, such as "60%". Other sensors have what the schedule left them.
    method, time_limit, gap, seed, parameters, on_iteration
        As for `solve`.
    rules
        Those that the result names, and any more for the new schedule. They see the network as it
        was deployed, and a failed sensor is asleep.
    drop_unreachable
        Leaves out the targets that no sensor with any charge reaches now.
    **conditions
        New ones, as for `Instance.with_conditions`.

    Returns
    -------
    Result
        Its lifetime counts from `at`. It records all that has changed, so `verify`,
        `export`, the plots and `replan` take it with the same `instance`.

    Raises
    ------
    InputError
        If the result is of another network, `at` is past its end, or an id or a charge is wrong.
    UnsupportedError
        With `max_awake` or `max_watch`, which the two schedules could break where they meet.
    VerificationError
        If the result's schedule is not valid.
    """
    if not isinstance(instance, Instance) or not isinstance(result, Result):
        raise InputError("replan takes an Instance and a Result: see read() and read_result()")
    running = as_solved(with_rules_of(instance, result, rules), result)
    verify_result(under_recorded_rules(running, result), result)
    time, new_start = moment_of(at, start or (result.changes and result.changes.start), running)
    wanted = _under_new_conditions(instance, running, rules, conditions)
    if time > 0 and (running.conditions | wanted.conditions) & {"max_awake", "max_watch"}:
        raise UnsupportedError(
            "replan cannot keep --max-awake or --max-watch where the old schedule meets the new"
        )
    gone = _known_ids(instance, [failed] if isinstance(failed, str) else failed, "--failed")
    measured = _measured(instance, running, batteries)
    sensors = [sensor for sensor in running.sensors if sensor.id not in gone]
    if not sensors:
        raise InputError("--failed leaves no sensor")
    if time > result.lifetime * (1 + TOLERANCE) and any(s.id not in measured for s in sensors):
        unit = f" {running.time_unit}" if running.time_unit else ""
        raise InputError(
            f"--at is {time:.10g}{unit}, but the schedule ends at {result.lifetime:.10g}{unit}: "
            "past its end, give --batteries for every sensor"
        )
    past, future = cut(result, time)
    usable = usable_energy(running, past, future, result.whole_round is not None)
    charges = _above_reserve(instance, running, wanted.reserve, usable, measured)
    charged = [replace(s, battery=charges[s.id] / (1 - wanted.reserve)) for s in sensors]
    left = _keeping(wanted, charged, {target.id for target in running.targets})
    if drop_unreachable and left.targets:
        left = _without_unreachable(left)
    replanned = solve(
        left,
        method,
        rounds=result.whole_round is not None,
        round_length=result.round_length,
        time_limit=time_limit,
        gap=gap,
        seed=seed,
        parameters=parameters,
        on_iteration=on_iteration,
        start=still_valid(left, future, result.whole_round),
    )
    replanned = stamp(replanned, left, original=_as_deployed(instance, result, running))
    assert replanned.changes is not None
    changes = replace(replanned.changes, start=new_start)
    return replace(replanned, changes=changes, options=replanned.options or result.options)


def _as_deployed(instance: Instance, result: Result, running: Instance) -> Instance:
    """Under the conditions of its first schedule."""
    conditions, changes = conditions_of(running), result.changes
    if changes is not None and changes.network == network_digest(instance):
        conditions = {k: v for k, v in conditions.items() if k not in changes.new_conditions}
        conditions |= changes.conditions
    return under_conditions(replace(instance, rules=()), conditions)


def _under_new_conditions(
    instance: Instance, running: Instance, rules: Rules | None, conditions: Mapping[str, Any]
) -> Instance:
    """The deployed network, which the rules and a barrier's belt go by."""
    for name in conditions.keys() - inspect.signature(instance.with_conditions).parameters.keys():
        raise TypeError(f"replan() got an unexpected keyword argument {name!r}")
    before = under_conditions(instance, conditions_of(running))
    return before.with_conditions(**conditions, rules=rules or None)


def _above_reserve(
    instance: Instance,
    running: Instance,
    reserve: float,
    usable: Mapping[str, float],
    measured: Mapping[str, float],
) -> dict[str, float]:
    """By id, the energy above the new reserve, which remains a share of the full battery."""
    full = {sensor.id: sensor.battery for sensor in instance.sensors}
    charges = {}
    for sensor, asleep in zip(running.sensors, running.sleep_powers, strict=True):
        name = sensor.id
        # A sensor with nothing usable may have sunk into its reserve, by sleep or as measured.
        is_known = usable[name] > 0 or (sensor.battery > 0 and not asleep)
        freed = (running.reserve - reserve) * full[name] if is_known else 0.0
        charge = measured[name] - reserve * full[name] if name in measured else usable[name] + freed
        charges[name] = max(charge, 0.0)
    return charges


def _known_ids(instance: Instance, names: Iterable[Any], option: str) -> set[str]:
    known, given = {sensor.id for sensor in instance.sensors}, {str(name) for name in names}
    for name in sorted(given - known):
        raise InputError(f"{option}: there is no sensor {name}{suggestion(name, known)}")
    return given


def _measured(instance: Instance, running: Instance, batteries: Any) -> dict[str, float]:
    if isinstance(batteries, str | os.PathLike):
        from wsnlife.formats.planning import read_batteries

        batteries = read_batteries(batteries)
    if batteries is None:
        return {}
    if not hasattr(batteries, "items"):
        raise InputError("batteries must map each id to a charge, or be the path of a table")
    given = {str(name): charge for name, charge in batteries.items()}
    _known_ids(instance, given, "--batteries")
    full = {sensor.id: sensor.battery for sensor in instance.sensors}
    own_units = units.Units(running.time_unit, running.power_unit)
    charges = {}
    for name, charge in given.items():
        what = f"--batteries: the charge of {name}"
        amount = units.measured(charge, "battery", what)
        if amount.unit in ("%", "percent") and "%" not in (running.power_unit or ""):
            charges[name] = validation.non_negative(amount.values, what) / 100 * full[name]
        else:
            plain = own_units.battery(amount, what) if amount.unit else amount.values
            charges[name] = validation.non_negative(plain, what)
    if above := [name for name in charges if charges[name] > full[name] * (1 + TOLERANCE)]:
        warn(
            f"--batteries gives {first_names(above)} more than a full battery, such as "
            f"{charges[above[0]]:g} against {full[above[0]]:g}: unless it is new, check the unit"
        )
    return charges


def _keeping(instance: Instance, sensors: list[Sensor], target_ids: set[str]) -> Instance:
    radio = instance.radio
    if radio is not None and radio.links is not None:
        gone = {sensor.id for sensor in instance.sensors} - {sensor.id for sensor in sensors}
        radio = replace(radio, links=tuple(link for link in radio.links if gone.isdisjoint(link)))
        if instance.radio is not None and instance.radio.has_base and not radio.has_base:
            raise InputError("--failed leaves no sensor with a link to the base")
    targets = tuple(target for target in instance.targets if target.id in target_ids)
    return replace(instance, sensors=tuple(sensors), targets=targets, radio=radio)


def _without_unreachable(left: Instance) -> Instance:
    targets = reached_targets(left, needs_charge=True)
    if left.outline is not None and len(targets) < len(left.targets):
        raise UnsupportedError(
            "replan cannot leave out more of an area, whose targets stand for its other parts too: "
            "use --targets grid:SPACING"
        )
    return replace(left, targets=targets)

"""`solve`: the one way in to every method."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from wsnlife.catalogue.table import check_applies, find_method
from wsnlife.core import limits, validation
from wsnlife.core.conditions import check_covers_are_defined, check_time_model
from wsnlife.core.deadline import Deadline, EndOfSolve
from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance, Rules
from wsnlife.core.parameters import parse_parameters, recorded
from wsnlife.core.result import Iteration, Result
from wsnlife.core.schedule import Slot
from wsnlife.covers.flatten import flatten
from wsnlife.covers.min_target import min_target_bound
from wsnlife.covers.task import Task
from wsnlife.solving.finalising import finalise
from wsnlife.solving.running import NO_COVER, obstacle_to, run_method
from wsnlife.solving.sleeping import run_with_sleep
from wsnlife.solving.start import checked_start
from wsnlife.verification.verify import checked_round_length


def solve(
    instance: Instance,
    method: str | Callable[..., Any] = "colgen",
    *,
    rounds: bool = False,
    round_length: float | str = 1.0,
    time_limit: float | None = 60.0,
    gap: float = 0.0,
    seed: int = 0,
    parameters: Mapping[str, Any] | None = None,
    on_iteration: Callable[[Iteration], None] | None = None,
    start: Result | Sequence[Slot] | Sequence[Mapping[str, Any]] | Mapping[str, Any] | None = None,
    rules: Rules | None = None,
) -> Result:
    """Find a schedule, verify it, and bound the best possible lifetime.

    Parameters
    ----------
    instance
        The network and its conditions.
    method
        A name from `wsnlife methods`, or your own function, also as `module:function`.
        `run:COMMAND` runs a program, and `stored:PATTERN` reads a schedule made earlier.
    rounds
        Whether every duration must be whole rounds.
    round_length
        The length of a round, such as 0.5 or "15min". Also the step of a heuristic in rounds.
    time_limit
        Seconds, or None for no limit. Then, or at Ctrl-C, the best schedule so far is returned.
    gap
        An exact method stops once its proven gap is at most this share of the bound.
    seed
        Fixes the method's random choices.
    parameters
        The method's own, by name.
    on_iteration
        Is called with each step of `colgen`.
    start
        A result or a schedule, valid for this solve. The lifetime returned is never less than its.
    rules
        Your own conditions on every cover: functions that yield linear Pyomo constraints.

    Returns
    -------
    Result
        The verified schedule, a proven upper bound, and the status that follows from the two.

    Raises
    ------
    InputError
        If an argument, a parameter, a rule or the start is wrong.
    UnsupportedError
        If the method cannot honour a condition, or its model would be too large.
    SolverError
        If an outside solver, or your own function or program, fails.
    VerificationError
        If your own function gives an invalid schedule.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"solve takes an Instance, not {type(instance).__name__}: see read()")
    round_length = checked_round_length(round_length, instance)
    gap = validation.non_negative(gap, "the gap")
    if gap >= 1:
        raise InputError(f"the gap is a share of the bound, and must be below 1, not {gap:g}")
    seed = validation.whole(seed, "the seed", 0)
    deadline = Deadline(validation.time_limit(time_limit))
    with deadline.catching_interrupts():
        chosen = find_method(method)
        instance = instance.with_conditions(rules=rules or None)
        check_covers_are_defined(instance)
        check_time_model(instance, bool(rounds))
        check_applies(chosen, instance)
        settings = parse_parameters(chosen.parameters, parameters or {}, chosen.name)
        problem = flatten(instance)
        whole_round = round_length if rounds else None
        task = Task(
            instance=instance,
            problem=problem,
            rounds=bool(rounds),
            round_length=round_length,
            min_target=min_target_bound(problem, whole_round),
            seed=seed,
            gap=gap,
            deadline=deadline,
            on_iteration=partial(_tell, on_iteration, deadline),
            start=None if start is None else checked_start(instance, problem, start, whole_round),
        )
        if rounds:
            limits.check_count(task.min_target.value / round_length, limits.MAX_ROUNDS, "rounds")
        run = partial(run_method, chosen, settings)
        if obstacle := obstacle_to(task):
            outcome = NO_COVER
        elif chosen.exact and "sleep" in instance.conditions:
            outcome = run_with_sleep(task, run)
        else:
            outcome = run(task)
        return finalise(task, outcome, chosen.name, recorded(settings), obstacle)


def _tell(
    listener: Callable[[Iteration], None] | None, deadline: Deadline, step: Iteration
) -> None:
    try:
        if listener is not None:
            listener(step)
    except EndOfSolve:
        deadline.limit = 0.0

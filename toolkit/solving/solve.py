"""`solve`: the one way in to every method."""

import logging
import math
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from wsnlife.catalogue.table import check_applies, find_method
from wsnlife.core import limits, validation
from wsnlife.core.deadline import Deadline
from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.core.parameters import parse_parameters, recorded
from wsnlife.core.result import Iteration, Result
from wsnlife.covers.flatten import flatten
from wsnlife.covers.jit import watching_compilation
from wsnlife.covers.min_target import min_target_bound
from wsnlife.covers.reachability import why_impossible
from wsnlife.covers.task import Outcome, Task
from wsnlife.solving.finalising import finalise
from wsnlife.solving.pricing import with_prices


def solve(
    instance: Instance,
    method: str | Callable[..., Any] = "colgen",
    *,
    rounds: bool = False,
    round_length: float = 1.0,
    time_limit: float | None = 60.0,
    gap: float = 0.0,
    seed: int = 0,
    parameters: Mapping[str, Any] | None = None,
    on_iteration: Callable[[Iteration], None] | None = None,
) -> Result:
    """Find a schedule, verify it, and bound the best possible lifetime.

    `method` is a name from `wsnlife methods`, or your own function, also as `module:function`.
    At `time_limit` seconds (None for no limit) or at Ctrl-C it returns the best schedule so far.
    An exact method stops early once its proven gap is at most `gap`. `parameters` are the method's
    own, and `on_iteration` hears of each step of `colgen`.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"solve takes an Instance, not {type(instance).__name__}: see read()")
    round_length = validation.positive(round_length, "the round length")
    gap = validation.non_negative(gap, "the gap")
    if gap >= 1:
        raise InputError(f"the gap is a share of the bound, and must be below 1, not {gap:g}")
    seed = validation.whole(seed, "the seed", 0)
    unlimited = time_limit is None or time_limit == math.inf
    seconds = math.inf if unlimited else validation.non_negative(time_limit, "the time limit")
    deadline = Deadline(seconds)
    with deadline.catching_interrupts(), watching_compilation(_say_compiling, deadline.excuse):
        chosen = find_method(method)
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
            on_iteration=on_iteration or (lambda _iteration: None),
        )
        if rounds:
            limits.check_count(task.min_target.value / round_length, limits.MAX_ROUNDS, "rounds")
        # Without further conditions, a positive bound already shows that each target has a watcher.
        is_plainly_possible = task.min_target.value > 0 and not instance.conditions
        obstacle = None if is_plainly_possible else why_impossible(instance, problem, whole_round)
        if obstacle is None:
            outcome = chosen.run(task, settings)
            if outcome.wants_prices and not deadline.expired:
                outcome = with_prices(task, outcome)
        else:
            outcome = Outcome(covers=(), durations=(), upper_bound=0.0)
        return finalise(task, outcome, chosen.name, recorded(settings), obstacle)


@cache
def _say_compiling() -> None:
    logging.getLogger("wsnlife").info("Compiling the kernels. This happens once, off the clock.")

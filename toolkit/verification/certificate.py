"""Checks a result's upper bound from its prices, through the Pyomo model and without the engine.

If every cover costs at least `c` under prices on energy, a schedule of lifetime `T` spends energy
worth at least `c × T`, so `T` is at most `battery · prices / c`.
"""

import math

import numpy as np

from wsnlife.core import validation
from wsnlife.core.arrays import Floats
from wsnlife.core.deadline import Deadline
from wsnlife.core.errors import VerificationError
from wsnlife.core.instance import Instance
from wsnlife.core.result import OPTIMAL_GAP, Result
from wsnlife.covers.dominance import affordable_options
from wsnlife.covers.flatten import flatten
from wsnlife.covers.min_target import min_target_bound
from wsnlife.covers.problem import Problem
from wsnlife.models.cheapest_cover import prove_cost


def verify_bound(instance: Instance, result: Result, time_limit: float | None = None) -> float:
    """Return a bound derived afresh that is at most the result's, within a relative 1e-6.

    Raises `VerificationError` if the result's bound is not supported, has no certificate, or could
    not be checked within `time_limit` seconds.
    """
    unlimited = time_limit is None or time_limit == math.inf
    seconds = math.inf if unlimited else validation.non_negative(time_limit, "the time limit")
    claim = result.upper_bound
    if not 0 <= claim < math.inf:
        raise VerificationError(f"the upper bound {claim} is not a finite time")
    problem, deadline = flatten(instance), Deadline(seconds)
    round_length = result.round_length if result.time_model == "rounds" else None
    with deadline.catching_interrupts():
        if claim == 0:
            return _check_no_cover(problem, round_length, deadline)
        if round_length is not None or not result.prices:
            return _check_without_prices(problem, round_length, claim)
        return _check_prices(problem, _prices(instance, result), claim, deadline)


def _check_no_cover(problem: Problem, round_length: float | None, deadline: Deadline) -> float:
    costs = np.where(affordable_options(problem, round_length), 0.0, np.inf)
    cover, least = prove_cost(problem, costs, 1.0, deadline)
    if cover is not None:
        raise VerificationError("the upper bound is 0, but a cover exists that can run")
    if least < 1:
        raise _unfinished(deadline)
    return 0.0


def _check_without_prices(problem: Problem, round_length: float | None, claim: float) -> float:
    simple = min_target_bound(problem, round_length).value
    if simple <= claim * (1 + (OPTIMAL_GAP if round_length is None else 1e-12)):
        return simple
    why = "it has no prices" if round_length is None else "prices only bound continuous time"
    kind = "the result" if round_length is None else "a result in rounds"
    raise VerificationError(
        f"{kind} has no certificate for its upper bound of {claim:.9g}: {why}, "
        f"and the min-target bound shows only {simple:.9g}"
    )


def _prices(instance: Instance, result: Result) -> Floats:
    place = {sensor.id: at for at, sensor in enumerate(instance.sensors)}
    prices = np.zeros(len(place))
    for name, price in (result.prices or {}).items():
        if name not in place:
            raise VerificationError(f"prices: there is no sensor {name}")
        if not 0 <= price < math.inf:
            raise VerificationError(f"prices: sensor {name} has the price {price}")
        prices[place[name]] = price
    prices[[sensor.battery == 0 for sensor in instance.sensors]] = 0.0
    if not prices.any():
        raise VerificationError("prices: no sensor with any energy has one, so they prove nothing")
    return prices / float(prices.max())


def _check_prices(problem: Problem, prices: Floats, claim: float, deadline: Deadline) -> float:
    worth = float(problem.battery @ prices)
    costs = prices[problem.sensor] * problem.power
    wanted = worth / (claim * (1 + OPTIMAL_GAP))
    cover, least = prove_cost(problem, costs, wanted, deadline)
    if least >= wanted:
        return worth / least
    if cover is None:
        raise _unfinished(deadline)
    cost = float(costs[cover].sum())
    shown = f"at best {worth / cost:.9g}" if cost > 0 else "nothing, as a cover is free"
    raise VerificationError(
        f"the upper bound {claim:.9g} is not supported: the prices show {shown}"
    )


def _unfinished(deadline: Deadline) -> BaseException:
    if deadline.interrupted:
        return KeyboardInterrupt()
    when = f" within {deadline.limit:g} s" if deadline.expired else ""
    return VerificationError(f"the upper bound was neither confirmed nor refuted{when}")

"""Checks a result's upper bound from its prices, through the Pyomo models and without the engine.

If every cover costs at least `c` under prices on energy, a schedule of lifetime `T` spends energy
worth at least `c × T`, so `T` is at most `battery · prices / c`. In rounds that is rounded down,
and where a result claims less, integer programs derive the rest.
"""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from wsnlife.core import validation
from wsnlife.core.arrays import Floats
from wsnlife.core.deadline import Deadline
from wsnlife.core.entries import Entries
from wsnlife.core.errors import VerificationError
from wsnlife.core.instance import Instance
from wsnlife.core.result import OPTIMAL_GAP, Result
from wsnlife.core.schedule import Slot
from wsnlife.core.verifier import verify_cover, verify_schedule
from wsnlife.covers.consecutive import ORDERED, run_limits
from wsnlife.covers.flatten import flatten
from wsnlife.covers.min_target import min_target_bound
from wsnlife.covers.problem import RESTRICTIONS, Problem, keep_options
from wsnlife.covers.sleep import with_sleep_paid
from wsnlife.covers.task import passes_verifier
from wsnlife.models.certificate.cheapest_cover import prove_cost
from wsnlife.models.certificate.cuts import bound_by_cuts
from wsnlife.models.certificate.dominance import can_run, undominated
from wsnlife.models.certificate.ordered_rounds import Ordered, findings_in_order
from wsnlife.models.certificate.round_totals import with_reachable_batteries
from wsnlife.models.certificate.rounds import Finding, by_level_prices, findings_on_rounds
from wsnlife.models.certificate.traffic import TrafficCheck
from wsnlife.models.tolerances import rounds_within

UNFINISHED = "the upper bound was neither confirmed nor refuted"


def verify_bound(instance: Instance, result: Result, time_limit: float | None = None) -> float:
    """Return a bound derived afresh that is at most the result's; in continuous time, to 1e-6.

    Raises `VerificationError` if the result's bound is not supported, has no certificate, or could
    not be checked within `time_limit` seconds.
    """
    deadline, claim = Deadline(validation.time_limit(time_limit)), result.upper_bound
    if not 0 <= claim < math.inf:
        raise VerificationError(f"the upper bound {claim} is not a finite time")
    problem, round_length = flatten(instance), result.whole_round
    with deadline.catching_interrupts():
        if claim == 0 and min_target_bound(problem, round_length).value == 0:
            return 0.0
        # With traffic, whether a cover can pay for a round depends on its routes.
        if claim == 0 and not (instance.traffic and round_length):
            return _check_prices(instance, problem, result, 0 * problem.battery, deadline)
        if round_length is None:
            return _check_time(instance, problem, result, deadline)
        return _check_rounds(instance, problem, result, deadline)


def _check_time(instance: Instance, problem: Problem, result: Result, deadline: Deadline) -> float:
    claim, simple, lowest = result.upper_bound, min_target_bound(problem).value, 0.0
    if "sleep" in instance.conditions:
        # A schedule that outlasts the claim has paid for that much sleep. Shorter ones need not.
        lowest = min(simple, claim * (1 + OPTIMAL_GAP / 10))
        problem = with_sleep_paid(problem, np.array(instance.sleep_powers), lowest, False)
        simple = min(simple, min_target_bound(problem).value)
    allowed = claim * (1 + OPTIMAL_GAP)
    if (by_cuts := _by_cuts(instance, problem, result)) <= allowed:
        return max(lowest, by_cuts)
    prices = _prices(instance, result)
    if simple <= allowed and (prices is None or instance.conditions & {"sleep", "traffic"}):
        return max(lowest, simple)
    if prices is None:
        raise VerificationError(
            f"the result has no certificate for its upper bound of {claim:.9g}: it has no prices, "
            f"and the min-target bound shows only {simple:.9g}"
        )
    return max(lowest, _check_prices(instance, problem, result, prices, deadline))


def _check_prices(
    instance: Instance, problem: Problem, result: Result, prices: Floats, deadline: Deadline
) -> float:
    """If the batteries are worth nothing at these prices, it shows that no cover can run."""
    claim, worth = result.upper_bound, float(problem.battery @ prices)
    wanted = worth / (claim * (1 + OPTIMAL_GAP)) if worth else 1.0
    least, cost = _cheapest_cost(instance, problem, result.whole_round, prices, wanted, deadline)
    if least >= wanted:
        return worth / least
    if cost >= wanted:
        confirmed = min_target_bound(problem, result.whole_round).value
        if worth and least > 0:
            confirmed = min(confirmed, worth / least)
        raise _unfinished(deadline, f"{confirmed:.9g}")
    if not worth:
        raise VerificationError(f"the upper bound is {claim:.9g}, but a cover exists that can run")
    shown = f"at best {worth / cost:.9g}" if cost > 0 else "nothing, as a cover is free"
    raise VerificationError(
        f"the upper bound {claim:.9g} is not supported: the prices show {shown}"
    )


def _cheapest_cost(
    instance: Instance,
    problem: Problem,
    round_length: float | None,
    prices: Floats,
    wanted: float,
    deadline: Deadline,
) -> tuple[float, float]:
    """A lower bound on the cost of every cover, and the cost of a verified one, or infinity."""
    if instance.traffic is None:
        costs = prices[problem.sensor] * problem.power
        costs[~can_run(problem, round_length)] = np.inf
        cover, least = prove_cost(instance, problem, costs, wanted, deadline)
        if cover is not None and passes_verifier(instance, problem, cover):
            return least, float(costs[cover].sum())
        return least, math.inf
    least, slot = TrafficCheck(instance, problem, round_length, deadline).least_cost(prices, wanted)
    with suppress(VerificationError):
        if slot is not None:
            verify_cover(instance, slot.active, slot.routes)
            return least, float(Entries(instance, [slot]).drawn @ prices)
    return least, math.inf


def _check_rounds(
    instance: Instance, problem: Problem, result: Result, deadline: Deadline
) -> float:
    claim, length, lowest = result.upper_bound, result.round_length, 0
    confirmed: float = round(min_target_bound(problem, length).value / length)
    claimed = math.floor(min(claim / length * (1 + 1e-12), confirmed))
    if "sleep" in instance.conditions:
        # With sleep paid for a round more than the claim, nothing is shown of shorter schedules.
        sleep, lowest = np.array(instance.sleep_powers), claimed
        problem = with_sleep_paid(problem, sleep, (claimed + 1) * length, True)
        confirmed = min(confirmed, round(min_target_bound(problem, length).value / length))
    if (by_cuts := rounds_within(_by_cuts(instance, problem, result) / length)) <= claimed:
        return max(by_cuts, lowest) * length
    if result.level_prices and instance.traffic is None and confirmed > claimed:
        by_option = _level_prices(instance, problem, result.level_prices)
        shown = by_level_prices(instance, problem, length, by_option, claimed + 1, deadline)
        confirmed = min(confirmed, shown)
    prices = _prices(instance, result)
    findings = _findings(instance, problem, length, prices, claimed + 1, deadline)
    for finding in findings if confirmed > claimed else ():
        if isinstance(finding, list):
            _refute(instance, result, finding)
        elif (confirmed := min(confirmed, finding)) <= claimed:
            break
    if confirmed > claimed:
        raise _unfinished(deadline, f"{confirmed * length:.12g}")
    return max(confirmed, lowest) * length


def _findings(
    instance: Instance,
    problem: Problem,
    round_length: float,
    prices: Floats | None,
    goal: int,
    deadline: Deadline,
) -> Iterator[Finding]:
    """If a program's last word is a schedule, only its tolerance allowed that: try again."""
    if instance.traffic is not None:
        check = TrafficCheck(instance, problem, round_length, deadline)
        yield from check.findings_on_rounds(round_length, prices, goal)
        return
    for _ in range(2):
        findings = findings_on_rounds(instance, problem, round_length, prices, goal, deadline)
        if instance.conditions & ORDERED:
            power = np.where(can_run(problem, round_length), problem.power, np.inf)
            keeps_levels = instance.conditions & {"max_watch", *RESTRICTIONS}
            kept = keep_options(
                problem, np.isfinite(power) if keeps_levels else undominated(problem, power)
            )
            ordered = Ordered(instance, kept, run_limits(instance, kept), round_length)
            findings = findings_in_order(ordered, findings, goal, deadline)
        finding = None
        for finding in findings:
            yield finding
        if not isinstance(finding, list):
            return
        problem = with_reachable_batteries(problem, round_length)


def _refute(instance: Instance, result: Result, schedule: list[Slot]) -> None:
    try:
        lasts = verify_schedule(instance, schedule, result.round_length)
    except VerificationError:  # Only the solver's tolerance allowed it.
        return
    raise VerificationError(
        f"the upper bound {result.upper_bound:.12g} is not supported: a schedule lasts {lasts:.12g}"
    )


def _by_cuts(instance: Instance, problem: Problem, result: Result) -> float:
    """Cuts weigh constant powers, and so show nothing with traffic."""
    if not result.cuts or instance.traffic is not None:
        return math.inf
    return bound_by_cuts(instance, problem, result.cuts, result.whole_round)


def _prices(instance: Instance, result: Result) -> Floats | None:
    if not result.prices or result.upper_bound == 0:
        return None
    place = {sensor.id: at for at, sensor in enumerate(instance.sensors)}
    prices = np.zeros(len(place))
    for name, price in result.prices.items():
        if name not in place:
            raise VerificationError(f"prices: there is no sensor {name}")
        if not 0 <= price < math.inf:
            raise VerificationError(f"prices: sensor {name} has the price {price}")
        prices[place[name]] = price
    prices[[sensor.battery == 0 for sensor in instance.sensors]] = 0.0
    if not prices.any():
        raise VerificationError("prices: no sensor with any energy has one, so they prove nothing")
    return prices / float(prices.max())


def _level_prices(instance: Instance, problem: Problem, given: Mapping[str, list[float]]) -> Floats:
    """By option. A level that is not listed has no price."""
    place, most = {sensor.id: at for at, sensor in enumerate(instance.sensors)}, problem.level.max()
    table = np.zeros((len(place), most + 1))
    for name, prices in given.items():
        if name not in place:
            raise VerificationError(f"level_prices: there is no sensor {name}")
        if not all(0 <= price < math.inf for price in prices):
            raise VerificationError(f"level_prices: sensor {name} has the prices {prices}")
        table[place[name], : len(prices)] = prices[: most + 1]
    return np.asarray(table[problem.sensor, problem.level] / (table.max() or 1.0))


def _unfinished(deadline: Deadline, confirmed: str) -> BaseException:
    if deadline.interrupted:
        return KeyboardInterrupt()
    when = f" within {deadline.limit:g} s" if deadline.expired else ""
    return VerificationError(f"{UNFINISHED}{when}; a bound of {confirmed} is confirmed")

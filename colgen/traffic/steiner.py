"""Exact pricing where relays must be chosen: a fixed-charge flow, or a Steiner arborescence."""

import numpy as np

from wsnlife.colgen.traffic.network import TrafficNetwork
from wsnlife.core.arrays import Flags, Floats
from wsnlife.core.deadline import Deadline
from wsnlife.covers.cover_list import Cheapest
from wsnlife.covers.problem import without_radio
from wsnlife.models.sparse.cheapest_cover import Effort, solve_cheapest
from wsnlife.models.sparse.cover_rows import add_cover
from wsnlife.models.sparse.program import Program


def cheapest_awake(
    network: TrafficNetwork, is_usable: Flags, prices: Floats, deadline: Deadline, most_work: float
) -> Cheapest:
    """Its covers are options alone. Their cheapest routes follow from who is awake."""
    problem, tails, heads, base = network.problem, network.tails, network.heads, network.base
    program, onward = Program(), np.flatnonzero(heads != base)
    awake = add_cover(program, without_radio(problem))

    # Each source sends one unit of flow to the base, through sensors that are awake.
    flow = program.variables(len(tails))
    balance = program.constraints(base, lower=0.0, upper=0.0)
    program.put(balance[tails], flow, 1.0)
    program.put(balance[heads[onward]], flow[onward], -1.0)
    program.put(balance[problem.sensor], awake, -1.0 * (problem.level > 0))
    only_if_awake = program.constraints(base, upper=0.0)
    program.put(only_if_awake[tails], flow, 1.0)
    program.put(only_if_awake[problem.sensor], awake, -base)

    paying = flow
    if network.aggregates:  # A hop is paid for once, however much it carries.
        paying = program.variables(len(tails), upper=1.0, integer=True)
        one_hop = program.constraints(base, lower=0.0, upper=0.0)
        program.put(one_hop[tails], paying, 1.0)
        program.put(one_hop[problem.sensor], awake, -1.0)
        only_if_taken = program.constraints(len(tails), upper=0.0)
        program.put(only_if_taken, flow, 1.0)
        program.put(only_if_taken, paying, -base)
        _add_onward_hops(program, network, awake, paying)

    cost = np.where(is_usable, prices[problem.sensor] * network.power, np.inf)
    variables, costs = np.append(awake, paying), np.append(cost, network.lengths(prices))
    found = solve_cheapest(program, variables, costs, Effort(deadline, most_work))
    return found._replace(covers=[cover[cover < len(awake)] for cover in found.covers])


def _add_onward_hops(
    program: Program, network: TrafficNetwork, awake: np.ndarray, taken: np.ndarray
) -> None:
    """A hop's head is awake, and does not hop straight back. The flow alone says that weakly."""
    problem, base = network.problem, network.base
    is_on = program.variables(base, upper=1.0)
    summed = program.constraints(base, lower=0.0, upper=0.0)
    program.put(summed, is_on, -1.0)
    program.put(summed[problem.sensor], awake, 1.0)
    onward = np.flatnonzero(network.heads != base)
    back = network.hop_numbers(network.heads[onward], network.tails[onward])
    rows = program.constraints(len(onward), upper=0.0)
    program.put(rows, taken[onward], 1.0)
    program.put(rows[back >= 0], taken[back[back >= 0]], 1.0)
    program.put(rows, is_on[network.heads[onward]], -1.0)
    program.put(program.constraints(1, lower=1.0), taken[network.heads == base], 1.0)

"""What makes a cover, as rows of a sparse program."""

import numpy as np

from wsnlife.core.arrays import Flags, row_of_entries
from wsnlife.covers.problem import Problem, keep_options, watchers_of
from wsnlife.covers.reachability import radio_parts
from wsnlife.models.sparse.program import Program


def add_cover(program: Program, problem: Problem, is_free: Flags | None = None) -> np.ndarray:
    """Add one cover, and return its variables by option.

    `is_free` marks the sensors that may as well be awake, since they cost nothing.
    """
    awake = program.variables(len(problem.power), upper=1.0, integer=True)
    add_coverage(program, problem, awake, None, integer=True)
    if problem.has_radio:
        nobody = np.zeros(len(problem.battery), dtype=np.bool_)
        _add_connectivity(program, problem, awake, nobody if is_free is None else is_free)
    return awake


def add_coverage(
    program: Program, problem: Problem, awake: np.ndarray, extent: np.ndarray | None, integer: bool
) -> np.ndarray:
    """One level a sensor and enough watchers, over a time of `extent` or else of 1.

    Returns the target rows.
    """
    longest = 1.0 if extent is None else np.inf
    extent = program.variables(1, lower=1.0, upper=1.0) if extent is None else extent
    target_rows = program.constraints(len(problem.demand), lower=0.0)
    # An option may count twice toward an odd set, and is then listed twice in a row.
    options = row_of_entries(problem.target_start)
    first = np.flatnonzero(np.diff(options, prepend=-1) | np.diff(problem.targets, prepend=-1))
    times_listed = np.diff(first, append=len(options))
    program.put(target_rows[problem.targets[first]], awake[options[first]], times_listed)
    if problem.required == len(problem.demand):
        program.put(target_rows, extent, -problem.demand)
    else:
        watched = program.variables(len(problem.demand), upper=longest, integer=integer)
        program.put(target_rows, watched, -problem.demand)
        within_extent = program.constraints(len(watched), upper=0.0)
        program.put(within_extent, watched, 1.0)
        program.put(within_extent, extent, -1.0)
        enough = program.constraints(1, lower=0.0)
        program.put(enough, watched, 1.0)
        program.put(enough, extent, -problem.required)
    sensors, owner = np.unique(problem.sensor, return_inverse=True)
    one_level = program.constraints(len(sensors), upper=0.0)
    program.put(one_level[owner], awake, 1.0)
    program.put(one_level, extent, -1.0)
    return target_rows


def _add_connectivity(
    program: Program, problem: Problem, awake: np.ndarray, is_free: Flags
) -> None:
    """A root sends one unit of flow to each node that is on, through nodes that are on.

    A node is a sensor or the base, or several that are linked and free, which may as well all wake.
    """
    node = radio_parts(keep_options(problem, is_free[problem.sensor]))
    count = int(node.max()) + 1
    is_alive = np.append(np.diff(problem.option_start) > 0, problem.has_base)
    sensors, owner = np.unique(problem.sensor, return_inverse=True)
    on = program.variables(count, upper=np.bincount(node, is_alive, count) > 0, integer=True)
    together = program.constraints(len(sensors), lower=0.0, upper=0.0)
    program.put(together[owner], awake, 1.0)
    program.put(together, on[node[sensors]], -1.0)

    roots = node[-1:] if problem.has_base else np.unique(node[_possible_roots(problem)])
    is_root = program.variables(len(roots), upper=1.0, integer=True)
    program.put(program.constraints(1, lower=1.0, upper=1.0), is_root, 1.0)
    root_is_on = program.constraints(len(roots), upper=0.0)
    program.put(root_is_on, is_root, 1.0)
    program.put(root_is_on, on[roots], -1.0)

    tails, heads = row_of_entries(problem.link_start), problem.links
    kept = is_alive[tails] & is_alive[heads] & (node[tails] != node[heads])
    arcs = np.unique(node[tails[kept]].astype(np.int64) * count + node[heads[kept]])
    tails, heads = np.divmod(arcs, count)
    flow = program.variables(len(arcs))
    kept_there = program.constraints(count, lower=0.0)
    program.put(kept_there[heads], flow, 1.0)
    program.put(kept_there[tails], flow, -1.0)
    program.put(kept_there[roots], is_root, count)
    program.put(kept_there, on, -1.0)
    only_if_on = program.constraints(count, upper=0.0)
    program.put(only_if_on[heads], flow, 1.0)
    program.put(only_if_on, on, -count)

    # The flow implies these, but alone it gives the relaxation almost nothing.
    has_neighbour = program.constraints(count, lower=0.0)
    program.put(has_neighbour[heads], on[tails], 1.0)
    program.put(has_neighbour[roots], is_root, 1.0)
    program.put(has_neighbour, on, -1.0)
    if problem.has_base and node[-1] not in node[sensors]:
        program.put(program.constraints(1, lower=1.0), on[heads[tails == node[-1]]], 1.0)


def _possible_roots(problem: Problem) -> np.ndarray:
    """Every cover holds a watcher of one of any `spare + 1` targets, so take the rarest."""
    spare = len(problem.demand) - problem.required
    rarest = np.argsort(np.diff(problem.watcher_start), kind="stable")[: spare + 1]
    return np.asarray(problem.sensor[np.concatenate([watchers_of(problem, at) for at in rarest])])

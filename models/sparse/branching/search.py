"""Prepares a small 0-1 program for the branch and bound, and reads what that finds."""

import math
from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Flags, Floats, indices, row_starts
from wsnlife.core.deadline import Deadline
from wsnlife.models.sparse.branching.simplex import Lines, Lp
from wsnlife.models.sparse.branching.threads import search_from_root
from wsnlife.models.sparse.branching.tree import BEST, FOUND, LOWEST, TIE, Tree, least_cost
from wsnlife.models.sparse.program import Arrays

_MOST_ORDER = 1_200
"""Of the inverse. Past this, sparse factors are quicker."""
_MOST_WORK = 30e6
"""A search that may take more has failed at smaller limits, and is likely to need cuts."""
_PRESOLVE_PASSES = 3
_FEASIBLE = 1e-9
_LARGEST_ENTRY = 1e3
"""The simplex method scales nothing, so it takes no entry above this or below its inverse."""


class Searched(NamedTuple):
    solutions: list[Floats]
    """The cheapest last."""
    lower_bound: float
    finished: bool
    work: float


def search_program(
    program: Arrays, cutoff: float, most_work: float, deadline: Deadline
) -> Searched | None:
    """Look for the cheapest solution that costs less than `cutoff`.

    None if the program does not suit the method, or has defeated it.
    """
    if not _suits(program) or _MOST_WORK < most_work < math.inf:
        return None
    rest, is_open, fixed = _presolved(program)
    work, spent = 500 + 0.15 * len(program.entries), float(program.cost @ fixed)
    if (rest.row_lower > rest.row_upper + _FEASIBLE).any():
        return Searched([], math.inf, True, work)
    if not is_open.any():
        return Searched([fixed], spent, True, work)
    if min(len(rest.cost), len(rest.row_lower)) > _MOST_ORDER:
        return None
    ends = rest.cost * rest.lower, rest.cost * rest.upper
    least, most = float(np.minimum(*ends).sum()), float(np.maximum(*ends).sum())
    lp, cutoff = _lp_of(rest), min(cutoff - spent, most + 1)
    searchers, searched = search_from_root(lp, cutoff, min(most_work, _MOST_WORK), deadline)
    trees, is_finished = [it.tree for it in searchers], not any(it.open_nodes for it in searchers)
    best, closed = (min(tree.bounds[place] for tree in trees) for place in (BEST, LOWEST))
    has_failed = closed < best - 100 * TIE * (abs(best) + abs(spent) + abs(least))
    if has_failed or (not is_finished and searched >= _MOST_WORK):
        return None
    lowest = max(least, min(map(least_cost, trees)))
    lower_bound = math.inf if lowest > most + 0.5 else spent + lowest
    solutions = _solutions(trees, lp, is_open, fixed)
    if solutions and not _is_feasible(program, solutions[-1]):
        return None
    return Searched(solutions, lower_bound, is_finished, work + searched)


def _suits(program: Arrays) -> bool:
    """Whether all limits are finite, all integers binary, and the entries of a like size."""
    limits, sizes = np.array([program.lower, program.upper]), np.abs(program.entries)
    is_scaled = (sizes == 0) | ((sizes <= _LARGEST_ENTRY) & (sizes >= 1 / _LARGEST_ENTRY))
    is_boxed = np.isfinite(limits).all() and (program.lower <= program.upper).all()
    return bool(
        is_boxed and is_scaled.all() and np.isin(limits[:, program.is_integer], (0, 1)).all()
    )


def _is_feasible(program: Arrays, solution: Floats) -> bool:
    """Once its integers are rounded."""
    values = np.where(program.is_integer, np.round(solution), solution)
    sums = np.bincount(
        program.rows, program.entries * values[program.columns], len(program.row_lower)
    )
    return bool(
        np.maximum(program.row_lower - sums, sums - program.row_upper).max(initial=0) < 1e-6
    )


def _solutions(trees: list[Tree], lp: Lp, is_open: Flags, fixed: Floats) -> list[Floats]:
    found = np.concatenate([tree.solutions[: tree.counts[FOUND]] for tree in trees])
    solutions = np.tile(fixed, (len(found), 1))
    solutions[:, is_open] = found[np.argsort(-found @ lp.cost, kind="stable")]
    return list(solutions)


def _presolved(program: Arrays) -> tuple[Arrays, Flags, Floats]:
    """The program without the rows that always hold, and the columns that have a best value.

    Also which columns are left, and the values of the others. Each row gets two finite limits.
    """
    rows, columns, entries = program.rows, program.columns, program.entries
    lower, upper, count = program.lower, program.upper, len(program.row_lower)
    for passes_left in range(_PRESOLVE_PASSES, -1, -1):
        ends = entries * lower[columns], entries * upper[columns]
        least = np.bincount(rows, np.minimum(*ends), count)
        most = np.bincount(rows, np.maximum(*ends), count)
        may_be_short, may_be_over = least < program.row_lower, most > program.row_upper
        is_held_up = np.where(entries > 0, may_be_short[rows], may_be_over[rows])
        is_held_down = np.where(entries > 0, may_be_over[rows], may_be_short[rows])
        falls = (program.cost >= 0) & (np.bincount(columns, is_held_up, len(lower)) == 0)
        rises = (program.cost <= 0) & (np.bincount(columns, is_held_down, len(lower)) == 0)
        if passes_left == 0 or not ((falls | rises) & (lower < upper)).any():
            break
        # A free column that could go either way rises, since a further relay may connect a cover.
        lower = np.where(rises, upper, lower)
        upper = np.where(falls, lower, upper)
    is_open, is_needed = lower < upper, may_be_short | may_be_over
    fixed, is_kept = np.where(is_open, 0.0, lower), is_open[columns] & is_needed[rows]
    given = np.bincount(rows, entries * fixed[columns], count)
    row_lower: Floats = np.where(may_be_short, program.row_lower, least) - given
    row_upper: Floats = np.where(may_be_over, program.row_upper, most) - given
    rest = Arrays(
        rows=(np.cumsum(is_needed) - 1)[rows[is_kept]],
        columns=(np.cumsum(is_open) - 1)[columns[is_kept]],
        entries=entries[is_kept],
        row_lower=row_lower[is_needed],
        row_upper=row_upper[is_needed],
        cost=program.cost[is_open],
        lower=lower[is_open],
        upper=upper[is_open],
        is_integer=program.is_integer[is_open],
    )
    return rest, is_open, fixed


def _lp_of(program: Arrays) -> Lp:
    def lines(line: np.ndarray, count: int, variable: np.ndarray) -> Lines:
        # NumPy sorts 16-bit keys by radix, in linear time.
        order = np.argsort(line.astype(np.uint16) if count <= 1 << 16 else line, kind="stable")
        start = row_starts(np.bincount(line, minlength=count))
        return Lines(start, indices(variable[order]), program.entries[order])

    count = len(program.cost)
    by_row = lines(program.rows, len(program.row_lower), program.columns)
    by_column = lines(program.columns, count, count + program.rows)
    terms = np.abs(program.entries) * np.maximum(-program.lower, program.upper)[program.columns]
    row_sizes = np.bincount(program.rows, terms, len(program.row_lower)).astype(np.float64)
    lower = np.append(program.lower, program.row_lower)
    upper = np.append(program.upper, program.row_upper)
    return Lp(program.cost, program.is_integer, lower, upper, by_row, by_column, row_sizes)

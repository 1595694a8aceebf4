"""The dual simplex method with steepest edges, for a small LP whose variables all have two limits.

The variables are the columns, and then the value of each row. A covering LP has few tight rows and
as few basic columns, so only the square where these meet is inverted, and held dense.
"""

from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Flags, Floats, Indices, Matrix
from wsnlife.core.jit import inlined, subroutine, unsigned, vectorised, wide

NONE = -1
SOLVED, CUT_OFF, PAUSED = 0, 1, 2
_FEASIBLE = 1e-7
_LEAST_PIVOT = 1e-7
_DUAL_SLACK = 1e-12
_ZERO = 1e-13
_ROUNDING = 1e-14


class Lines(NamedTuple):
    """A sparse matrix, by rows or by columns."""

    start: Indices
    variable: Indices
    entry: Floats


class Lp(NamedTuple):
    """Minimise `cost · x`."""

    cost: Floats
    is_binary: Flags
    lower: Floats
    upper: Floats
    """By variable, before any branching."""
    rows: Lines
    columns: Lines
    row_sizes: Floats
    """By row: the most that the sizes of its terms add up to."""


class Basis(NamedTuple):
    lower: Floats
    upper: Floats
    value: Floats
    reduced: Floats
    """The reduced cost. That of a tight row is its dual."""
    norm: Floats
    """The squared length of a basic variable's edge. These five are by variable."""
    place: Indices
    """Of a column in `basic`, or of a row in `tight`, or `NONE`."""
    basic: Indices
    tight: Indices
    size: Indices
    """Its one entry says how much of those two is in use."""
    inverse: Matrix[Floats]
    """By tight row: how the basic columns move with it."""


class Pivot(NamedTuple):
    """Scratch space."""

    row: Floats
    """By nonbasic variable: how the leaving variable moves with it."""
    ratios: Floats
    """By nonbasic variable: the step of the duals at which it would enter."""
    column: Floats
    """By basic variable: how it moves with the entering variable."""
    overlap: Floats
    """By basic variable: the product of its edge with the leaving variable's."""
    rates: Floats
    moves: Floats
    column_overlaps: Floats
    """These three are `row`, `column` and `overlap` by place in the square."""
    work: Floats
    """Its one entry counts the work of all pivots so far."""


def new_basis(lp: Lp) -> Basis:
    count, order = len(lp.lower), min(len(lp.cost), len(lp.row_sizes)) + 1
    return Basis(
        lower=lp.lower.copy(),
        upper=lp.upper.copy(),
        value=np.zeros(count),
        reduced=np.zeros(count),
        norm=np.zeros(count),
        place=np.zeros(count, dtype=np.int32),
        basic=np.zeros(order, dtype=np.int32),
        tight=np.zeros(order, dtype=np.int32),
        size=np.zeros(1, dtype=np.int32),
        inverse=np.zeros((order, order)),
    )


def new_pivot(basis: Basis) -> Pivot:
    row, ratios, column, overlap = np.zeros((4, len(basis.value)))
    rates, moves, column_overlaps = np.zeros((3, len(basis.basic)))
    return Pivot(row, ratios, column, overlap, rates, moves, column_overlaps, np.zeros(1))


@subroutine
def start_from_slacks(lp: Lp, basis: Basis) -> None:
    """No row is tight, and each column is at its cheaper limit."""
    basis.size[0] = 0
    for variable in range(len(basis.value)):
        basis.value[variable], basis.reduced[variable] = 0.0, 0.0
        basis.place[variable], basis.norm[variable] = NONE, 1.0
    for column in range(len(lp.cost)):
        basis.reduced[column] = lp.cost[column]
        basis.value[column] = basis.lower[column] if lp.cost[column] > 0 else basis.upper[column]
        _add_line(lp.columns, column, basis.value[column], basis.value)


@subroutine
def optimise(lp: Lp, basis: Basis, pivot: Pivot, cutoff: float, until: float) -> int:
    """Pivot until the solution is feasible, the duals reach the cutoff, or the work `until`."""
    objective = 0.0
    for column in range(len(lp.cost)):
        objective += lp.cost[column] * basis.value[column]
    while pivot.work[0] < until:
        size = basis.size[0]
        pivot.work[0] += 1 + 0.012 * len(basis.value) + size * (0.07 + 3e-4 * size)
        leaving = _most_violated(lp, basis)
        if leaving == NONE:
            return SOLVED
        limit = min(max(basis.value[leaving], basis.lower[leaving]), basis.upper[leaving])
        missing = limit - basis.value[leaving]
        sign = 1.0 if missing > 0 else -1.0
        _find_pivot_row(lp, basis, pivot, leaving)
        entering, step = _ratio_test(basis, pivot, sign)
        enough = max(cutoff - objective, 0.0) / abs(missing)
        is_cut_off = entering == NONE or step >= enough
        step = min(step, 2 * enough + _DUAL_SLACK)
        _add(basis.reduced, -sign * step, pivot.row)
        basis.reduced[leaving] = sign * step
        if is_cut_off:
            return CUT_OFF
        objective += step * abs(missing)
        _exchange(lp, basis, pivot, leaving, entering, missing)
        basis.value[leaving] = limit
    return PAUSED


@subroutine
def proven_bound(lp: Lp, basis: Basis) -> float:
    """The Lagrangian bound of the rows' duals. It holds whatever errors the pivots have made.

    The reduced costs are worked out anew, so that those of the columns prove as much. Huge duals
    would leave only rounding errors, so the most that these could add is taken off.
    """
    count, reduced, bound = len(lp.cost), basis.reduced, 0.0
    for column in range(count):
        reduced[column] = lp.cost[column]
    for row in range(count, len(reduced)):
        if reduced[row] != 0:
            _add_line(lp.rows, row - count, -reduced[row], reduced)
            bound -= _ROUNDING * abs(reduced[row]) * lp.row_sizes[row - count]
    for variable in range(len(reduced)):
        rate = reduced[variable]
        bound += min(rate * basis.lower[variable], rate * basis.upper[variable])
    return bound if bound < np.inf else -np.inf  # Also where it is not a number.


@inlined
def _most_violated(lp: Lp, basis: Basis) -> int:
    chosen, steepest = wide(NONE), 0.0
    for variable in range(len(basis.value)):
        value = basis.value[variable]
        violation = max(basis.lower[variable] - value, value - basis.upper[variable])
        if violation > _FEASIBLE and violation**2 > steepest * basis.norm[variable]:
            chosen, steepest = variable, violation**2 / basis.norm[variable]
    return chosen


@inlined
def _find_pivot_row(lp: Lp, basis: Basis, pivot: Pivot, leaving: int) -> None:
    count, size, rates, rows = len(lp.cost), basis.size[0], pivot.rates, lp.rows
    _clear(pivot.row)
    _clear(rates[:size])
    if leaving < count:
        pivot.row[leaving], place = 1.0, unsigned(basis.place[leaving])
        for at in range(size):
            rates[at] = basis.inverse[at, place]
    else:
        for entry in range(rows.start[leaving - count], rows.start[leaving - count + 1]):
            column, coefficient = rows.variable[entry], rows.entry[entry]
            pivot.row[column] = coefficient
            if basis.place[column] != NONE:
                place = unsigned(basis.place[column])
                for at in range(size):
                    rates[at] += coefficient * basis.inverse[at, place]
    for at in range(size):
        if abs(rates[at]) > _ZERO:
            pivot.row[basis.tight[at]] = rates[at]
            _add_line(rows, basis.tight[at] - count, -rates[at], pivot.row)
    for column in basis.basic[:size]:
        pivot.row[column] = 0.0


@inlined
def _ratio_test(basis: Basis, pivot: Pivot, sign: float) -> tuple[int, float]:
    """Harris's: of the variables whose reduced costs reach 0 about first, the largest pivot.

    Returns it and the step of the duals.
    """
    _find_ratios(basis, pivot, sign)
    longest = np.inf
    for variable in range(len(pivot.row)):
        if pivot.ratios[variable] < longest:
            longest = min(longest, pivot.ratios[variable] + _DUAL_SLACK / abs(pivot.row[variable]))
    entering, step, largest = wide(NONE), np.inf, 0.0
    for variable in range(len(pivot.row) if longest < np.inf else 0):
        if pivot.ratios[variable] <= longest and abs(pivot.row[variable]) > largest:
            entering, step, largest = variable, pivot.ratios[variable], abs(pivot.row[variable])
    return entering, step


@vectorised
def _find_ratios(basis: Basis, pivot: Pivot, sign: float) -> None:
    for variable in range(len(pivot.row)):
        value, rate = basis.value[variable], sign * pivot.row[variable]
        can_rise = (rate > _LEAST_PIVOT) & (value < basis.upper[variable])
        can_fall = (rate < -_LEAST_PIVOT) & (value > basis.lower[variable])
        ratio = max(basis.reduced[variable] / (rate if can_rise | can_fall else 1.0), 0.0)
        pivot.ratios[variable] = ratio if can_rise | can_fall else np.inf


@inlined
def _exchange(
    lp: Lp, basis: Basis, pivot: Pivot, leaving: int, entering: int, missing: float
) -> None:
    norm = _multiply_rates(basis, pivot) + (leaving >= len(lp.cost))
    freed = _free(lp, basis, pivot, entering)
    _spread(lp, basis, pivot)
    share = 1 / pivot.row[entering]
    entered = basis.value[entering] + missing * share
    _follow(basis, pivot, missing * share, share, norm)
    basis.value[entering], basis.norm[entering] = entered, norm * share**2
    basis.reduced[entering] = 0.0
    _update_inverse(basis, pivot, freed, share)
    if leaving >= len(lp.cost):
        basis.tight[freed], basis.place[leaving] = leaving, freed
    else:
        _shrink(basis, leaving, freed)


@vectorised
def _multiply_rates(basis: Basis, pivot: Pivot) -> float:
    """Set the overlaps of the basic columns, and return the squared length of the rates."""
    size, norm = unsigned(basis.size[0]), 0.0
    _clear(pivot.column_overlaps[: size + 1])
    for row in range(size):
        rate = pivot.rates[row]
        if abs(rate) > _ZERO:
            norm += rate**2
            for place in range(size):
                pivot.column_overlaps[place] += rate * basis.inverse[row, place]
    return norm


@inlined
def _free(lp: Lp, basis: Basis, pivot: Pivot, entering: int) -> int:
    """Find how the basic columns move with this variable, and return its place in `tight`.

    An entering column joins the square, with its limit as one more tight row.
    """
    size, moves, columns = wide(basis.size[0]), pivot.moves, lp.columns
    _clear(moves[:size])
    if entering >= len(lp.cost):
        freed, basis.place[entering] = wide(basis.place[entering]), NONE
        _add(moves[:size], 1.0, basis.inverse[freed])
        return freed
    for entry in range(columns.start[entering], columns.start[entering + 1]):
        row = basis.place[columns.variable[entry]]
        if row != NONE:
            _add(moves[:size], -columns.entry[entry], basis.inverse[row])
    for row in range(size):
        basis.inverse[row, size] = 0.0
    basis.basic[size] = basis.tight[size] = entering
    basis.place[entering], basis.size[0] = size, size + 1
    moves[size], pivot.rates[size] = 1.0, 0.0
    return size


@vectorised
def _update_inverse(basis: Basis, pivot: Pivot, freed: int, share: float) -> None:
    size = unsigned(basis.size[0])
    for row in range(size):
        if abs(pivot.rates[row]) > _ZERO:
            factor = pivot.rates[row] * share
            for place in range(size):
                basis.inverse[row, place] -= factor * pivot.moves[place]
    for place in range(size):
        basis.inverse[freed, place] = share * pivot.moves[place]


@inlined
def _shrink(basis: Basis, column: int, freed: int) -> None:
    """Take this column and this place of a tight row out of the square."""
    last, place, inverse = basis.size[0] - 1, basis.place[column], basis.inverse
    if freed != last:
        for at in range(last + 1):
            inverse[freed, at] = inverse[last, at]
        basis.tight[freed] = basis.tight[last]
        basis.place[basis.tight[freed]] = freed
    for at in range(last):
        inverse[at, place] = inverse[at, last]
    basis.basic[place] = basis.basic[last]
    basis.place[basis.basic[place]] = place
    basis.place[column], basis.size[0] = NONE, last


@inlined
def _spread(lp: Lp, basis: Basis, pivot: Pivot) -> None:
    """From the moves and overlaps of the basic columns, those of the rows that are not tight."""
    _clear(pivot.column)
    _clear(pivot.overlap)
    for place in range(basis.size[0]):
        column, move, overlap = basis.basic[place], pivot.moves[place], pivot.column_overlaps[place]
        if abs(move) + abs(overlap) > _ZERO:
            pivot.column[column], pivot.overlap[column] = move, overlap
            first, end = unsigned(lp.columns.start[column]), unsigned(lp.columns.start[column + 1])
            for entry in range(first, end):
                row, coefficient = unsigned(lp.columns.variable[entry]), lp.columns.entry[entry]
                pivot.column[row] += move * coefficient
                pivot.overlap[row] += overlap * coefficient
    for row in basis.tight[: basis.size[0]]:
        pivot.column[row] = 0.0


@vectorised
def _follow(basis: Basis, pivot: Pivot, amount: float, share: float, norm: float) -> None:
    """Move the values with the entering variable, and update the norms (Forrest and Goldfarb)."""
    for variable in range(len(basis.value)):
        basis.value[variable] += amount * pivot.column[variable]
        ratio = pivot.column[variable] * share
        longer = basis.norm[variable] + ratio * (ratio * norm - 2 * pivot.overlap[variable])
        basis.norm[variable] = max(longer, 1e-4)


@inlined
def _add_line(lines: Lines, line: int, factor: float, total: Floats) -> None:
    for entry in range(unsigned(lines.start[line]), unsigned(lines.start[line + 1])):
        total[unsigned(lines.variable[entry])] += factor * lines.entry[entry]


@vectorised
def _add(total: Floats, factor: float, values: Floats) -> None:
    for at in range(len(total)):
        total[at] += factor * values[at]


@inlined
def _clear(values: Floats) -> None:
    for at in range(len(values)):
        values[at] = 0.0

"""Coverage as 64-bit words, for instances in which a sensor watches a good share of the targets."""

from typing import NamedTuple

import numpy as np

from wsnlife.core.arrays import Bits, Floats, Indices, Matrix, indices, row_of_entries
from wsnlife.core.jit import count_bits, inlined
from wsnlife.covers.problem import Problem


class Dense(NamedTuple):
    """The options in order of rising cost, which is how the searches number them."""

    option: Indices
    """The original index."""
    cost: Floats
    watched: Matrix[Bits]
    """A row of target bits for each option."""
    watchers: Matrix[Bits]
    """A row of option bits for each target."""
    everything: Bits
    """The bits of all the targets."""


def coverage_matrix(problem: Problem) -> np.ndarray:
    matrix = np.zeros((len(problem.power), len(problem.demand)), dtype=np.bool_)
    matrix[row_of_entries(problem.target_start), problem.targets] = True
    return matrix


def by_rising_cost(matrix: np.ndarray, cost: Floats) -> Dense:
    order = indices(np.argsort(cost, kind="stable"))
    ordered = matrix[order]
    everything = packed(np.ones((1, matrix.shape[1]), dtype=np.bool_))[0]
    return Dense(order, cost[order], packed(ordered), packed(ordered.T), everything)


def packed(matrix: np.ndarray) -> Bits:
    padded = np.zeros((len(matrix), -(-matrix.shape[1] // 64) * 64), dtype=np.bool_)
    padded[:, : matrix.shape[1]] = matrix
    return np.packbits(padded, axis=1, bitorder="little").view("<u8").astype(np.uint64)


@inlined
def lowest_bit(word: np.uint64) -> int:
    return int(count_bits(~word & (word - np.uint64(1))))


@inlined
def bits_below(count: int) -> np.uint64:
    """A word with its lowest `count` bits set, for any count."""
    if count >= 64:
        return ~np.uint64(0)
    return (np.uint64(1) << np.uint64(max(count, 0))) - np.uint64(1)

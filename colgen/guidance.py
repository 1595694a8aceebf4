"""Turns sensor prices into the option costs and target weights that the builders take."""

import numpy as np

from wsnlife.colgen.kernels.shares import fit_shares
from wsnlife.core.arrays import Floats
from wsnlife.covers.problem import Problem

# Weights become 64-bit integers. This leaves room to sum a million of them.
_LARGEST_WEIGHT = 2.0**41


def fitted_shares(problem: Problem, cost: Floats, guess: Floats) -> Floats:
    """What each target adds to a cheap cover under these positive costs, from a first guess."""
    shares = guess + (1e-9 * guess.max() or 1.0)
    scratch = np.empty(len(cost))
    for _ in range(2):
        fit_shares(problem, cost, shares, scratch)
    if problem.required < len(shares):
        # A target that may go unwatched is worth no more than the dearest one that is needed.
        shares = np.minimum(shares, np.sort(shares)[problem.required - 1])
    return shares


def weights_of(shares: Floats) -> Floats:
    return shares * (_LARGEST_WEIGHT / (shares.max() or 1.0))

"""Keeps rounding errors from deciding ties."""

import numpy as np

from wsnlife.core.arrays import Floats


def coarse(values: Floats) -> Floats:
    """Without the last bits, so that rounding does not decide what the paper calls a tie."""
    fraction, exponent = np.frexp(values)
    return np.asarray(np.ldexp(np.rint(fraction * 2.0**36), exponent))

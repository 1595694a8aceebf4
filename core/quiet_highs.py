"""HiGHS as the verifier and the solvers both need it: silent, and safe across a fork.

SciPy's own copy of HiGHS can print to standard output, whatever it is told.
"""

import os
from collections.abc import Sequence
from functools import partial
from typing import Any

import highspy
import numpy as np

from wsnlife.core.arrays import Flags, Floats

if hasattr(os, "register_at_fork") and hasattr(highspy.Highs, "resetGlobalScheduler"):
    # A forked child would wait for ever on worker threads that only its parent has.
    os.register_at_fork(before=partial(highspy.Highs.resetGlobalScheduler, True))


def quiet_highs() -> Any:
    solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    return solver


def load(solver: Any, rows: Any, cost: Floats, limits: Sequence[Floats], is_integer: Flags) -> bool:
    """Whether it takes this minimisation. `limits` are the variables' two, then the rows' two."""
    shape = len(cost), rows.shape[0], rows.nnz
    form = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0
    entries, kinds = (rows.indptr, rows.indices, rows.data), is_integer.astype(np.int32)
    status = solver.passModel(*shape, *form, cost, *limits, *entries, kinds)
    return bool(status != highspy.HighsStatus.kError)

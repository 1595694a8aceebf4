"""The engine's thin layer over highspy: quiet, interruptible, and checked."""

from typing import Any

import highspy
import numpy as np

from wsnlife.core.deadline import Deadline
from wsnlife.core.errors import SolverError

OPTIMAL = highspy.HighsModelStatus.kOptimal
INFEASIBLE = highspy.HighsModelStatus.kInfeasible
DEVEX = 1
"""The pricing rule of the dual simplex method that suits small LPs best."""
_TRUSTED = (
    OPTIMAL,
    highspy.HighsModelStatus.kTimeLimit,
    highspy.HighsModelStatus.kInterrupt,
    highspy.HighsModelStatus.kSolutionLimit,
)

# A smaller LP is over long before anyone could notice that it did not hear Ctrl-C.
_ENTRIES_WORTH_WATCHING = 8_000


def new_solver(**settings: Any) -> Any:
    solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    configure(solver, **settings)
    return solver


def new_mip_solver(**settings: Any) -> Any:
    """Exact gaps, and none of the set-up work that makes a tiny MIP twenty times slower."""
    return new_solver(
        mip_rel_gap=0.0,
        mip_heuristic_run_feasibility_jump=False,
        mip_find_analytic_centre=False,
        **settings,
    )


def configure(solver: Any, /, **settings: Any) -> None:
    for name, value in settings.items():
        check(solver.setOptionValue(name, value), f"the option {name}")


def check(status: Any, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS refused {what}")


def run(solver: Any, deadline: Deadline, is_mip: bool = False) -> Any:
    """Solve until done or until the deadline, and return the model's status."""
    # An LP's limit counts all its runs so far; a MIP's counts this one.
    spent = 0.0 if is_mip else solver.getRunTime()
    solver.setOptionValue("time_limit", spent + deadline.remaining)
    events = [solver.cbMipInterrupt] if is_mip else []
    if not is_mip and solver.getNumNz() > _ENTRIES_WORTH_WATCHING:
        events = [solver.cbSimplexInterrupt, solver.cbIpmInterrupt]

    def stop_if_interrupted(event: Any) -> None:
        if deadline.interrupted:
            event.interrupt()

    for event in events:
        event.subscribe(stop_if_interrupted)
    try:
        solver.run()
    finally:
        for event in events:
            event.unsubscribe(stop_if_interrupted)
    return solver.getModelStatus()


def dual_bound(solver: Any, status: Any) -> float:
    """The lower bound that a MIP run has proven, if it ended in a way that can be trusted."""
    bound = float(solver.getInfo().mip_dual_bound)
    return bound if status in _TRUSTED and np.isfinite(bound) else -np.inf


def has_solution(solver: Any) -> bool:
    return bool(solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible)

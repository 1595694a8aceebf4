"""Static-CCF of Zorbas, Glynos, Kotzanikolaou and Douligeris: badness is fixed at the start."""

from wsnlife.covers.task import Outcome, Task
from wsnlife.heuristics.shared.ccf import Weights, run_ccf

Parameters = Weights


def run(task: Task, parameters: Parameters) -> Outcome:
    return run_ccf(task, parameters, dynamic=False)

"""Dynamic-CCF of Zorbas, Glynos, Kotzanikolaou and Douligeris: each cover has critical targets."""

from dataclasses import dataclass

from wsnlife.core.parameters import parameter
from wsnlife.covers.task import Outcome, Task
from wsnlife.heuristics.shared.ccf import Weights, run_ccf


@dataclass(frozen=True)
class Parameters(Weights):
    alpha: float = parameter(0.33, "The weight of coverage", least=0, most=1)
    beta: float = parameter(0.33, "The weight of sparing the critical targets", least=0, most=1)


def run(task: Task, parameters: Parameters) -> Outcome:
    return run_ccf(task, parameters, dynamic=True)

"""ARSC_P of Khan, Ara and Jahan (section III.A): every option used goes to the back of its list."""

from wsnlife.core.parameters import NoParameters
from wsnlife.covers.task import Outcome, Task
from wsnlife.heuristics.shared.pushback import run_with_pushback


def run(task: Task, _parameters: NoParameters) -> Outcome:
    return run_with_pushback(task, selective=False)

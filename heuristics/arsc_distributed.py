"""The distributed greedy heuristic of Cardei, Wu, Lu and Pervaiz (section 4.2.2)."""

from dataclasses import dataclass

import numpy as np

from wsnlife.core.arrays import Indices, indices
from wsnlife.core.parameters import parameter
from wsnlife.covers.task import Outcome, Task
from wsnlife.heuristics.ether import shared_targets
from wsnlife.heuristics.shared.back_off import Protocol, Rules
from wsnlife.heuristics.shared.ledger import Ledger


@dataclass(frozen=True)
class Parameters:
    d: float = parameter(0.25, "The length of a slot; with 0 nothing collides", least=0)
    W: float = parameter(1000.0, "The longest waiting time", above=0)
    jitter: float = parameter(
        1.0, "The random delay that breaks ties; 0 for none", least=0, most=1e6
    )
    failure: str = parameter(
        "target",
        "What ends the run: an unwatched target, or a sensor that cannot pay for its range",
        choices=("target", "sensor"),
    )


def run(task: Task, parameters: Parameters) -> Outcome:
    problem = task.problem
    ledger = Ledger.in_rounds(task)
    rules = Rules.timed(parameters.W, parameters.d, parameters.jitter, by_steps=False)
    protocol = Protocol(problem, shared_targets(problem), rules, ledger.tally, task.seed)
    considered = ledger.usable if parameters.failure == "target" else ledger.usable.copy()
    sleep_messages = 0

    def next_cover() -> Indices | None:
        nonlocal sleep_messages
        cover = protocol.play_round(considered, awake=indices([]))
        alive = np.logical_or.reduceat(considered, problem.option_start[:-1])
        sleep_messages += int(np.count_nonzero(alive)) - protocol.awake_count
        return cover

    ledger.run_all(next_cover)
    messages = protocol.messages + sleep_messages
    return ledger.outcome({"messages": messages, "collisions": protocol.collisions})

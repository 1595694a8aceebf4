"""Algorithm TC of Liu and Liang (section 3): a cover by exponential gain, then a Steiner tree."""

from dataclasses import dataclass

import numpy as np

from wsnlife.core.arrays import Floats, Indices
from wsnlife.core.dominance import affordable_options
from wsnlife.core.jit import kernel
from wsnlife.core.options import Options
from wsnlife.core.parameters import parameter
from wsnlife.core.rounds import whole_rounds
from wsnlife.core.task import Outcome, Task
from wsnlife.heuristics.builders.draft import Draft, cover_of, new_draft
from wsnlife.heuristics.builders.steiner import connect
from wsnlife.heuristics.drafting import build_by_contribution
from wsnlife.heuristics.ledger import Ledger
from wsnlife.heuristics.reach import cheapest_levels


@dataclass(frozen=True)
class Parameters:
    p: int = parameter(4, "Into how many intervals a sensor's lifetime is cut", least=1, most=1e9)
    a: float = parameter(2.0, "The base of the penalty on worn watchers", least=1, most=1e50)
    b: float = parameter(2.0, "The base of the penalty on worn relays", least=1, most=1e50)


def run(task: Task, parameters: Parameters) -> Outcome:
    options = task.options
    interval = _interval(task, parameters.p)
    ledger = Ledger(task, interval, interval)
    draft, zeros = new_draft(options, task.seed), np.zeros(len(options.demand))
    battery = np.where(options.battery > 0, options.battery, 1.0)
    # 1 at the level that a sensor relays at, so that the weight there is the paper's.
    relative_power = options.power / options.power[cheapest_levels(options)][options.sensor]

    def next_cover() -> Indices | None:
        utility_ratio = (1 - ledger.residual / battery)[options.sensor]
        gain_cost = ledger.cost(parameters.a**utility_ratio * options.power)
        if not build_by_contribution(options, gain_cost, zeros, draft):
            return None
        relay_cost = ledger.cost(parameters.b**utility_ratio * relative_power)
        return cover_of(draft) if _connect(options, relay_cost, draft) else None

    ledger.run_all(next_cover)
    return ledger.outcome()


def _interval(task: Task, granularity: int) -> float:
    """The paper's δ = τ / p, where every sensor that can work at all lasts at least τ."""
    options = task.options
    able = affordable_options(options, task.whole_round)
    interval = float((options.battery[options.sensor] / options.power)[able].min()) / granularity
    if not task.rounds:
        return interval
    return max(1.0, float(whole_rounds(interval, task.round_length))) * task.round_length


@kernel
def _connect(options: Options, cost: Floats, draft: Draft) -> bool:
    return connect(options, cost, draft)

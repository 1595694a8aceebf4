"""The table of methods. A method's module is imported only when it is used."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace
from typing import Any

from wsnlife.catalogue.commands import is_outside
from wsnlife.core.conditions import CONDITIONS
from wsnlife.core.errors import InputError, UnsupportedError
from wsnlife.core.instance import Instance
from wsnlife.core.parameters import NoParameters, suggestion
from wsnlife.covers.problem import RESTRICTIONS
from wsnlife.covers.task import Outcome, Task
from wsnlife.heuristics.shared.running import run_heuristic

_ALL = frozenset({"demand", "partial", "radio"})
_RADIO = frozenset({"radio"})
_DEMAND = frozenset({"demand"})
_COUNTING = _ALL - _RADIO
_SLEEP = _ALL | {"sleep"}
"""`solve` brings sleep power down to solves without it, for any exact method."""
_RESTRICTED = _SLEEP | RESTRICTIONS
_IN_ORDER = _RESTRICTED | {"max_awake", "max_watch"}
_TRAFFIC = frozenset({"traffic"})
_ROUTED = _ALL | _TRAFFIC
_MERGED = _TRAFFIC | {"aggregate"}


@dataclass(frozen=True)
class Method:
    """A row of the table. Its module has `run(task, parameters)` and may have `Parameters`."""

    name: str
    module: str | SimpleNamespace
    """Its name, or what stands in for the module of a user's function."""
    summary: str
    honours: frozenset[str] = frozenset()
    """The conditions that it can meet."""
    needs: frozenset[str] = frozenset()
    """The conditions that it makes no sense without, and "aggregate" for that kind of traffic."""
    exact: bool = False

    @property
    def run(self) -> Callable[[Task, Any], Outcome]:
        function: Callable[[Task, Any], Outcome] = self._imported().run
        if self.exact or not isinstance(self.module, str):
            return function
        return partial(run_heuristic, self.name, function)

    @property
    def parameters(self) -> type[Any]:
        return getattr(self._imported(), "Parameters", NoParameters)

    def applies_to(self, instance: Instance) -> bool:
        return instance.conditions <= self.honours and not self.lacks(instance)

    def lacks(self, instance: Instance) -> frozenset[str]:
        """What it needs and the instance does not have."""
        aggregates = instance.traffic is not None and instance.traffic.aggregate
        return self.needs - instance.conditions - ({"aggregate"} if aggregates else set())

    def _imported(self) -> Any:
        is_ours = isinstance(self.module, str)
        return importlib.import_module(f"wsnlife.{self.module}") if is_ours else self.module


_ROWS = (
    Method(
        "colgen",
        "colgen.method",
        "Column generation, with a proof",
        _IN_ORDER | {"traffic"},
        exact=True,
    ),
    Method("ip", "models.ip", "The AR-SC integer program in Pyomo", _IN_ORDER, exact=True),
    Method("ip-pulp", "models.ip_pulp", "The same program in PuLP", _SLEEP, exact=True),
    Method(
        "packing-lp", "models.packing_lp", "The packing LP over all covers", _RESTRICTED, exact=True
    ),
    Method("lp-rounding", "heuristics.lp_rounding", "Relax, then round", _DEMAND),
    Method("arsc", "heuristics.arsc", "Most new targets per extra energy", _COUNTING),
    Method("arsc-distributed", "heuristics.arsc_distributed", "The back-off protocol of arsc"),
    Method("arsc-p", "heuristics.arsc_p", "Circular lists with pushback"),
    Method("arsc-sp", "heuristics.arsc_sp", "Circular lists with selective pushback"),
    Method("hef", "heuristics.hef", "Highest residual battery first", _COUNTING),
    Method("naive-greedy", "heuristics.naive_greedy", "Run each cover to its end", _COUNTING),
    Method("greedy-msc", "heuristics.greedy_msc", "The critical target first", _DEMAND),
    Method("garg-konemann", "heuristics.garg_konemann", "Multiplicative weights", _COUNTING),
    Method("bgop", "heuristics.bgop", "Disjoint covers by benefit and badness"),
    Method("mcmcc", "heuristics.mcmcc", "Most constrained target, least constraining sensor"),
    Method("ccf-static", "heuristics.ccf_static", "Coverage, fixed badness and uses left"),
    Method("ccf-dynamic", "heuristics.ccf_dynamic", "Coverage, critical targets and uses left"),
    Method("tc", "heuristics.tc", "Exponential gain, then a Steiner tree", _ALL, _RADIO),
    Method("asr-csc", "heuristics.asr_csc", "A backbone, then range adjustment", _RADIO, _RADIO),
    Method("direct", "heuristics.direct", "Straight to the nearest base", _ROUTED, _TRAFFIC),
    Method("mte", "heuristics.mte", "Paths of least amplifier energy", _ROUTED, _TRAFFIC),
    Method("leach", "heuristics.leach", "Cluster heads that rotate at random", _ROUTED, _MERGED),
    Method("sep", "heuristics.sep", "LEACH for unequal batteries", _ROUTED, _MERGED),
    Method("pegasis", "heuristics.pegasis", "A chain whose leader rotates", _ROUTED, _MERGED),
    Method("occh", "heuristics.occh", "Routes that spare critical targets", _ROUTED, _TRAFFIC),
)
METHODS = {method.name: method for method in _ROWS}


def find_method(name: str | Callable[..., Any]) -> Method:
    """A row of the table, or a user's own function, program or stored schedule."""
    if isinstance(name, str) and is_outside(name):
        from wsnlife.catalogue.programs import outside_module

        return Method(name, outside_module(name), "Your own program", frozenset(CONDITIONS))
    if callable(name) or (isinstance(name, str) and ":" in name):
        from wsnlife.catalogue.own import own_module

        own = own_module(name)
        # It is offered every condition, and the verifier judges what it makes of them.
        return Method(own.name, own, "Your own heuristic", frozenset(CONDITIONS))
    if name not in METHODS:
        raise InputError(
            f"there is no method {name}{suggestion(name, METHODS)}; `wsnlife methods` lists them"
        )
    return METHODS[name]


def check_applies(method: Method, instance: Instance) -> None:
    """Refuse an instance that the method cannot honour, naming the methods that can."""
    if method.applies_to(instance):
        return
    unmet = instance.conditions - method.honours
    verb, conditions = ("cannot honour", unmet) if unmet else ("needs", method.lacks(instance))
    if "aggregate" in conditions:
        words = "traffic with aggregation (--aggregate)"
    else:
        words = " or ".join(CONDITIONS[condition].words for condition in sorted(conditions))
    able = ", ".join(other.name for other in METHODS.values() if other.applies_to(instance))
    others = f"these methods apply: {able}" if able else "no built-in method applies"
    raise UnsupportedError(f"{method.name} {verb} {words}; {others}")

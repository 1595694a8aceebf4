"""What a solve returns."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from itertools import accumulate, pairwise
from typing import Any, Literal

from wsnlife.core import views
from wsnlife.core.frames import data_frame
from wsnlife.core.schedule import Schedule
from wsnlife.core.version import VERSION

RESULT_FORMAT = "wsnlife-result"
RESULT_VERSION = 3
_CONDITIONS_OF_VERSION_3 = frozenset({"barrier", "traffic"})
_CHANGES_OF_VERSION_3 = frozenset({"dropped", "new_conditions", "start"})

OPTIMAL_GAP = 1e-6
"""The largest gap of an optimal schedule in continuous time."""

TimeModel = Literal["continuous", "rounds"]
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
StopReason = Literal["proved", "finished", "gap_limit", "time_limit", "interrupted"]
Cause = Literal["sensing", "relaying"]


def relative_gap(lifetime: float, bound: float) -> float:
    return max(0.0, (bound - lifetime) / bound) if bound > 0 else 0.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Iteration:
    """One step of the engine."""

    stage: str
    lifetime: float
    upper_bound: float
    columns: Mapping[str, int]
    """How many covers each oracle or search added."""
    seconds: float
    """Since the solve began."""
    stage_seconds: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Bottleneck:
    """What limits the lifetime, read from the prices of the bound."""

    targets: tuple[str, ...]
    sensors: tuple[str, ...]
    """Dearest battery first."""
    cause: Cause | None = None
    """With a radio: "relaying" if the network would live longer without it, where that is known."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Changes:
    """How the network of a new plan differs from the one that was deployed."""

    network: str
    conditions: Mapping[str, Any]
    """These two are of the deployed network, as in `Result`."""
    removed: tuple[str, ...]
    batteries: Mapping[str, float]
    """By id, those that differ."""
    dropped: tuple[str, ...] = ()
    """The targets that were left out, since no sensor reached them any more."""
    new_conditions: tuple[str, ...] = ()
    """The names of those that a replan has set."""
    start: str | None = None
    """The date at which the new plan begins, if it was given one."""


def _changes_content(changes: Changes) -> dict[str, Any]:
    content = {k: list(v) if isinstance(v, tuple) else v for k, v in asdict(changes).items()}
    return {k: v for k, v in content.items() if v or k not in _CHANGES_OF_VERSION_3}


@dataclass(frozen=True, kw_only=True)
class Result:
    """A verified schedule, and a proven bound on every schedule of the same time model.

    Attributes
    ----------
    instance, method, parameters, seed, package_version
        The name of the instance, and what solved it.
    time_model, round_length, time_unit
        "continuous" or "rounds", the length of a round, and the unit of all times but `seconds`.
    status, stop_reason, seconds
        What is known of the schedule, why the method stopped, and how long it ran.
    lifetime, upper_bound, min_target_bound
        The sum of the durations, what no schedule outlasts, and the literature's simpler bound.
    schedule
        The slots, in running order.
    prices, bottleneck
        The certificate of the bound: a price per unit of energy by sensor id, if not 0; and the
        sensors and targets that those prices point to.
    cuts
        With a radio: weighted cuts that prove the bound by arithmetic, as in the result file.
    level_prices
        In rounds: by sensor id, a price for each level from 0, where the bound rests on those.
    explanation
        Why the instance is infeasible, or why the method fell short of a proof.
    statistics, iterations
        The method's own counts, and the steps of the engine.
    network, conditions, options, changes
        What it was solved for: a digest of the network, the conditions, the command's options for
        reading the file, and after `replan` the changes to the network.
    rules
        The names of the rules that it was solved under, as `module:function`.
    """

    instance: str
    method: str
    time_model: TimeModel
    status: Status
    stop_reason: StopReason
    lifetime: float
    upper_bound: float
    min_target_bound: float
    seed: int
    seconds: float
    schedule: Schedule = field(repr=False)
    round_length: float = 1.0
    parameters: Mapping[str, Any] = field(default_factory=dict)
    package_version: str = VERSION
    prices: Mapping[str, float] | None = field(default=None, repr=False)
    bottleneck: Bottleneck | None = field(default=None, repr=False)
    explanation: str | None = None
    statistics: Mapping[str, float] = field(default_factory=dict)
    iterations: tuple[Iteration, ...] = field(default=(), repr=False)
    time_unit: str | None = None
    network: str | None = field(default=None, repr=False)
    conditions: Mapping[str, Any] | None = field(default=None, repr=False)
    options: Mapping[str, Any] = field(default_factory=dict, repr=False)
    changes: Changes | None = field(default=None, repr=False)
    rules: tuple[str, ...] = field(default=(), repr=False)
    cuts: Mapping[str, Any] | None = field(default=None, repr=False)
    level_prices: Mapping[str, list[float]] | None = field(default=None, repr=False)

    def _repr_html_(self) -> str:
        unit, limit = self.time_unit, self.bottleneck
        label = "limiting" if self.status == "optimal" else "bounding"
        rows = [
            ("status", f"{self.status} ({self.method}, {self.seconds:.2f} s)"),
            ("because", self.explanation or ""),
            ("lifetime", views.lifetime_words(self.lifetime, unit)),
            ("upper bound", views.with_unit(self.upper_bound, unit)),
            ("gap", views.percent(self.gap)),
            ("round length", views.with_unit(self.round_length, unit) if self.whole_round else ""),
            ("covers", f"{len(self.schedule):,}"),
            (f"{label} targets", views.first_names(limit.targets if limit else ())),
            (f"{label} sensors", views.first_names(limit.sensors if limit else ())),
        ]
        return views.html_table(f"Result for {self.instance}", rows)

    @property
    def whole_round(self) -> float | None:
        """The round length, if durations are multiples of it."""
        return self.round_length if self.time_model == "rounds" else None

    @property
    def gap(self) -> float:
        """The share of the upper bound that the lifetime falls short of."""
        return relative_gap(self.lifetime, self.upper_bound)

    def to_frame(self) -> Any:
        """The schedule as a table, with one row for each awake sensor of each slot.

        Returns
        -------
        pandas.DataFrame
            With the columns slot (from 1), start, end, duration, sensor and level, and with a
            radio next_hop.

        Raises
        ------
        ImportError
            If pandas is not installed.
        """
        columns = ["slot", "start", "end", "duration", "sensor", "level", "next_hop"]
        times = pairwise(accumulate((slot.duration for slot in self.schedule), initial=0.0))
        rows = (
            (number, start, end, slot.duration, name, level, (slot.routes or {}).get(name))
            for number, (slot, (start, end)) in enumerate(zip(self.schedule, times, strict=True), 1)
            for name, level in slot.active.items()
        )
        has_routes = any(slot.routes is not None for slot in self.schedule)
        return data_frame(rows, columns).drop(columns=[] if has_routes else ["next_hop"])

    def to_dict(self) -> dict[str, Any]:
        """Give the result as plain values.

        Returns
        -------
        dict
            The content of the result file, in the lowest version that holds it.
        """
        limit, changes = self.bottleneck, self.changes
        provenance = {
            "time_unit": self.time_unit,
            "network": self.network,
            "conditions": None if self.conditions is None else dict(self.conditions),
            "rules": list(self.rules) or None,
            "options": dict(self.options) or None,
            "changes": changes and _changes_content(changes),
        }
        provenance = {key: value for key, value in provenance.items() if value is not None}
        version = 2 if provenance else 1
        has_new_condition = not _CONDITIONS_OF_VERSION_3.isdisjoint(self.conditions or ())
        if self.rules or self.cuts or self.level_prices or has_new_condition:
            version = 3
        if changes and not _CHANGES_OF_VERSION_3.isdisjoint(_changes_content(changes)):
            version = 3
        return {
            "format": RESULT_FORMAT,
            "version": version,
            "instance": self.instance,
            "method": self.method,
            "time_model": self.time_model,
            "round_length": self.round_length,
            "status": self.status,
            "stop_reason": self.stop_reason,
            "lifetime": self.lifetime,
            "upper_bound": self.upper_bound,
            "min_target_bound": self.min_target_bound,
            "gap": self.gap,
            "seed": self.seed,
            "seconds": self.seconds,
            "parameters": dict(self.parameters),
            "package_version": self.package_version,
            **provenance,
            "explanation": self.explanation,
            "bottleneck": limit
            and {"targets": [*limit.targets], "sensors": [*limit.sensors], "cause": limit.cause},
            "statistics": dict(self.statistics),
            "schedule": [slot.to_dict() for slot in self.schedule],
            "prices": None if self.prices is None else dict(self.prices),
            **({"cuts": dict(self.cuts)} if self.cuts else {}),
            **({"level_prices": dict(self.level_prices)} if self.level_prices else {}),
            "iterations": [asdict(iteration) for iteration in self.iterations],
        }

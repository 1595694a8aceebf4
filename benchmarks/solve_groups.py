"""The groups that time the default solve on a set of instances."""

import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import baselines
import report
from measuring import Run, Source, in_fresh_process, solve_with_memory, timed_solve, warm_up
from report import Verdict
from sources import FIELD_100K, Sources

import wsnlife

PAPER_SIZED = ("cardei-p2", "cardei-p6", "cardei-quadratic", "khan-p4", "hef-150", "lu-500")
CONDITIONS = ("connected-base", "connected-free", "demand-2", "partial-90")
_TEXTBOOK_SECONDS, _COMPACT_SECONDS = 60.0, 10.0


@dataclass(frozen=True, kw_only=True)
class Group:
    title: str
    sources: Callable[[Sources], list[Source]]
    target: str
    meets: Callable[[Run], bool]
    rounds: bool = False
    time_limit: float = 60.0
    most_bytes: float | None = None
    """If given, each solve has a process of its own, whose peak memory must stay below this."""
    speed_up: float | None = None
    """The least geometric mean of the textbook's time over ours."""
    is_paper_sized: bool = False


def _optimal_within(seconds: float) -> Callable[[Run], bool]:
    return lambda run: run.status == "optimal" and run.seconds <= seconds


GROUPS = {
    "paper": Group(
        title="Paper-sized, continuous",
        sources=lambda given: given.families(PAPER_SIZED),
        target="all optimal",
        meets=_optimal_within(60),
        speed_up=50,
        is_paper_sized=True,
    ),
    "rounds": Group(
        title="Paper-sized, rounds",
        sources=lambda given: given.families(PAPER_SIZED),
        target="all optimal, each within 10 s",
        meets=_optimal_within(10),
        rounds=True,
        time_limit=10,
        is_paper_sized=True,
    ),
    "conditions": Group(
        title="Radio, demand and partial coverage",
        sources=lambda given: given.families(CONDITIONS),
        target="gap at most 1% in 60 s",
        meets=lambda run: run.gap <= 0.01,
    ),
    "ten-400": Group(
        title="`ten-400`",
        sources=lambda given: given.families(["ten-400"]),
        target="optimal within 5 s",
        meets=_optimal_within(5),
    ),
    "ten-1000": Group(
        title="`ten-1000`",
        sources=lambda given: given.families(["ten-1000"]),
        target="gap at most 0.01% in 60 s",
        meets=lambda run: run.gap <= 1e-4,
    ),
    "field-10k": Group(
        title="`field-10k`",
        sources=lambda given: given.families(["field-10k"]),
        target="optimal within 10 s and 1 GB",
        meets=_optimal_within(10),
        most_bytes=1e9,
    ),
    FIELD_100K: Group(
        title="100,000 sensors and 10,000 targets",
        sources=lambda given: [given.family(FIELD_100K, given.seeds[0])],
        target="gap at most 0.1% in 120 s and 4 GB",
        meets=lambda run: run.gap <= 1e-3,
        time_limit=120,
        most_bytes=4e9,
    ),
    "dense-100": Group(
        title="`dense-100`",
        sources=lambda given: given.families(["dense-100"]),
        target="optimal within 20 s",
        meets=_optimal_within(20),
    ),
    "gros": Group(
        title="Zones `gros_test_1`",
        sources=lambda given: given.named("gros_test_1"),
        target="3096.110408, optimal, within 10 s",
        meets=lambda run: _optimal_within(10)(run) and abs(run.lifetime / 3096.110408 - 1) <= 1e-6,
    ),
    "maxi": Group(
        title="Zones `maxi_test_1`",
        sources=lambda given: given.named("maxi_test_1"),
        target="at least 25,500 in 60 s",
        meets=lambda run: run.lifetime >= 25_500,
    ),
    "neo": Group(
        title="neO files, rounds, demands 1 and 2",
        sources=Sources.neo,
        target="all proven, each within 5 s",
        meets=lambda run: run.stop_reason == "proved" and run.seconds <= 5,
        rounds=True,
        time_limit=5,
    ),
}


def measure(group: Group, given: Sources, baseline_scope: str) -> Iterator[Verdict]:
    """Print the group's table, and say whether its targets are met."""
    sources = group.sources(given)
    if not sources:
        yield Verdict(group.title, group.target, "not run: no such file under --files", None)
        return
    compares = baseline_scope == "all" or (baseline_scope == "paper" and group.is_paper_sized)
    rival = "compact" if group.rounds else "textbook"
    columns = ["instance", "status", "lifetime", "bound", "gap", "covers", "time"]
    columns += ["peak memory"] if group.most_bytes else []
    columns += [f"{rival} {what}" for what in ("lifetime", "bound", "time")] if compares else []
    report.heading(group.title, *columns)
    runs, pairs = [], []
    for source in sources:
        run = _solve(group, source)
        if run.stop_reason == "interrupted":  # The solve caught the Ctrl-C that was meant for us.
            raise KeyboardInterrupt
        runs.append(run)
        cells = [source.name, run.status, f"{run.lifetime:.10g}", f"{run.upper_bound:.10g}"]
        cells += [report.percent(run.gap), str(run.covers), report.seconds(run.seconds)]
        cells += [report.gigabytes(run.peak_bytes)] if run.peak_bytes else []
        if compares and (other := _baseline(source.load(), group.rounds, run)):
            pairs.append((run, other))
            cells += [f"{other.lifetime:.7g}", f"{other.upper_bound:.7g}"]
            cells += [report.seconds(other.seconds)]
        report.row(*cells, *["–"] * (len(columns) - len(cells)))
    measured = _digest(runs)
    if pairs:
        measured += f"; {rival} proves {sum(other.is_proven for _, other in pairs)} of {len(pairs)}"
    fits = all((run.peak_bytes or 0) <= (group.most_bytes or 0) for run in runs)
    yield Verdict(group.title, group.target, measured, fits and all(map(group.meets, runs)))
    if group.speed_up and pairs:
        ratio = statistics.geometric_mean(other.seconds / run.seconds for run, other in pairs)
        target = f"{group.speed_up:g} times as fast as the textbook, in geometric mean"
        yield Verdict(group.title, target, f"{ratio:.0f} times", ratio >= group.speed_up)


def _solve(group: Group, source: Source) -> Run:
    if group.most_bytes:
        return in_fresh_process(solve_with_memory, source, group.rounds, group.time_limit)
    warm_up()
    return timed_solve(source.load(), group.rounds, group.time_limit)


def _baseline(instance: wsnlife.Instance, rounds: bool, ours: Run) -> baselines.Baseline | None:
    if not instance.conditions <= {"demand"} or ours.status == "infeasible":
        return None
    if rounds:
        other = baselines.compact(instance, _COMPACT_SECONDS)
    else:
        other = baselines.textbook(instance, _TEXTBOOK_SECONDS)
    if max(ours.lifetime, other.lifetime) > min(ours.upper_bound, other.upper_bound) * (1 + 1e-6):
        raise wsnlife.VerificationError(f"{instance.name}: {ours} contradicts {other}")
    return other


def _digest(runs: list[Run]) -> str:
    proven = sum(run.stop_reason == "proved" for run in runs)
    parts = [f"{proven} of {len(runs)} proven"]
    if len(runs) == 1:
        parts.append(f"lifetime {runs[0].lifetime:.10g}")
    else:
        parts.append(f"median {report.seconds(statistics.median(run.seconds for run in runs))}")
    parts.append(f"at most {report.seconds(max(run.seconds for run in runs))}")
    if proven < len(runs):
        parts.append(f"gap at most {report.percent(max(run.gap for run in runs))}")
    if peak := max(run.peak_bytes or 0 for run in runs):
        parts.append(report.gigabytes(peak))
    return ", ".join(parts)

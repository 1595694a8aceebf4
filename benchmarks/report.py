"""Markdown, printed line by line so that a long run can be followed."""

import os
import platform
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple


class Verdict(NamedTuple):
    """A row of the closing table."""

    instances: str
    target: str
    measured: str
    is_met: bool | None
    """None where nothing could be measured."""


def heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print("| " + " | ".join(str(cell).replace("|", "\\|") for cell in cells) + " |", flush=True)


def seconds(value: float) -> str:
    return f"{value * 1000:.1f} ms" if 0 < value < 0.1 else f"{value:.2f} s"


def percent(gap: float) -> str:
    return "0" if gap <= 1e-6 else f"{gap * 100:.2g}%"


def gigabytes(size: float) -> str:
    return f"{size / 1e9:.2f} GB"


def summary(verdicts: list[Verdict]) -> None:
    heading("Targets", "instances", "target", "measured", "met")
    for verdict in verdicts:
        row(*verdict[:3], {True: "yes", False: "**no**", None: "–"}[verdict.is_met])


def hardware() -> str:
    processor = platform.processor() or platform.machine()
    if (listing := Path("/proc/cpuinfo")).exists():
        names = [line for line in listing.read_text().splitlines() if line.startswith("model name")]
        processor = names[0].partition(":")[2].strip() if names else processor
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 1e9
    versions = ", ".join(f"{name} {version(name)}" for name in ("wsnlife", "highspy", "numba"))
    return (
        f"{processor}, {cores} cores, {memory:.0f} GB; {platform.system()}, "
        f"Python {platform.python_version()}, {versions}."
    )

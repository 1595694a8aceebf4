"""Plots of a study: lifetime against a swept setting, and the spread of the gaps."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from wsnlife.core.arrays import Floats
from wsnlife.core.errors import InputError
from wsnlife.core.parameters import suggestion
from wsnlife.plots import style
from wsnlife.scoring.rows import Row, ScoredRuns
from wsnlife.scoring.summary import by_method, grouped, margin, mean, mean_lifetime, samples, scored
from wsnlife.scoring.words import heading, settings_text, value_text

Entries = list[tuple[str, Artist]]


def plot_lifetimes(
    results: ScoredRuns,
    by: str | None = None,
    *,
    where: Mapping[str, Any] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw each method's mean lifetime, and the optimum's, against a setting of the grid.

    Bars are 95% intervals. A hollow marker is a mean that lacks some instances, because runs
    failed or are still to do.

    Parameters
    ----------
    results
        From `bench` or `read_bench`.
    by
        The setting. By default, the grid's first.
    where
        Values of other settings. Those that it leaves out are averaged over.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    Axes
        Those that it drew on.

    Raises
    ------
    InputError
        If the study has no grid, or its grid lacks the setting or the value.
    """
    by = swept_setting(results, by)
    ax = style.axes(ax)
    style.legend(ax, draw_lifetimes(ax, results, by, where or {}), **style.BESIDE)
    return ax


def swept_setting(results: ScoredRuns, name: str | None) -> str:
    grid: Mapping[str, Any] = results.definition["grid"]
    if not grid:
        raise InputError(f"{results.name} has no grid to draw lifetimes against")
    if name is not None and name not in grid:
        raise InputError(
            f"the grid has no {name}{suggestion(name, grid)}; it has {', '.join(grid)}"
        )
    return name or next(iter(grid))


def draw_lifetimes(ax: Axes, results: ScoredRuns, by: str, where: Mapping[str, Any]) -> Entries:
    """Draw the curves, and return their legend's entries, which panels can share."""
    values = results.definition["grid"][by]
    is_numeric = all(type(value) in (int, float) for value in values)
    values = sorted(values) if is_numeric else values
    places = values if is_numeric else list(range(len(values)))
    chosen = _chosen_rows(results, where)
    at_value = grouped(chosen, lambda row: value_text(row.point[by]))
    columns = [at_value.get(value_text(value), []) for value in values]
    entries = _draw_ceilings(ax, places, columns)
    methods = by_method(results.rows)
    # The intervals stand side by side, or each would hide the one before it.
    pitch = (max(places) - min(places)) * min(0.008, 0.06 / max(1, len(methods)))
    for index, method in enumerate(methods):
        means, is_whole = np.array([mean_lifetime(method, rows) for rows in columns], dtype=float).T
        look = style.series_style(index)
        entries.append((method, ax.plot(places, means, lw=1.3, markersize=4.5, **look)[0]))
        own = [[row for row in rows if row.method == method] for rows in columns]
        margins = [margin(samples(rows, lambda row: row.lifetime).values()) for rows in own]
        shift = pitch * (index // 2 + 1) * (-1) ** index
        _draw_intervals(ax, [place + shift for place in places], means, margins, look["color"])
        if not is_whole.all():
            patchy = np.where(is_whole, np.nan, means)
            ax.plot(places, patchy, ls="", markersize=6, markerfacecolor="white", **look)
    if not is_numeric:
        names = [value_text(value) for value in values]
        slanted = {"rotation": 25, "ha": "right"} if sum(map(len, names)) > 30 else {}
        style.name_ticks(ax.xaxis, names, **slanted)
    elif len(values) <= 8:
        ax.set_xticks(values)
    style.set_name(ax.xaxis.label, by)
    style.set_name(ax.set_title("", loc="left"), settings_text(where))
    ax.set_ylabel(heading("mean lifetime", results.definition.get("time_unit")))
    ax.grid(axis="y", color=style.PALE, lw=0.5)
    return entries


def plot_gaps(results: ScoredRuns, *, ax: Axes | None = None) -> Axes:
    """Draw each method's gaps to the optimum, as a box and a dot for each run, the best on top.

    Parameters
    ----------
    results
        From `bench` or `read_bench`.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    Axes
        Those that it drew on.

    Raises
    ------
    InputError
        If no run on a feasible network has finished.
    """
    rows = scored(results.rows)
    if not rows:
        raise InputError(f"{results.name} has no finished run on a feasible instance")
    ax = style.axes(ax)
    gaps = {name: [row.gap or 0.0 for row in runs] for name, runs in by_method(rows).items()}
    ranked = sorted(gaps, key=lambda name: np.mean(gaps[name]))
    methods = list(by_method(results.rows))
    jitter = np.random.default_rng(0)
    for place, name in enumerate(ranked):
        colour = style.series_style(methods.index(name))["color"]
        low, median, high = np.quantile(gaps[name], [0.25, 0.5, 0.75])
        heights = place + jitter.uniform(-0.22, 0.22, len(gaps[name]))
        faint = float(np.clip(6 / np.sqrt(len(heights)), 0.15, 0.7))
        ax.scatter(gaps[name], heights, s=12, color=colour, alpha=faint, lw=0, clip_on=False)
        ax.barh(place, high - low, 0.6, left=low, fill=False, edgecolor=style.INK, lw=0.8)
        ax.vlines(median, place - 0.3, place + 0.3, style.INK, lw=2)
    worst = max(0.01, *map(max, gaps.values()))
    ax.set_xlim(-0.02 * worst, 1.03 * worst)
    ax.set_ylim(len(ranked) - 0.5, -0.5)
    style.name_ticks(ax.yaxis, ranked)
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    is_proven = all(row.optimum is not None for row in rows)
    ax.set_xlabel("gap to the optimum" + ("" if is_proven else ", or to the bound where unproven"))
    ax.grid(axis="x", color=style.PALE, lw=0.5)
    return ax


def _chosen_rows(results: ScoredRuns, where: Mapping[str, Any]) -> list[Row]:
    rows = [row for row in results.rows if row.upper_bound is not None]
    for name, value in where.items():
        values = [
            value_text(one) for one in results.definition["grid"][swept_setting(results, name)]
        ]
        if value_text(value) not in values:
            raise InputError(f"the grid has no {name}={value_text(value)}")
        rows = [row for row in rows if value_text(row.point[name]) == value_text(value)]
    return rows


def _draw_ceilings(ax: Axes, places: Sequence[float], columns: list[list[Row]]) -> Entries:
    instances = [{row.instance: row for row in column}.values() for column in columns]
    best, bound, min_target = (
        np.array([mean(getattr(row, name) for row in rows) for rows in instances], dtype=np.float64)
        for name in ("best_lifetime", "upper_bound", "min_target_bound")
    )
    lone = "_" if len(places) == 1 else ""
    (ceiling,) = ax.plot(places, min_target, color=style.GREY, ls="--", lw=1.2, marker=lone)
    (optimum,) = ax.plot(places, best, color=style.INK, lw=2.6, marker=lone)
    entries: Entries = [("optimum", optimum)]
    if any(row.optimum is None for rows in instances for row in rows):
        band = ax.fill_between(places, best, bound, color=style.INK, alpha=0.18, lw=0)
        entries = [("optimum, unproven", band), ("best known", optimum)]
    margins = [margin([row.best_lifetime or 0.0 for row in rows]) for rows in instances]
    _draw_intervals(ax, places, best, margins, style.INK)
    return [("min-target bound", ceiling), *entries]


def _draw_intervals(
    ax: Axes, places: Sequence[float], means: Floats, margins: list[float | None], colour: str
) -> None:
    reach = np.array(margins, dtype=np.float64)
    ax.vlines(places, means - reach, means + reach, colour, lw=0.8)
    ends = np.append(means - reach, means + reach)
    ax.scatter([*places, *places], ends, s=12, marker="_", color=colour, lw=0.8)

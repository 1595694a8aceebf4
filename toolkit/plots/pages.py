"""Whole figures, as `wsnlife plot` and a study's report save them. None of them touches pyplot."""

import io
import itertools
import math
from collections.abc import Callable, Sequence

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wsnlife.core.errors import InputError
from wsnlife.core.instance import Instance
from wsnlife.core.result import Result
from wsnlife.planning.explanation import Explanation
from wsnlife.plots import style
from wsnlife.plots.convergence import plot_convergence
from wsnlife.plots.deployment import has_positions, plot_deployment
from wsnlife.plots.explanation import plot_explanation
from wsnlife.plots.profile import plot_profile
from wsnlife.plots.schedule import plot_energy, plot_schedule
from wsnlife.plots.studies import draw_lifetimes, plot_gaps, swept_setting
from wsnlife.scoring.rows import ScoredRuns
from wsnlife.scoring.summary import by_method

_MOST_PANELS = 12
_PANEL_INCHES = {1: (7, 5), 2: (5.5, 4), 3: (4.8, 3.6), 4: (5.5, 4)}


def result_page(
    instance: Instance, result: Result | None, kinds: Sequence[str] = (), slot: int | None = None
) -> Figure:
    """A panel for each of `kinds`; by default, for each that there is something to draw of."""
    panels: dict[str, Callable[[Axes], Axes]] = {
        "deployment": lambda ax: plot_deployment(instance, result, slot=slot, ax=ax)
    }
    if result is not None:
        panels["schedule"] = lambda ax: plot_schedule(instance, result, ax=ax)
        panels["energy"] = lambda ax: plot_energy(instance, result, ax=ax)
        panels["convergence"] = lambda ax: plot_convergence(result, ax=ax)
    if result is not None and not kinds:
        is_empty = {"deployment": not has_positions(instance), "convergence": not result.iterations}
        kinds = [kind for kind in panels if not is_empty.get(kind)]
    kinds = kinds or list(panels)
    if missing := [kind for kind in kinds if kind not in panels]:
        raise InputError(f"a plot of the {missing[0]} needs a result")
    figure, grid = _panels(len(kinds), _PANEL_INCHES[len(kinds)])
    for kind, ax in zip(kinds, grid, strict=True):
        panels[kind](ax)
    return figure


def lifetimes_page(results: ScoredRuns, by: str | None = None) -> Figure:
    """A panel for each point of the grid's other settings, or their mean if those are too many."""
    by = swept_setting(results, by)
    others = {name: values for name, values in results.definition["grid"].items() if name != by}
    if math.prod(map(len, others.values())) > _MOST_PANELS:
        others = {}
    points = [dict(zip(others, one, strict=True)) for one in itertools.product(*others.values())]
    figure, grid = _panels(len(points), (3.6, 3.1) if others else (6, 4.2))
    figure.set_figwidth(figure.get_figwidth() + 1.8)
    legends = [
        draw_lifetimes(style.axes(ax), results, by, point)
        for ax, point in zip(grid, points, strict=True)
    ]
    ceiling = max(ax.get_ylim()[1] for ax in grid)
    for ax in grid:
        ax.set_ylim(0, ceiling)
    style.legend(figure, max(legends, key=len), loc="outside right upper")
    return figure


def gaps_page(results: ScoredRuns) -> Figure:
    figure, (ax,) = _panels(1, (7.8, min(40, 1 + 0.4 * len(by_method(results.rows)))))
    plot_gaps(results, ax=ax)
    return figure


def profile_page(results: ScoredRuns) -> Figure:
    figure, (ax,) = _panels(1, (7.8, 4.2))
    plot_profile(results, ax=ax)
    return figure


def explanation_page(explanation: Explanation) -> Figure:
    figure, (ax,) = _panels(1, (7.8, 4.2))
    plot_explanation(explanation, ax=ax)
    return figure


def image(figure: Figure, kind: str) -> bytes:
    """The content of a "png", "pdf" or "svg" file."""
    content = io.BytesIO()
    # Journals refuse Matplotlib's default, Type 3 fonts. Type 42 embeds them as TrueType.
    with matplotlib.rc_context({"pdf.fonttype": 42}):
        figure.savefig(content, format=kind, dpi=150)
    figure.set_layout_engine("none")  # Laying out is half the work, and once is enough.
    return content.getvalue()


def _panels(count: int, size: tuple[float, float]) -> tuple[Figure, list[Axes]]:
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, at + 1) for at in range(count)]

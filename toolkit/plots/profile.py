"""The performance profile of a study, after Dolan and Moré."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from wsnlife.core.errors import InputError
from wsnlife.plots import style
from wsnlife.scoring.rows import Row, ScoredRuns
from wsnlife.scoring.summary import by_method, scored

_LABELS = {
    "lifetime": "best known lifetime / lifetime",
    "seconds": "time to reach the optimum / shortest such time",
}
_DASHES = ("-", "--", ":", "-.")


def plot_profile(results: ScoredRuns, measure: str = "lifetime", *, ax: Axes | None = None) -> Axes:
    """Draw the share of each method's runs that are within a factor of the best on their network.

    Parameters
    ----------
    results
        From `bench` or `read_bench`.
    measure
        "lifetime", or "seconds", for which a run counts only if it reached the proven optimum.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    Axes
        Those that it drew on.

    Raises
    ------
    InputError
        If `measure` is neither, or no run on a feasible network has finished.
    """
    if measure not in _LABELS:
        raise InputError(f"a profile measures lifetime or seconds, not {measure!r}")
    if not scored(results.rows):
        raise InputError(f"{results.name} has no finished run on a feasible instance")
    ax = style.axes(ax)
    rows = [row for row in results.rows if row.upper_bound]
    fastest: dict[str, float] = {}
    for row in rows:
        fastest[row.instance] = min(fastest.get(row.instance, math.inf), _seconds(row))

    def ratio(row: Row) -> float:
        if measure == "seconds":
            return _seconds(row) / fastest[row.instance] if row.is_optimal else math.inf
        return 1 / (1 - (row.gap_at_least or 0.0)) if row.lifetime else math.inf

    runs = by_method(rows)
    ratios = {name: sorted(filter(math.isfinite, map(ratio, own))) for name, own in runs.items()}
    end = max([1.05, *(own[-1] for own in ratios.values() if own)]) ** 1.04
    entries = []
    for index, name in enumerate(by_method(results.rows)):
        if name in runs:
            count = len(ratios[name])
            shares = np.array([*range(count + 1), count]) / len(runs[name])
            look = {
                "color": style.series_style(index)["color"],
                "ls": _DASHES[index % len(_DASHES)],
            }
            entries.append(
                (name, ax.step([1, *ratios[name], end], shares, where="post", **look)[0])
            )
    ax.set_xscale("log" if end > 10 else "linear")
    ax.set_xlim(end**-0.01, end)
    ax.set_ylim(0, 1.02)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set_xlabel(_LABELS[measure])
    ax.set_ylabel("runs within that factor")
    ax.grid(color=style.PALE, lw=0.5)
    style.legend(ax, entries, **style.BESIDE)
    return ax


def _seconds(row: Row) -> float:
    return max(row.seconds or 0.0, 1e-9) if row.is_optimal else math.inf

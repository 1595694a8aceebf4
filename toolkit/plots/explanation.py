"""How the best lifetime that is still possible falls as a schedule runs."""

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from wsnlife.core.errors import InputError
from wsnlife.core.views import figure
from wsnlife.planning.explanation import Explanation
from wsnlife.plots import style
from wsnlife.scoring.words import heading


def plot_explanation(explanation: Explanation, *, ax: Axes | None = None) -> Axes:
    """Draw the best lifetime still possible against time, and mark the slots that lost most.

    Parameters
    ----------
    explanation
        From `explain`.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    Axes
        Those that it drew on.

    Raises
    ------
    InputError
        If it is given anything else.
    """
    if not isinstance(explanation, Explanation):
        raise InputError("plot_explanation takes an Explanation: see explain()")
    ax, points = style.axes(ax), explanation.points
    times, lifetimes = [point.time for point in points], [point.lifetime for point in points]
    (curve,) = ax.plot(times, lifetimes, color=style.BLUE, marker="." if len(times) <= 100 else "")
    reached = ax.axhline(explanation.lifetime, color=style.GREY, linestyle="--", lw=1)
    entries: list[tuple[str, Artist]] = [("still possible", curve), ("this schedule", reached)]
    if not all(point.proven for point in points):
        bounds = [point.upper_bound for point in points]
        band = ax.fill_between(times, lifetimes, bounds, color=style.PALE, alpha=0.6, lw=0)
        entries.append(("not ruled out", band))
    for loss in explanation.losses:
        before, after = lifetimes[loss.slot - 1 : loss.slot + 1]
        (drop,) = ax.plot([loss.start, loss.end], [before, after], color=style.RED, lw=3)
        ax.annotate(
            f"slot {loss.slot}",
            ((loss.start + loss.end) / 2, (before + after) / 2),
            xytext=(6, 0),
            textcoords="offset points",
            color=style.RED,
            fontsize="small",
        )
    if explanation.losses:
        entries.append(("lost most", drop))
    ax.set_xlabel(heading("time", explanation.time_unit))
    ax.set_ylabel(heading("lifetime", explanation.time_unit))
    best, own = figure(lifetimes[0], 6), figure(explanation.lifetime, 6)
    ax.set_title(f"It lasts {own}, and {best} was possible", loc="left")
    style.legend(ax, entries, **style.BESIDE)
    return ax

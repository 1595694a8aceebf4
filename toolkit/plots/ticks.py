"""Ticks that show whole coordinates, and are few enough not to overprint."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, ScalarFormatter


class _RoomyLocator(MaxNLocator):
    """Matplotlib takes every label to be about five characters wide; a northing has seven."""

    def __call__(self) -> Sequence[float]:
        space = self.axis.get_tick_space()  # type: ignore[union-attr]
        for bins in range(min(max(space, 1), 8), 0, -1):
            self.set_params(nbins=bins, steps=[1, 2, 5, 10], min_n_ticks=1)
            ticks = super().__call__()
            if bins * (max(len(f"{tick:.12g}") for tick in ticks) + 2) <= 4.7 * space:
                break
        return ticks


def plain_ticks(ax: Axes) -> None:
    """No offset and no power of ten, as UTM coordinates need."""
    ax.xaxis.set_major_locator(_RoomyLocator())
    for axis in (ax.xaxis, ax.yaxis):
        formatter = ScalarFormatter(useOffset=False)
        formatter.set_powerlimits((-6, 10))
        axis.set_major_formatter(formatter)

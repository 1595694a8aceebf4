from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure

import wsnlife
from wsnlife import Instance, plots
from wsnlife.planning.replanning import replan
from wsnlife.shapes import with_shapes


def drawn(plot, *arguments, inches=(7, 5)):
    return plot(*arguments, ax=Figure(inches, layout="constrained").add_subplot())


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def marks(ax):
    """The points of each kind of marker, by its name in the legend."""
    scatters = [each for each in ax.collections if hasattr(each, "legend_elements")]
    return {name: each.get_offsets().tolist() for name, each in zip(legend_of(ax), scatters)}  # noqa: B905


def segments(ax):
    lines = [each for each in ax.collections if type(each) is LineCollection]
    return [line.tolist() for each in lines for line in each.get_segments()]


def test_it_marks_what_limits_the_lifetime_and_gives_the_ranges():
    network = Instance.from_positions(
        [(0, 0), (9, 0)], [(1, 0), (8, 0)], ranges=[2], batteries=[1, 5]
    )
    shown = marks(drawn(plots.plot_deployment, network, wsnlife.solve(network)))
    assert shown["limiting target"] == [[1, 0]]
    assert shown["sensing, range 2"] == [[0, 0], [9, 0]]


def test_it_marks_the_targets_that_lack_watchers():
    network = Instance.from_positions([(0, 0)], [(1, 0), (8, 0)], ranges=[2, 3], demand=2)
    shown = marks(drawn(plots.plot_deployment, network))
    assert (shown["unreachable target"], shown["too few watchers"]) == ([[8, 0]], [[1, 0]])
    assert "sensor, ranges 2, 3" in shown


def test_it_draws_sectors_and_the_outline():
    camera = Instance.from_positions([(0, 0)], [(0, 0)], ranges=[5])
    network = with_shapes(camera, area=(-3, 1, -1, 2), angle=90, directions=8)
    ax = drawn(plots.plot_deployment, network, wsnlife.solve(network))
    (sector,) = next(each for each in ax.collections if type(each) is PatchCollection).get_paths()
    assert sector.get_extents().bounds == pytest.approx((-5, 0, 5, 5), abs=1e-3)
    assert {*map(tuple, segments(ax)[0])} == {(-3, 1), (-1, 1), (-1, 2), (-3, 2)}
    assert "range 5" in legend_of(ax)


def test_each_route_ends_at_its_own_gateway():
    ends = [(0, 0), (50, 0)]
    network = Instance.from_positions(ends, ends, ranges=[1])
    result = wsnlife.solve(network.with_conditions(radio_range=6, bases=[(55, 0), (-5, 0)]))
    hops = segments(drawn(plots.plot_deployment, network, result))
    assert sorted(hops) == [[[0, 0], [-5, 0]], [[50, 0], [55, 0]]]


def test_a_new_plan_shows_the_failed_sensors():
    network = Instance.from_positions([(0, 0), (1, 0)], [(0, 1)], ranges=[2])
    result = replan(network, wsnlife.solve(network), 0, failed="s2")
    assert marks(drawn(plots.plot_deployment, network, result))["failed"] == [[1, 0]]


def test_a_new_plan_shows_the_charge_that_a_battery_really_holds():
    network = Instance.from_positions([(0, 0)], [(0, 1)], ranges=[2], batteries=10)
    result = replan(network, wsnlife.solve(network.with_conditions(reserve=0.2)), 3)
    start, end = drawn(plots.plot_energy, network, result).containers
    assert (start[0].get_height(), end[0].get_height()) == pytest.approx((7, 2))


@pytest.mark.parametrize("width", [4, 7])
@pytest.mark.parametrize("span", [3, 900])
def test_utm_ticks_are_whole_and_apart(width, span):
    sites = np.array([(0, 0), (span, span / 3)]) + np.array([4_512_345, 5_412_345])
    ax = drawn(
        plots.plot_deployment, Instance.from_positions(sites, sites, ranges=[1]), inches=(width, 4)
    )
    ax.figure.draw_without_rendering()
    labels = ax.get_xticklabels()
    assert [float(each.get_text()) for each in labels] == pytest.approx(ax.get_xticks(), abs=1e-3)
    assert ax.yaxis.get_offset_text().get_text() == ""
    assert all(a.x1 < b.x0 for a, b in pairwise(each.get_window_extent() for each in labels))


def test_times_and_energies_are_in_peoples_units():
    mote = Instance.from_positions(
        [(0, 0)], [(0, 1)], ranges=[2], powers="1mA", batteries="2832mAh"
    )
    result = wsnlife.solve(mote)
    gantt = drawn(plots.plot_schedule, mote, result)
    assert gantt.get_title("left") == "Lifetime 118 days, optimal"
    assert (gantt.get_xlabel(), gantt.get_xlim()) == ("time (days)", pytest.approx((0, 118)))
    assert drawn(plots.plot_energy, mote, result).get_ylabel() == "battery (mA·h)"


@pytest.mark.filterwarnings("error")
def test_ids_that_the_font_lacks_raise_no_warning():
    network = Instance.from_positions([(0, 0)], [(0, 1)], ranges=[2], sensor_ids=["传感器"])
    ax = drawn(plots.plot_deployment, replace(network, name="田"))
    ax.figure.draw_without_rendering()
    assert len(ax.texts) == 2

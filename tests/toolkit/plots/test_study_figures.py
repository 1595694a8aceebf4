import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

import wsnlife
from wsnlife import plots

STORE = Path(__file__).parents[1] / "study" / "samples" / "version-1.sqlite"


@pytest.fixture
def study_of(tmp_path):
    """A study whose runs are an old one's first, each with the given changes."""
    shutil.copy(STORE, tmp_path / "results.sqlite")
    study = wsnlife.read_bench(tmp_path)

    def with_runs(*runs):
        rows = tuple(replace(study.rows[0], **run) for run in runs)
        return replace(study, rows=rows, definition={"grid": {"sensors": [8]}, "time_unit": "h"})

    return with_runs


def test_a_mean_lifetime_has_its_interval_and_unit(study_of):
    study = study_of(*({"instance": str(mine), "lifetime": mine} for mine in (9, 10, 11)))
    ax = plots.plot_lifetimes(study, ax=Figure().add_subplot())
    bars = [drawn for drawn in ax.collections if isinstance(drawn, LineCollection)]
    ((_, low), (_, high)) = bars[-1].get_segments()[0]
    assert (10 - low, high - 10) == pytest.approx([4.302653 / 3**0.5] * 2)
    assert ax.get_ylabel() == "mean lifetime (h)"


@pytest.mark.parametrize(
    ("measure", "expected"),
    [("lifetime", [[1, 2], [1]]), ("seconds", [[3], [1]])],
)
def test_a_profile_counts_a_failed_run_as_never_close(study_of, measure, expected):
    best = {"gap_at_least": 0, "is_optimal": True}
    study = study_of(
        {"instance": "1", "method": "a", "seconds": 3, **best},
        {"instance": "2", "method": "a", "gap_at_least": 0.5, "is_optimal": False},
        {"instance": "1", "method": "b", "seconds": 1, **best},
        {"instance": "2", "method": "b", "status": "hung", "lifetime": None, "is_optimal": None},
    )
    lines = plots.plot_profile(study, measure, ax=Figure().add_subplot()).lines
    assert [list(line.get_xdata()[1:-1]) for line in lines] == expected
    assert [line.get_ydata()[-1] for line in lines] == [len(own) / 2 for own in expected]

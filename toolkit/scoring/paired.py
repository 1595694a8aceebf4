"""Whether two methods differ: paired t-tests on their gaps, corrected for their number."""

import math
from collections.abc import Sequence
from itertools import combinations
from statistics import fmean, stdev
from typing import NamedTuple

from wsnlife.core.result import OPTIMAL_GAP
from wsnlife.scoring.rows import Row
from wsnlife.scoring.summary import by_method, margin, samples, scored

MOST_METHODS_PAIRED = 20
"""With more than this, each is tested against the best alone."""


class PairedTest(NamedTuple):
    method: str
    rival: str
    leads: list[float]
    """On each instance that both answered: the rival's gap less the method's."""
    margin: float | None
    p_value: float | None
    """None where the differences are all the same, which leaves no spread to judge them by."""


def paired_tests(rows: Sequence[Row]) -> list[PairedTest]:
    """The better method first. The p-values are two-sided, and adjusted by Holm's method."""
    runs = by_method(scored(rows))
    gaps = {method: samples(own, lambda row: row.gap) for method, own in runs.items()}
    ranked = sorted(gaps, key=lambda method: fmean(gaps[method].values()))
    tests = []
    for method, rival in combinations(ranked, 2):
        if len(ranked) > MOST_METHODS_PAIRED and method != ranked[0]:
            break
        leads = [gaps[rival][at] - gap for at, gap in gaps[method].items() if at in gaps[rival]]
        leads = [lead if abs(lead) > OPTIMAL_GAP else 0.0 for lead in leads]
        if len(leads) > 1:
            tests.append(PairedTest(method, rival, leads, margin(leads), _p_value(leads)))
    raw = sorted((test.p_value, at) for at, test in enumerate(tests) if test.p_value is not None)
    adjusted = 0.0
    for rank, (p_value, at) in enumerate(raw):
        adjusted = min(1.0, max(adjusted, p_value * (len(raw) - rank)))
        tests[at] = tests[at]._replace(p_value=adjusted)
    return tests


def _p_value(leads: list[float]) -> float | None:
    from scipy.special import stdtr

    spread = stdev(leads)
    if spread < 1e-9:
        return None
    return 2 * float(stdtr(len(leads) - 1, -abs(fmean(leads)) / spread * math.sqrt(len(leads))))

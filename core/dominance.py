"""Finds the options that an optimal schedule can do without."""

import numpy as np

from wsnlife.core.arrays import Flags, Indices
from wsnlife.core.jit import kernel
from wsnlife.core.options import Options
from wsnlife.core.rounds import SLACK


def affordable_options(options: Options, round_length: float | None = None) -> Flags:
    """The options that a battery can pay for at all, or for one whole round."""
    battery = options.battery[options.sensor]
    return battery > 0 if round_length is None else battery * SLACK >= options.power * round_length


def useful_options(options: Options, round_length: float | None = None) -> Flags:
    """The affordable options that no other level of the sensor matches for no more power.

    An option that watches nothing is useful only to a radio. Pass the flags to `keep_options`.
    """
    useful = affordable_options(options, round_length)
    if not options.has_radio:
        useful &= options.target_start[1:] > options.target_start[:-1]
    _drop_dominated(options, useful, np.full(len(options.demand), -1, dtype=np.int32))
    return useful


@kernel
def _drop_dominated(options: Options, useful: Flags, marked_by: Indices) -> None:
    start, targets = options.target_start, options.targets
    for keeper in range(len(useful)):
        if not useful[keeper]:
            continue
        for entry in range(start[keeper], start[keeper + 1]):
            marked_by[targets[entry]] = keeper
        sensor = options.sensor[keeper]
        for other in range(options.option_start[sensor], options.option_start[sensor + 1]):
            if other == keeper or not useful[other] or options.power[other] < options.power[keeper]:
                continue
            entry = start[other]
            while entry < start[other + 1] and marked_by[targets[entry]] == keeper:
                entry += 1
            useful[other] = entry < start[other + 1]

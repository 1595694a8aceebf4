"""`export_library`: the networks as files for programs in other languages."""

import io
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import savemat
from scipy.sparse import csr_array

from wsnlife.core.instance import Instance
from wsnlife.core.provenance import conditions_of
from wsnlife.covers.flatten import flatten
from wsnlife.formats.files import make_folder, read, write
from wsnlife.formats.library import PREFIX, LibraryEntry, library
from wsnlife.formats.output import write_atomically
from wsnlife.formats.source import FilePath


def export_library(folder: FilePath, name: str | None = None, *, open: bool = False) -> None:
    """Write networks of the library as NAME.json, and as NAME.mat for MATLAB and Octave.

    Parameters
    ----------
    folder
        It is made if need be, and files of these names in it are replaced.
    name, open
        Which networks, as for `library`.

    Raises
    ------
    InputError
        If the name is unknown, or a file cannot be written.
    """
    entries = library(name, open=open)
    make_folder(folder)
    for entry in entries:
        instance = read(PREFIX + entry.name)
        write(instance, Path(folder, f"{entry.name}.json"))
        content = io.BytesIO()
        network = {"network": _fields(instance, entry)}
        savemat(content, network, do_compression=True, oned_as="column")
        write_atomically(Path(folder, f"{entry.name}.mat"), content.getvalue())


def _fields(instance: Instance, entry: LibraryEntry) -> dict[str, Any]:
    """Every number is a double, since MATLAB rounds whatever is computed with an integer."""
    sensors, targets, problem = instance.sensors, instance.targets, flatten(instance)
    levels = sensors[0].levels  # In the library, all sensors have the same.
    watched = np.ones(len(problem.targets)), problem.targets, problem.target_start
    by_option = csr_array(watched, shape=(len(problem.level), len(problem.demand)))
    coverage = np.empty(len(levels), dtype=object)
    for at in range(len(levels)):
        coverage[at] = by_option[problem.level == at + 1][:, : len(targets)]
    fields = {
        "sensors": [(sensor.x, sensor.y) for sensor in sensors if sensor.x is not None],
        "targets": [(target.x, target.y) for target in targets if target.x is not None],
        "ranges": [level.range for level in levels if level.range is not None],
        "powers": [level.power for level in levels],
        "batteries": [sensor.battery for sensor in sensors],
        "conditions": conditions_of(instance),
        "values": asdict(entry),
    }
    return {
        **json.loads(json.dumps(fields), parse_int=float),
        "coverage": coverage,
        "sensor_ids": np.array([sensor.id for sensor in sensors], dtype=object),
        "target_ids": np.array([target.id for target in targets], dtype=object),
    }

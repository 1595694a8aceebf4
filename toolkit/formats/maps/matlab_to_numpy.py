"""A program: turns the MATLAB file on its input into a NumPy archive of the plain arrays in it.

Its argument is the most numbers that a variable may have.
"""

import io
import math
import sys
from collections.abc import Iterator
from typing import Any
from zipfile import ZipFile

import numpy as np
from scipy.io import loadmat, whosmat


def _plain(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The variable itself, or each field of a struct as "name.field"."""
    if hasattr(value, "toarray"):
        value.check_format()
        value = value.toarray()
    if not value.dtype.hasobject:
        yield name, value
        return
    for field in value.dtype.names or ():
        cells = value[field].ravel().tolist()
        if len(cells) == 1 and isinstance(cells[0], np.ndarray) and not cells[0].dtype.hasobject:
            yield f"{name}.{field}", cells[0]
        elif all(np.size(cell) == 1 and not cell.dtype.hasobject for cell in cells):
            yield f"{name}.{field}", np.array([cell.item() for cell in cells])


def _convert(data: bytes, most: int) -> bytes:
    for name, shape, _ in whosmat(io.BytesIO(data)):
        if math.prod(shape) > most:
            sys.exit(f"{name} has {math.prod(shape):,} numbers, past the limit of {most:,}")
    with ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, value in loadmat(io.BytesIO(data)).items():
            for title, array in () if name.startswith("__") else _plain(name, value):
                np.save(single := io.BytesIO(), array, allow_pickle=False)
                archive.writestr(f"{title}.npy", single.getvalue())
    return packed.getvalue()


if __name__ == "__main__":
    sys.stdout.buffer.write(_convert(sys.stdin.buffer.read(), int(sys.argv[1])))

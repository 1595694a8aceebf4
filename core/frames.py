"""Tables as pandas data frames. pandas is an optional extra."""

from collections.abc import Iterable, Sequence
from typing import Any


def data_frame(rows: Iterable[Any], columns: Sequence[str] | None = None) -> Any:
    """`rows` are tuples or dicts."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_frame() needs pandas: pip install 'wsnlife[pandas]'") from error
    return pandas.DataFrame(list(rows), columns=columns)

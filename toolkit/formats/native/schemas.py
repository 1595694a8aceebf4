"""The JSON Schemas of our two files, made from the shapes that the readers check."""

from typing import Any

from wsnlife.core.errors import InputError
from wsnlife.core.result import RESULT_FORMAT, RESULT_VERSION
from wsnlife.formats.native.instance_json import INSTANCE_FORMAT, INSTANCE_SHAPE, INSTANCE_VERSION
from wsnlife.formats.native.result_json import RESULT_SHAPE

_FILES = {
    "instance": (INSTANCE_SHAPE, f"{INSTANCE_FORMAT}, version {INSTANCE_VERSION}"),
    "result": (RESULT_SHAPE, f"{RESULT_FORMAT}, version {RESULT_VERSION}"),
}


def schema(kind: str) -> dict[str, Any]:
    """The JSON Schema of one of our two files.

    Parameters
    ----------
    kind
        "instance" or "result".

    Returns
    -------
    dict
        A schema of draft 2020-12, which every version of the file fits.

    Raises
    ------
    InputError
        If there is no such kind.
    """
    from pydantic.json_schema import GenerateJsonSchema

    class Untitled(GenerateJsonSchema):
        def field_title_should_be_set(self, schema: object) -> bool:
            return False

    if kind not in _FILES:
        raise InputError(f"there is no schema {kind!r}, only {' and '.join(_FILES)}")
    shape, title = _FILES[kind]
    return {"$schema": Untitled.schema_dialect, "title": title, **Untitled().generate(shape)}

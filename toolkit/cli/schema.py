"""`wsnlife schema`."""

import json
from typing import Annotated

import typer

from wsnlife.cli.options import Output


def command(
    kind: Annotated[str, typer.Argument(metavar="KIND", help="instance or result.")],
    output: Output = None,
) -> None:
    """Print the JSON Schema of the instance file or of the result file."""
    from wsnlife.formats.native.schemas import schema
    from wsnlife.formats.output import write_or_print

    write_or_print(output, json.dumps(schema(kind), indent=2) + "\n")

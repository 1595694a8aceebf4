"""`wsnlife convert`."""

from typing import TYPE_CHECKING

from wsnlife.cli import options
from wsnlife.cli.reading import reads_instance

if TYPE_CHECKING:
    from wsnlife.core.instance import Instance


@reads_instance
def command(instance: "Instance", output: options.Output = None) -> None:
    """Write a network in any format as our JSON, to standard output or a file.

    The conditions, the table options, and all derived levels and targets become part of it.
    """
    from wsnlife.formats.files import file_text
    from wsnlife.formats.output import write_or_print

    write_or_print(output, file_text(instance))

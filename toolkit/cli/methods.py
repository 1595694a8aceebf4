"""`wsnlife methods`."""

import shutil
import textwrap
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from wsnlife.cli import options, terminal

if TYPE_CHECKING:
    from wsnlife.catalogue.listing import MethodInfo, ParameterInfo


def command(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="Show only this method.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """List the methods, the conditions that each honours, and the parameters for --set."""
    from wsnlife.catalogue.listing import describe_method, methods
    from wsnlife.catalogue.table import find_method

    listed = [describe_method(find_method(name))] if name else list(methods().values())
    if as_json:
        terminal.show_json([asdict(method) for method in listed])
    else:
        typer.echo("\n\n".join(map(_method_lines, listed)))
        if name and listed[0].source:
            typer.echo(textwrap.fill(f"From {listed[0].source}.", 100, break_on_hyphens=False))


def _method_lines(method: "MethodInfo") -> str:
    facts = ["exact" if method.exact else "heuristic"]
    if method.needs:
        facts.append(f"needs {', '.join(method.needs)}")
    if optional := [condition for condition in method.honours if condition not in method.needs]:
        facts.append(f"honours {', '.join(optional)}")
    title = f"{typer.style(method.name, bold=True)}: {method.summary} ({'; '.join(facts)})"
    return "\n".join([title, *map(_parameter_lines, method.parameters)])


def _parameter_lines(parameter: "ParameterInfo") -> str:
    default = parameter.default
    if isinstance(default, tuple):
        default = ",".join(map(str, default))
    elif isinstance(default, bool):
        default = str(default).lower()
    kind = ", ".join(filter(None, (parameter.type, parameter.allowed)))
    setting = f"  {parameter.name}={default}  "
    return textwrap.fill(
        f"{parameter.meaning.removesuffix('.')} ({kind})",
        width=max(60, min(100, shutil.get_terminal_size((100, 0)).columns)),
        initial_indent=setting.ljust(26),
        subsequent_indent=" " * 26,
    )

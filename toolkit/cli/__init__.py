"""The `wsnlife` command. Each subcommand is the function `command` of the module of its name."""

import atexit
import gc
import importlib
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from wsnlife.cli import terminal
from wsnlife.cli.command import Command
from wsnlife.core.errors import InputError, WsnlifeError
from wsnlife.core.version import VERSION

COMMANDS = {
    "solve": "Find the longest schedule, and prove it.",
    "verify": "Check a schedule, and its bound, against an instance.",
    "replan": "Solve what is left after failures.",
    "advise": "Say which batteries to enlarge, and where to add sensors.",
    "compare": "Score every method against the optimum.",
    "explain": "Show where a heuristic's schedule loses lifetime.",
    "bench": "Run a study over many instances and methods.",
    "library": "List, verify or export the benchmark networks.",
    "submit": "Enter a better schedule in the library's table.",
    "generate": "Draw a random network.",
    "convert": "Write any instance as our JSON.",
    "export": "Write a timetable, or a model as LP or MPS.",
    "plot": "Draw a network, a schedule or a study.",
    "methods": "List the methods and their parameters.",
    "compile": "Compile every kernel now, once.",
    "schema": "Print the JSON Schema of an instance or a result.",
}
_SETTINGS = {"help_option_names": ["-h", "--help"], "max_content_width": 100}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. An error becomes one line on standard error."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if arguments is None:
        # Collecting the libraries' objects at exit would take a good part of a small solve's time.
        atexit.register(gc.freeze)
        gc.set_threshold(100_000)  # So would collecting them again and again while they load.
    terminal.prepare_streams()
    try:
        with terminal.showing_messages():
            status = _dispatch(words)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return terminal.INTERRUPTED
    except BrokenPipeError:
        return terminal.FAILED
    except Exception as error:
        if os.environ.get("WSNLIFE_TRACEBACK"):
            raise
        message, status = _explain(error)
        terminal.note(f"error: {' '.join(message.split())}")
    finally:
        terminal.drop_unwritten()
    return status if isinstance(status, int) else 0


def _dispatch(words: list[str]) -> object:
    application = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,  # Importing Rich would double the time that --help takes.
        context_settings=_SETTINGS,
    )
    # A command runs as a program of its own, and the others stay unloaded. Passing through a group
    # would also make Typer import Pydantic before it could show the command's help.
    if words and words[0] in COMMANDS:
        module = importlib.import_module(f"wsnlife.cli.{words[0]}")
        examples = getattr(module, "EXAMPLES", None)
        application.command(cls=Command, context_settings=_SETTINGS, epilog=examples)(
            module.command
        )
        return application(words[1:], prog_name=f"wsnlife {words[0]}", standalone_mode=False)
    application.callback(invoke_without_command=True)(_root)
    for name, summary in COMMANDS.items():
        application.command(name, short_help=summary)(_misplaced)
    return application(words, prog_name="wsnlife", standalone_mode=False)


def _misplaced() -> None:
    raise InputError("the command must come first")


def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version and exit.")] = False,
) -> None:
    """The longest-lived schedule for a battery-powered sensor network, with a proof."""
    if version:
        terminal.show(f"wsnlife {VERSION}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        for line in context.get_help().split("\n"):
            terminal.note(line)
        raise typer.Exit(terminal.BAD_INPUT)


def _explain(error: BaseException) -> tuple[str, int]:
    if isinstance(error, typer.Abort) and error.__cause__:  # Typer wraps any EOFError.
        return _explain(error.__cause__)
    if isinstance(error, WsnlifeError):
        return str(error), terminal.BAD_INPUT if isinstance(error, InputError) else terminal.FAILED
    if isinstance(error, typer.TyperException):
        context = getattr(error, "ctx", None)
        hint = f" (see `{context.command_path} --help`)" if context else ""
        return error.format_message().removesuffix(".") + hint, terminal.BAD_INPUT
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        return f"{place}{error.strerror or error}", terminal.BAD_INPUT if place else terminal.FAILED
    if isinstance(error, ModuleNotFoundError):
        return f"{error}: install it; in a clone, `make install` adds all", terminal.FAILED
    if isinstance(error, MemoryError):
        return (
            "out of memory: reduce the sensors, the targets (a wider --targets grid:SPACING), "
            "the levels (fewer --ranges or --directions) or the --radio-range"
        ), terminal.FAILED
    advice = "this is a bug in wsnlife; WSNLIFE_TRACEBACK=1 shows where"
    return f"{type(error).__name__}: {error} ({advice})", terminal.FAILED

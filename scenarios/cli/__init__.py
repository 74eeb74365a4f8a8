"""The command line. Each command is a file here, and a thin shell over a public function."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from relot.policies.tracebacks import own_traceback
from relot.scenarios.cli import common
from relot.scenarios.words import printable
from relot.sim.errors import RelotError

__all__ = ["main"]

COMMANDS = (
    "run",
    "examples",
    "init",
    "compare",
    "policies",
    "stress",
    "experiment",
    "buffer",
    "history",
    "validate",
    "reproduce",
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"relot {version('relot')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Simulate a late or damaged shipment, replan the lots and price the recovery.

    Start with: relot run paper-both --out results
    """


def _app(arguments: Sequence[str]) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    # Loading only the command that is asked for keeps the start quick.
    for name in [name for name in COMMANDS if name in arguments[:1]] or COMMANDS:
        app.command(name)(import_module(f"relot.scenarios.cli.{name}").command)
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit: 0 if it worked, 1 if a check failed and 2 for bad input."""
    arguments = common.arguments[:] = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        with common.guarded_output():
            _app(arguments)(arguments, prog_name="relot")
    except RelotError as error:
        if traceback := own_traceback(error):
            print(printable(traceback).rstrip("\n"), file=sys.stderr)
        print(f"Error: {printable(error)}", file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)

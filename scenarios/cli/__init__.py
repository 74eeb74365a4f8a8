"""The command line. Each command is a file here, and a thin shell over a public function."""

import errno
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import wraps
from importlib import import_module
from typing import Annotated, Any, NoReturn

import typer

from relot import __version__
from relot.policies.loading.tracebacks import own_traceback
from relot.scenarios.cli import common
from relot.scenarios.output.words import printable
from relot.scenarios.tables.units import bare_time_warning
from relot.sim.errors import RelotError

__all__ = ["main"]

COMMANDS = (
    "run",
    "app",
    "examples",
    "init",
    "check",
    "compare",
    "policies",
    "stress",
    "experiment",
    "show",
    "buffer",
    "history",
    "validate",
    "reproduce",
)
_TIME_FLAGS = ("longest", "max_delay")  # The others become keys, of which the scenario warns.
_WRITE_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"relot {__version__}")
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
        app.command(name)(_watched(import_module(f"relot.scenarios.cli.{name}").command))
    return app


def _watched(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def watched(**options: Any) -> None:
        for name in _TIME_FLAGS:
            if warning := bare_time_warning(f"--{name.replace('_', '-')}", options.get(name)):
                print(f"Warning: {warning}", file=sys.stderr)
        try:
            command(**options)
        except KeyboardInterrupt as stop:  # Typer would drop its notes.
            _stopped(stop)

    return watched


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit.

    The status is 0 if it worked, 1 if a check failed, 2 for bad input and 130 after Ctrl-C.
    """
    arguments = common.arguments[:] = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        with common.guarded_output():
            _app(arguments)(arguments, prog_name="relot")
    except KeyboardInterrupt as stop:
        _stopped(stop)
    except RelotError as error:
        _leave(2, (own_traceback(error) or "").rstrip("\n"), f"Error: {error}")
    except BrokenPipeError:
        _leave(1)
    except OSError as error:
        if error.errno not in _WRITE_FAULTS:
            raise
        _leave(2, f"Error: the output cannot be written ({error.strerror}); send it elsewhere")


def _stopped(stop: KeyboardInterrupt) -> NoReturn:
    notes: list[str] = getattr(stop, "__notes__", [])
    where = [note for note in notes if note[:1].islower()]  # such as "in policy 'wait'"
    _leave(130, " ".join(["Stopped", *where]) + ".", *(n for n in notes if n not in where))


def _leave(status: int, *lines: str) -> NoReturn:
    with suppress(OSError):
        sys.stderr.writelines(f"{printable(line)}\n" for line in lines if line)
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            # Otherwise Python tries again as it ends, and complains.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(status)

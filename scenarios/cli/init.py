"""relot init"""

from pathlib import Path
from typing import Annotated

import typer

from relot.scenarios.cli import common
from relot.scenarios.output.words import shell_command


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The .toml or .json file to write.")],
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help="Copy this bundled example instead.")
    ] = None,
    json: common.JsonFlag = False,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a commented scenario to edit."""
    from relot.scenarios.examples import write_example

    written = write_example(file, example, overwrite=force)
    if json:
        common.print_json({"file": str(written)})
    else:
        common.say(
            f"Wrote {written}. Edit it, then: {shell_command(['relot', 'run', str(written)])}"
        )

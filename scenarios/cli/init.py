"""relot init"""

from typing import Annotated

import typer

from relot.scenarios.cli import common
from relot.scenarios.output.words import shell_command


def command(
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE",
            help="The .xlsx, .toml or .json file to write, or FOLDER/ for CSV files.",
        ),
    ],
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help="Copy this bundled example instead.")
    ] = None,
    plant: Annotated[
        bool | None,
        typer.Option(
            "--plant/--chain",
            help='A plant, as in a workbook, a folder or a name with "plant", or a chain.',
        ),
    ] = None,
    json: common.JsonFlag = False,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write an explained scenario to edit."""
    from relot.scenarios.examples import means_plant, write_example

    written = write_example(file, example, overwrite=force, plant=plant)
    if json:
        common.print_json({"file": str(written)})
        return
    common.say(f"Wrote {written}. Edit it, then: {shell_command(['relot', 'run', str(written)])}")
    if plant is None and example is None and not means_plant(file):
        common.say("This is the two-stage chain. For a plant with many parts, add --plant.")

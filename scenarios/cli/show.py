"""relot show"""

from pathlib import Path
from typing import Annotated

import typer

from relot.scenarios.cli import common


def command(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A folder that relot experiment --out wrote.")
    ],
    json: common.JsonFlag = False,
    out: common.OutOption = None,
    report: common.ReportOption = None,
    force: common.ForceFlag = False,
) -> None:
    """Open a stored experiment, of any release, without running it again."""
    from relot.scenarios.studies.experiment.stored import load_experiment

    common.emit(load_experiment(folder), json=json, out=out, report=report, force=force)

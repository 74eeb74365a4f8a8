"""relot stress"""

from typing import Annotated

import typer

from relot.scenarios.cli import common


def command(
    scenario: common.ScenarioArgument,
    policy: common.PolicyOption = None,
    longest: Annotated[
        str | None,
        typer.Option("--longest", metavar="X", help='The curves\' last delay, such as "8 weeks".'),
    ] = None,
    settings: common.SetOption = None,
    json: common.JsonFlag = False,
    out: common.OutOption = None,
    report: common.ReportOption = None,
    force: common.ForceFlag = False,
) -> None:
    """Find the delay and loss that the chain survives.

    Also gives the time to recover, the harm and the extra cost as a disruption grows.
    """
    from relot.scenarios.studies.stress.survival import stress

    common.check_outputs(out, report, force)
    loaded = common.changed_scenario(scenario, settings=settings)
    with common.progress("Stressing the chain") as update:
        result = stress(loaded, policy, longest=longest, progress=update)
    common.emit(result, json=json, out=out, report=report, force=force)

"""relot stress"""

from typing import Annotated

import typer

from relot.scenarios.cli import common


def command(
    scenario: common.ScenarioArgument,
    policy: common.PolicyOption = None,
    outage: Annotated[
        str | None,
        typer.Option(
            "--outage", metavar="X", help='A plant\'s failures last this long: "2 weeks".'
        ),
    ] = None,
    top: Annotated[
        int | None,
        typer.Option("--top", metavar="N", help="Ask the policy only about a plant's N worst."),
    ] = None,
    longest: Annotated[
        str | None,
        typer.Option("--longest", metavar="X", help='The chain\'s last delay, such as "8 weeks".'),
    ] = None,
    settings: common.SetOption = None,
    json: common.JsonFlag = False,
    out: common.OutOption = None,
    report: common.ReportOption = None,
    force: common.ForceFlag = False,
) -> None:
    """Find what would hurt most, and how long it is survived.

    Ranks a plant's shipments, suppliers, lanes, sites and lines by time to survive and by the harm
    of a delay or outage: by default two weeks. As optimize is slow, wait takes its place unless
    you give --policy or --top. For the two-stage chain, gives the delay and loss that it survives,
    and the cost of more.
    """
    from relot.scenarios.studies.stress.survival import stress

    common.check_outputs(out, report, force)
    loaded = common.changed_scenario(scenario, settings=settings)
    with common.progress("Trying each failure") as update:
        result = stress(loaded, policy, longest=longest, outage=outage, top=top, progress=update)
    common.emit(result, json=json, out=out, report=report, force=force)

"""relot compare"""

from dataclasses import replace
from typing import Annotated

import typer

from relot.scenarios.cli import common


def command(
    scenario: common.ScenarioArgument,
    policy: common.PoliciesOption = None,
    delay: common.DelayOption = None,
    loss: common.LossOption = None,
    known: common.KnownOption = None,
    settings: common.SetOption = None,
    with_map: Annotated[
        bool,
        typer.Option("--map", help="Add a map of the best policy over delay and loss."),
    ] = False,
    json: common.JsonFlag = False,
    out: common.OutOption = None,
    report: common.ReportOption = None,
    force: common.ForceFlag = False,
) -> None:
    """Compare policies on one scenario, least harmful first.

    Without --policy: optimize, paper, wait, catch-up and the scenario's own.
    """
    from relot.scenarios.studies.compare.comparison import compare
    from relot.scenarios.studies.compare.grid import policy_map

    common.check_outputs(out, report, force)
    loaded = common.changed_scenario(
        scenario, delay=delay, loss=loss, known=known, settings=settings
    )
    with common.progress("Comparing") as update:
        result = compare(loaded, policy or None, progress=update)
    if with_map:
        simple = [o.spec for o in result.outcomes if o.spec.name not in ("optimize", "manual")]
        simple.sort(key=lambda spec: spec.label)
        with common.progress("Mapping delay and loss") as update:
            result = replace(result, map=policy_map(loaded, simple or None, progress=update))
    common.emit(result, json=json, out=out, report=report, force=force)

"""relot compare"""

from dataclasses import replace
from typing import Annotated

import typer

from relot.scenarios.cli import common


def command(
    scenario: common.ScenarioArgument,
    policy: common.PoliciesOption = None,
    shipment: common.ShipmentOption = None,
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

    Without --policy: optimize, wait and the scenario's own, with resequence for a plant, and paper
    and catch-up for the two-stage chain.
    """
    from relot.scenarios.studies.compare.comparison import compare
    from relot.scenarios.studies.compare.grid import map_scenario, policy_map

    common.check_outputs(out, report, force)
    loaded = common.changed_scenario(
        scenario, shipment=shipment, delay=delay, loss=loss, known=known, settings=settings
    )
    if with_map:
        map_scenario(loaded)
    with common.progress("Comparing") as update:
        result = compare(loaded, policy or None, progress=update)
    if with_map:
        simple = [o.spec for o in result.outcomes if o.spec.name not in ("optimize", "manual")]
        simple.sort(key=lambda spec: spec.label)
        with common.progress("Mapping delay and loss") as update:
            result = replace(result, map=policy_map(loaded, simple or None, progress=update))
    common.emit(result, json=json, out=out, report=report, force=force)

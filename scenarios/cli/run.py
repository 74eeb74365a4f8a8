"""relot run"""

import re
from pathlib import Path
from typing import Annotated

import typer

from relot.scenarios.cli import common
from relot.scenarios.output.writing import check_free
from relot.sim.errors import bad_value


def command(
    scenario: common.ScenarioArgument,
    policy: common.PolicyOption = None,
    window: common.WindowOption = None,
    shipment: common.ShipmentOption = None,
    delay: common.DelayOption = None,
    loss: common.LossOption = None,
    known: common.KnownOption = None,
    settings: common.SetOption = None,
    cycles: Annotated[
        int | None,
        typer.Option(metavar="C", help="Chain: simulate, and draw risks for, at least C cycles."),
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="S", help="Draw the risks with this seed.")
    ] = None,
    replication: Annotated[
        int | None, typer.Option(metavar="K", help="Replay this replication of an experiment.")
    ] = None,
    chart_cycles: Annotated[
        str | None, typer.Option(metavar="FIRST-LAST", help="Chain: draw only these cycles.")
    ] = None,
    json: common.JsonFlag = False,
    out: common.OutOption = None,
    report: common.ReportOption = None,
    xlsx: Annotated[
        Path | None, typer.Option(metavar="FILE.xlsx", help="Write the plan as a workbook.")
    ] = None,
    plan: Annotated[
        Path | None,
        typer.Option(metavar="FILE.xlsx", help="Price a plant's workbook again, with your edits."),
    ] = None,
    force: common.ForceFlag = False,
) -> None:
    """Simulate a scenario: what is late, what to change, and what it costs."""
    from relot.scenarios.studies.choices import for_chain_only
    from relot.scenarios.studies.run.run import run

    common.check_outputs(out, report, force)
    if xlsx is not None and xlsx.suffix.lower() != ".xlsx":
        raise bad_value("--xlsx", str(xlsx), "give a file name that ends in .xlsx")
    loaded = common.changed_scenario(
        scenario, shipment=shipment, delay=delay, loss=loss, known=known, settings=settings
    )
    for_chain_only(loaded, window=window)
    if plan is not None:
        loaded.inputs.add(plan.absolute())
    if xlsx is not None:
        check_free(xlsx, overwrite=True, inputs=loaded.inputs)
    recovery = run(
        loaded,
        policy if window is None else common.chosen_policy(loaded, policy, window),
        cycles=cycles,
        seed=seed,
        replication=replication,
        chart_cycles=None if chart_cycles is None else _range(chart_cycles),
        plan=plan,
    )
    if xlsx is not None:
        recovery.write_workbook(xlsx, overwrite=force)
    common.emit(recovery, json=json, out=out, report=report, force=force)
    if xlsx is not None and not json:
        common.say(f"Wrote {xlsx}")


def _range(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*(\d{1,9})\s*(?:(?:[-–:,]|\.\.)\s*(\d{1,9})\s*)?", text)
    if match is None:
        raise bad_value("--chart-cycles", text, "give the first and the last cycle, such as 3-8")
    return int(match[1]), int(match[2] or match[1])

"""relot buffer"""

from typing import Annotated

import typer

from relot.scenarios.cli import common
from relot.scenarios.tables.units import parse_rate, parse_share
from relot.sim.errors import bad_value


def command(
    scenario: common.ScenarioArgument,
    policy: common.PolicyOption = None,
    on_time: Annotated[
        str | None,
        typer.Option("--on-time", metavar="X", help="The least share on time, such as 98%."),
    ] = None,
    budget: Annotated[
        str | None,
        typer.Option(metavar="X", help="The most that a plant's stock may cost to hold a year."),
    ] = None,
    years: Annotated[
        float | None, typer.Option(metavar="Y", help="How long a plant's steady demand lasts.")
    ] = None,
    material_holding_cost: Annotated[
        str | None, typer.Option(metavar="X", help="What a unit of material costs to hold a year.")
    ] = None,
    effort: Annotated[
        float, typer.Option(metavar="F", help="Multiply the draws, for a surer answer.")
    ] = 1.0,
    replications: Annotated[
        int | None, typer.Option(metavar="R", help="Fresh replications to check the winner on.")
    ] = None,
    cycles: Annotated[int | None, typer.Option(metavar="C", help="Cycles a replication.")] = None,
    seed: Annotated[int, typer.Option(metavar="S", help="The seed of all draws.")] = 1,
    workers: Annotated[
        int | None, typer.Option(metavar="W", help="Processes; by default one a core.")
    ] = None,
    settings: common.SetOption = None,
    json: common.JsonFlag = False,
    out: common.OutOption = None,
    report: common.ReportOption = None,
    force: common.ForceFlag = False,
) -> None:
    """Find the safety stock that costs least a year.

    The cost is that of holding it plus that of the scenario's risks or history.
    """
    from relot.scenarios.files.scenario import PlantScenario
    from relot.scenarios.studies.buffer.safety_stock import buffer

    common.check_outputs(out, report, force)
    target = None if on_time is None else parse_share("--on-time", on_time)
    loaded = common.changed_scenario(scenario, settings=settings)
    if material_holding_cost is not None:
        if isinstance(loaded, PlantScenario):
            cure = "this is for the chain; give each of a plant's items its holding_cost"
            raise bad_value("--material-holding-cost", material_holding_cost, cure)
        cost = parse_rate("--material-holding-cost", material_holding_cost)
        loaded = loaded.replace({"manufacturer.material_holding_cost": cost})
    with common.progress("Trying safety stocks") as update:
        result = buffer(
            loaded,
            policy,
            on_time=target,
            budget=None if budget is None else parse_rate("--budget", budget),
            years=years,
            effort=effort,
            replications=replications,
            cycles=cycles,
            seed=seed,
            workers=workers,
            progress=update,
        )
    common.emit(result, json=json, out=out, report=report, force=force)

"""relot experiment"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from relot.scenarios.cli import common
from relot.scenarios.experiments import limits
from relot.sim.errors import InputError, bad_value

_SAVED = "Finished work is saved; the same command resumes it."
_OVERLOADED = (
    "Warning: more material is lost than the supplier has idle time to replace. Under a policy "
    "that keeps every order the backlog grows without bound, and long runs are very slow."
)


def command(
    scenario: common.ScenarioArgument,
    policies: common.PoliciesOption = None,
    replications: Annotated[
        int | None,
        typer.Option(
            metavar="R",
            help=f"Independent runs of each policy.  [default: {limits.DEFAULT_REPLICATIONS}, or "
            "fewer of a plant that is slow to replan]",
        ),
    ] = None,
    cycles: Annotated[
        int | None,
        typer.Option(
            metavar="C", help=f"Disrupt shipments 1 to C.  [default: {limits.DEFAULT_CYCLES}]"
        ),
    ] = None,
    years: Annotated[
        float | None, typer.Option(metavar="Y", help="How long a plant's steady demand lasts.")
    ] = None,
    seed: Annotated[
        int, typer.Option(metavar="S", help="The seed of all the draws.")
    ] = limits.DEFAULT_SEED,
    precision: Annotated[
        str | None,
        typer.Option(
            metavar="X", help="Add replications until intervals are this tight, as in 1%."
        ),
    ] = None,
    max_replications: Annotated[
        int | None,
        typer.Option(
            metavar="N", help=f"Stop adding at N.  [default: {limits.DEFAULT_MAX_REPLICATIONS}]"
        ),
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUES",
            help="Sweep a key, as in demand.backorder_cost=10,20,40 or policy.window=2:8:2.",
        ),
    ] = None,
    one_at_a_time: Annotated[
        bool, typer.Option("--one-at-a-time", help="Change each key alone, not in combinations.")
    ] = False,
    settings: common.SetOption = None,
    workers: Annotated[
        int | None, typer.Option(metavar="W", help="Local processes.  [default: all cores]")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    json: common.JsonFlag = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write tables and charts here, and keep work to resume."),
    ] = None,
    report: common.ReportOption = None,
    force: common.ForceFlag = False,
) -> None:
    """Compare policies over years of random disruptions."""
    from relot.scenarios.experiments.workers import WorkerError
    from relot.scenarios.files.scenario import PlantScenario
    from relot.scenarios.studies.experiment.cautions import load_of
    from relot.scenarios.studies.experiment.experiment import experiment

    common.check_outputs(out, report, force)
    loaded = common.changed_scenario(scenario, settings=settings)
    if not isinstance(loaded, PlantScenario) and load_of(loaded).unbounded:
        print(_OVERLOADED, file=sys.stderr)
    try:
        with common.progress("Replications") as update:
            result = experiment(
                loaded,
                policies or None,
                replications=replications,
                cycles=cycles,
                years=years,
                seed=seed,
                vary=_sweep(vary or []),
                one_at_a_time=one_at_a_time,
                precision=precision,
                max_replications=max_replications,
                workers=workers,
                scheduler=scheduler,
                out=out,
                progress=update,
            )
    except KeyboardInterrupt as stop:
        stop.add_note(_SAVED if out else "With --out DIR, work is kept.")
        raise
    except WorkerError as error:
        if out is None or not out.exists():
            raise
        raise WorkerError(f"{error}\n{_SAVED}") from error
    if not any(entry.replications for entry in result.policies):
        first = result.failures[0]
        raise InputError(
            f"every replication failed. Replication {first.replication}: {first.error}\n"
            f"Replay it with: {first.replay}"
        )
    common.emit(result, json=json, out=out, report=report, force=force)
    if result.failures:
        raise typer.Exit(1)


def _sweep(options: list[str]) -> dict[str, str]:
    sweep: dict[str, str] = {}
    for option in options:
        key, equals, values = option.partition("=")
        if not equals or not key.strip():
            raise bad_value("--vary", option, "give KEY=VALUES, as in demand.backorder_cost=10,20")
        if key in sweep:
            raise bad_value("--vary", option, "this key is given twice; list its values once")
        sweep[key] = values
    return sweep

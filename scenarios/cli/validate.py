"""relot validate"""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from relot.scenarios.cli.common import (
    DelayOption,
    ForceFlag,
    JsonFlag,
    KnownOption,
    LossOption,
    OutOption,
    PolicyOption,
    ReportOption,
    SetOption,
    WindowOption,
    changed_scenario,
    check_outputs,
    chosen_policy,
    emit,
    progress,
)
from relot.sim.errors import InputError, bad_value, checked_count

if TYPE_CHECKING:
    from relot.scenarios.studies.validate import RandomValidation, Validation


def command(
    scenario: Annotated[
        str | None,
        typer.Argument(
            metavar="SCENARIO",
            help="A TOML or JSON file, or a bundled example. Not needed with --random.",
        ),
    ] = None,
    policy: PolicyOption = None,
    window: WindowOption = None,
    delay: DelayOption = None,
    loss: LossOption = None,
    known: KnownOption = None,
    settings: SetOption = None,
    random: Annotated[
        int | None,
        typer.Option("--random", metavar="K", help="Use K random chains and disruptions."),
    ] = None,
    seed: Annotated[
        int | None, typer.Option("--seed", metavar="S", help="The seed of --random (default 0).")
    ] = None,
    json: JsonFlag = False,
    out: OutOption = None,
    report: ReportOption = None,
    force: ForceFlag = False,
) -> None:
    """Compare the paper's cost formula with the simulation.

    Exits with status 1 if more than 1e-9 of the total is left unexplained.
    """
    from relot.scenarios.studies.validate.single import only_chain, validate

    check_outputs(out, report, force)
    if scenario is not None:
        only_chain(changed_scenario(scenario, settings=settings))  # before any flag is held to it
    result: Validation | RandomValidation
    if random is not None:
        changes = {"--delay": delay, "--loss": loss, "--known": known, "--set": settings}
        for flag, value in changes.items():
            if value:
                raise bad_value(flag, value, "--random draws its own; leave one of the two out")
        result = _on_random_chains(random, seed or 0, scenario, policy, window)
    elif scenario is None:
        raise InputError("give a SCENARIO, such as paper-both, or --random K for random chains")
    elif seed is not None:
        raise bad_value(
            "--seed", seed, "one scenario needs no seed; add --random K or leave it out"
        )
    else:
        loaded = changed_scenario(scenario, delay=delay, loss=loss, known=known, settings=settings)
        result = validate(loaded, chosen_policy(loaded, policy, window))
    emit(result, json=json, out=out, report=report, force=force)
    if result.passed is False:
        raise typer.Exit(1)


def _on_random_chains(
    cases: int, seed: int, scenario: str | None, policy: str | None, window: str | None
) -> "RandomValidation":
    from relot.scenarios.studies.validate.batch import MAX_CASES, MAX_SEED, validate_random

    checked_count("--random", cases, most=MAX_CASES)
    checked_count("--seed", seed, least=0, most=MAX_SEED)
    loaded = changed_scenario(scenario or "paper-both")
    spec = None
    if policy is not None or window is not None:
        spec = chosen_policy(
            loaded if scenario else loaded.replace({"policy": {}}), policy or "paper", window
        )
    if scenario is not None:
        print("--random draws its own chains, so the scenario's is not used.", file=sys.stderr)
    with progress("Validating") as update:
        return validate_random(cases, seed=seed, policy=spec, progress=update)

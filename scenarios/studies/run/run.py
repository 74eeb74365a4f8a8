"""`run`: one simulation of a scenario."""

from os import PathLike
from typing import Any

from relot.policies.loading.spec import PolicyChoice
from relot.scenarios.experiments.limits import DEFAULT_CYCLES, DEFAULT_SEED
from relot.scenarios.files.scenario import PlantScenario, Scenario, ScenarioLike, load_scenario
from relot.scenarios.studies.choices import for_chain_only
from relot.scenarios.studies.run.chain import Cycles, Recovery
from relot.scenarios.studies.run.plant.recovery import PlantRecovery, run_plant
from relot.scenarios.studies.run.simulated import Draw, blaming
from relot.sim import simulate
from relot.sim.errors import bad_value, checked_count
from relot.sim.limits import MAX_CYCLES

__all__ = ["Draw", "PlantRecovery", "Recovery", "run"]


def run(
    scenario: ScenarioLike,
    policy: PolicyChoice | None = None,
    *,
    cycles: int | None = None,
    seed: int | None = None,
    replication: int | None = None,
    chart_cycles: Cycles | None = None,
    plan: str | PathLike[str] | None = None,
) -> Any:
    """Simulate a scenario. A plant gives a `PlantRecovery`, and the chain a `Recovery`.

    ``plan`` is a plant's workbook, which is priced again with the user's edits. The chain is
    simulated until it has recovered, and for at least ``cycles`` cycles.

    ``seed`` and ``replication`` replay one replication of an experiment. Without them, risks and
    history are drawn only for a chain that lists no disruption or closure of its own.
    """
    scenario = load_scenario(scenario)
    if isinstance(scenario, PlantScenario):
        for_chain_only(scenario, cycles=cycles, chart_cycles=chart_cycles)
        draw = _draw(scenario, None, seed, replication)
        if draw is None and (seed, replication) != (None, None):
            cure = "the scenario has no risk or history to draw from; add one, or leave this out"
            if seed is None:
                raise bad_value("--replication", replication, cure)
            raise bad_value("--seed", seed, cure)
        return run_plant(scenario, policy, plan, draw)
    if plan is not None:
        cure = "this is for plants; give the chain your own lots with the policy manual"
        raise bad_value("--plan", str(plan), cure)
    spec, draw = scenario.choose_policy(policy), _draw(scenario, cycles, seed, replication)
    disruptions = scenario.disruptions
    if draw is not None:
        from relot.scenarios.experiments.draws import draw_disruptions

        disruptions, cycles = tuple(draw_disruptions(scenario, **vars(draw))), draw.cycles
    least = 1 if cycles is None else cycles
    with blaming(scenario.source):
        result = simulate(
            scenario.chain, disruptions, spec.create(), closures=scenario.closures, cycles=least
        )
    if chart_cycles and not 1 <= chart_cycles[0] <= min(chart_cycles[1], result.cycles):
        cure = f"give a first and a last cycle within the {result.cycles:,} that were simulated"
        raise bad_value("chart cycles", "{}-{}".format(*chart_cycles), cure)
    return Recovery(scenario, spec, result, draw, chart_cycles)


def _draw(
    scenario: Scenario, cycles: int | None, seed: int | None, replication: int | None
) -> Draw | None:
    if cycles is not None:
        checked_count("cycles", cycles, most=MAX_CYCLES)
    history, asked = scenario.history, seed is not None or replication is not None
    is_plant = isinstance(scenario, PlantScenario)
    listed = is_plant or scenario.disruptions or scenario.closures
    if not (history or scenario.risks) or (listed and not asked):
        return None
    if cycles is None and not is_plant:
        cycles = history.length if history and not history.is_random else DEFAULT_CYCLES
    seed = DEFAULT_SEED if seed is None else seed
    return Draw(seed, 1 if replication is None else replication, cycles)

"""The stress test, of a plant or of the chain."""

from typing import Any

from relot.policies.loading.spec import PolicyChoice
from relot.scenarios.files.scenario import PlantScenario, ScenarioLike, load_scenario
from relot.scenarios.output.presenting import Progress
from relot.scenarios.studies.stress.chain import Stress, stress_chain
from relot.scenarios.studies.stress.plant.ranking import PlantStress, stress_plant
from relot.sim.errors import bad_value

__all__ = ["PlantStress", "Stress", "stress"]


def stress(
    scenario: ScenarioLike,
    policy: PolicyChoice | None = None,
    *,
    longest: float | str | None = None,
    outage: float | str | None = None,
    top: int | None = None,
    progress: Progress | None = None,
) -> Any:
    """Try one failure at a time. A plant gives a `PlantStress`, and the chain a `Stress`.

    The scenario's own disruptions, closures, outages and risks are left out.

    In a plant, each shipment, supplier, lane, site and line fails for ``outage``, by default two
    weeks. The policy answers all of them, or the ``top`` that do most harm by waiting. Without
    ``policy`` or ``top``, `wait` takes the place of a scenario's `optimize` or `manual`.

    In the chain, one shipment is delayed or damaged more and more. The curves run to the delay
    ``longest``: by default, past two cycles and past the scenario's longest delay or closure.
    """
    scenario, step = load_scenario(scenario), progress or (lambda done, steps: None)
    if isinstance(scenario, PlantScenario):
        if longest is not None:
            cure = "this is only for the two-stage chain; for a plant, give --outage"
            raise bad_value("--longest", longest, cure)
        return stress_plant(scenario, policy, outage, top, step)
    for flag, value, cure in (("--outage", outage, "give --longest"), ("--top", top, "omit it")):
        if value is not None:
            raise bad_value(flag, value, f"this is for plants; for the two-stage chain, {cure}")
    return stress_chain(scenario, policy, longest, step)

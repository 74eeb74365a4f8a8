"""A released import path. The code is in `relot.scenarios.files.scenario`."""

from relot.scenarios.files.scenario import (
    Scenario,
    load_scenario,
    scenario_from_chain,
    scenario_from_dict,
)

__all__ = ["Scenario", "load_scenario", "scenario_from_chain", "scenario_from_dict"]
